"""The daemons of one network: starts them, asks them and stops them."""

import atexit
import contextlib
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence

from . import propagation, wmediumd
from .daemon import Daemon, Status
from .error import ClusterError
from .inotify import Watcher
from .programs import find_program
from .radio import Radio, find_radios, link_options
from .relay import Relay

START_SECONDS = 60
# A daemon reads its position once a second, and a leader waits two more before it plans.
STEADY_SECONDS = 4


def at_rest(state: Status) -> bool:
    """A moving node stays `settled`, above its planned power. So may one that keeps power for a
    neighbour outside the plan, and that can last for minutes or for good."""
    if not state.get("settled"):
        return False
    if state["tx_power_dbm"] == state["planned_power_dbm"] or state["keeping_lost_link"]:
        return True
    causes = {need["cause"] for need in state.get("needs", ())
              if need["power_dbm"] == state["tx_power_dbm"] and not need["brief"]}
    return bool(causes) and causes <= {"outsider", "one_way_link", "shared_radio"}


def agreed_plans(states: Mapping[str, Status]) -> set[tuple[str, str]]:
    """The leader and version of each plan; empty unless every daemon has applied a current one."""
    if not all(map(at_rest, states.values())):
        return set()
    living = {state["node_id"] for state in states.values()}
    sizes = Counter((state["leader"], state["plan_version"]) for state in states.values())
    whole = all(state["leader"] in living
                and state["members"] == sizes[state["leader"], state["plan_version"]]
                for state in states.values())
    return set(sizes) if whole else set()


def summary(name: str, state: Status) -> str:
    if not state:
        return f"{name!r} does not answer"
    return (f"{name!r} is {state['state']} with {state['members']} member(s)"
            + (f" ({state['reason']})" if state["reason"] else ""))


def station_flags(radio: Radio, given: Sequence[str]) -> list[str]:
    flags = [f"--node-id={radio.name}", f"--max-power={radio.full_power}"]
    # To give a minimum would also let a radio that has an access point come down.
    if radio.full_power < 0:
        flags.append(f"--min-power={radio.full_power}")
    # As `mlstc plan` assumes. The simulated radios claim rates that wmediumd knows nothing of.
    if not any(flag.startswith(("--rate", "--config")) for flag in given):
        flags.append("--rates=802.11n-20")
    return [*flags, *given]


class Cluster:
    """Starts a daemon in each station of a built network that has a mesh or ad hoc link.

    `options` are flags for every mlstcd, and override the derived ones. `station_options` adds
    more, by station name. `stations` picks the stations, as objects or by name.
    """

    def __init__(self, net: Any, options: Sequence[str] = (), *,
                 station_options: Optional[Mapping[str, Sequence[str]]] = None,
                 stations: Optional[Sequence[Any]] = None) -> None:
        extra = station_options or {}
        if any(isinstance(flags, str) for flags in (options, *extra.values())):
            raise ClusterError("give options as a list, such as ['--algorithm=mst']")
        program = find_program("mlstcd")
        settings, medium_path = wmediumd.locate()
        radios = find_radios(net, stations)
        for name in extra.keys() - {radio.name for radio in radios}:
            raise ClusterError(f"station_options names {name!r}, which is not in the cluster")
        #: The flags derived from the propagation model. `mlstc plan` takes them too.
        self.radio_options = propagation.radio_options(
            settings, radios[0].megahertz, [int(radio.interface.antennaGain) for radio in radios])
        shared = [program, *self.radio_options, *link_options(radios)]

        with contextlib.ExitStack() as stack:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="mlstcd-"))
            self._daemons = {radio.name: Daemon(radio, Path(folder, str(number)), [
                *shared, *station_flags(radio, [*options, *extra.get(radio.name, ())])])
                for number, radio in enumerate(radios)}
            medium = stack.enter_context(contextlib.closing(wmediumd.Medium(medium_path)))
            watcher = stack.enter_context(contextlib.closing(Watcher()))
            self._relay = stack.enter_context(contextlib.closing(
                Relay(list(self._daemons.values()), medium, watcher)))
            stack.callback(self._stop_all)
            self._start(list(self._daemons.values()))
            self._cleanup = stack.pop_all()
        atexit.register(self.stop)

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        """Ends the daemons, and gives each station its own power back. Touches nothing else."""
        atexit.unregister(self.stop)
        self._cleanup.close()
        self._daemons = {}

    def status(self) -> dict[str, Status]:
        """What `mlstcctl status --json` says in each station whose daemon has not been stopped."""
        if self._relay.fault:
            raise ClusterError(self._relay.fault)
        return {name: daemon.status() for name, daemon in self._daemons.items() if daemon.started}

    def wait_for_plan(self, seconds: float = 120, max_clusters: int = 1) -> dict[str, Status]:
        """Gives the status once every daemon has held one plan for a while, and is at its power.

        Raise `max_clusters` if the daemons cannot all reach each other.
        """
        deadline = time.monotonic() + seconds
        held: set[tuple[str, str]] = set()
        since = 0.0
        while states := self.status():
            plans = agreed_plans(states)
            if plans != held:
                held, since = plans, time.monotonic()
            if 0 < len(plans) <= max_clusters and time.monotonic() >= since + STEADY_SECONDS:
                return states
            if time.monotonic() >= deadline:
                raise ClusterError(f"the daemons agreed on no plan within {seconds:g} s: "
                                   + ", ".join(summary(*item) for item in states.items()))
            time.sleep(0.5)
        raise ClusterError("no daemon is running")

    def leader(self) -> Optional[str]:
        """The name of the station that leads the most daemons, if any leads."""
        sizes = {name: state["members"] for name, state in self.status().items()
                 if state and state["leader"] == state["node_id"]}
        return max(sizes, key=sizes.__getitem__) if sizes else None

    def stop_daemon(self, station: str, crash: bool = False) -> None:
        """The station stays up: at its own power again, or after a crash at the daemon's last."""
        daemon = self._daemon(station)
        daemon.signal(signal.SIGKILL if crash else signal.SIGTERM)
        daemon.reap()
        if not crash:
            daemon.forget_power()
        self._relay.pass_power(daemon)

    def start_daemon(self, station: str) -> None:
        """Starts a stopped daemon again."""
        daemon = self._daemon(station)
        if daemon.started:
            raise ClusterError(f"the daemon of {station!r} has not been stopped")
        self._start([daemon])

    def log(self, station: str) -> str:
        return self._daemon(station).log()

    def socket(self, station: str) -> Path:
        """The path to give `mlstcctl --socket`."""
        return self._daemon(station).socket

    def _daemon(self, station: str) -> Daemon:
        if station not in self._daemons:
            raise ClusterError(f"the cluster has no station {station!r}")
        return self._daemons[station]

    def _start(self, daemons: Sequence[Daemon]) -> None:
        for daemon in daemons:
            daemon.start()
        deadline = time.monotonic() + START_SECONDS
        for daemon in daemons:
            while not daemon.status():
                if time.monotonic() >= deadline:
                    raise ClusterError(f"the daemon of {daemon.radio.name!r} does not answer at "
                                       f"{str(daemon.socket)!r}; is that among its privateDirs?")
                time.sleep(0.1)

    def _stop_all(self) -> None:
        for daemon in self._daemons.values():
            daemon.signal(signal.SIGTERM)
        for daemon in self._daemons.values():
            daemon.reap()
            daemon.forget_power()
            with contextlib.suppress(ClusterError):  # net.stop() may have ended wmediumd.
                self._relay.pass_power(daemon)
