"""Dry runs on the loopback interface, of a release, of today's build, or of both."""

from support.daemons import field_of
from support.programs import wait_for

ALGORITHM = "--algorithm=romst"


def start(fleet, builds, flags):
    """Both arguments are by node name."""
    fleet.start_on_loopback({name: [ALGORITHM, *flags[name]] for name in builds},
                            lambda name: builds[name].bin / "mlstcd")


def settle_on(fleet, key, expected):
    """Waits until the nodes named in `expected` are one cluster, and have these values."""
    wait_for(lambda: field_of(fleet.agreement(list(expected)) or {}, key) == expected, 90,
             lambda: f"expected {key} to be {expected}\n{fleet.describe()}")
