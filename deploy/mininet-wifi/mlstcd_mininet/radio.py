"""A station's mesh or ad hoc interface, and what a daemon must be told about it."""

import subprocess
from typing import Any, Optional, Sequence

from .error import ClusterError

MODES = ("mesh", "adhoc")


def interfaces_of(station: Any) -> list[Any]:
    return [one for one in station.wintfs.values() if getattr(one, "associatedTo", None) in MODES]


class Radio:
    def __init__(self, station: Any) -> None:
        self.station = station
        self.name: str = station.name
        interfaces = interfaces_of(station)
        if len(interfaces) != 1:
            raise ClusterError(f"{self.name!r} has {len(interfaces)} mesh or ad hoc interfaces, "
                               "and needs exactly one")
        self.interface = interfaces[0]
        self.mode: str = self.interface.associatedTo
        self.megahertz = round(float(self.interface.freq) * 1000)
        self.full_power = int(self.interface.txpower)
        if self.position() is None:
            raise ClusterError(f"{self.name!r} has no position; give addStation position='X,Y,Z'")

    def position(self) -> Optional[str]:
        """As X,Y[,Z]. A mobility model may be changing it in another thread."""
        position = getattr(self.station, "position", None)
        return None if position is None else ",".join(repr(float(one)) for one in position)

    def ask(self, *command: str) -> str:
        """Runs a command in the station, but not in its shell, which the user's script owns."""
        process = self.station.popen(list(command), stdin=subprocess.DEVNULL, text=True,
                                     stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        output, errors = process.communicate()
        if process.returncode != 0:
            raise ClusterError(f"`{' '.join(command)}` failed in {self.name!r}: "
                               + " ".join(errors.split()))
        return str(output)

    def addresses(self) -> str:
        return self.ask("ip", "-o", "address", "show", "dev", self.interface.name)

    def floods(self) -> bool:
        return self.mode == "mesh" and self.ask(
            "iw", "dev", self.interface.name, "get", "mesh_param", "mesh_fwding").strip() != "0"


def find_radios(net: Any, stations: Optional[Sequence[Any]]) -> list[Radio]:
    if stations is None:
        stations = [one for one in net.stations if interfaces_of(one)]
    if not stations:
        raise ClusterError("no station has a mesh or ad hoc link; first call "
                           "net.addLink(station, cls=mesh, ...) or cls=adhoc")
    by_name = {one.name: one for one in net.stations}
    names = dict.fromkeys(one if isinstance(one, str) else one.name for one in stations)
    for name in names:
        if name not in by_name:
            raise ClusterError(f"the network has no station {name!r}")
    radios = [Radio(by_name[name]) for name in names]
    for other in radios:
        if (other.mode, other.megahertz) != (radios[0].mode, radios[0].megahertz):
            raise ClusterError(" but ".join(f"{one.name!r} is {one.mode} on {one.megahertz} MHz"
                                            for one in (radios[0], other))
                               + "; start a cluster for each network, with stations=[...]")
    return radios


def link_options(radios: Sequence[Radio]) -> list[str]:
    """How the daemons reach each other. All of a cluster must agree on it."""
    options = ["--link-type=" + ("flooded" if any(one.floods() for one in radios) else "one-hop")]
    addresses = {one.name: one.addresses() for one in radios}
    # Mininet-WiFi flushes an interface, link-local address and all, whenever it sets an address.
    if all(" inet6 fe80:" in text for text in addresses.values()):
        return options
    for name, text in addresses.items():
        if " inet " not in text:
            raise ClusterError(f"{name!r} has no IPv4 address on its radio, and not every station "
                               "has an IPv6 link-local one; give it one with setIP")
    return [*options, "--ipv4"]
