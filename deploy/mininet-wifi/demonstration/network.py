"""Builds a multi-hop network in Mininet-WiFi."""

import contextlib
import importlib
import importlib.util
import os
import shutil
import socket
import subprocess
from typing import Any, Iterator, NamedTuple

from mlstcd_mininet import ClusterError, wmediumd
from mlstcd_mininet.propagation import radio_options
from mlstcd_mininet.radio import Radio

from .layout import Layout

FULL_POWER_DBM = 20
GAIN_DBI = 5
NOISE_DBM = -91
CHANNEL, MEGAHERTZ = 1, 2412
# batman-adv judges a link by its last 64 messages, so at its own 1,000 ms it is slow to drop one.
ROUTING_INTERVAL_MS = 500
# These end up in `iw ibss join`: skip the scan, and beacon as rarely as 802.11s, to spare the CPU.
LINK_PARAMETERS = {"mesh": {},
                   "adhoc": {"ibss": "fixed-freq 02:11:22:33:44:55 beacon-interval 1000"}}
# What the daemons assume when they find 802.11s, or batman-adv with its default algorithm.
ROUTING = {"mesh": "airtime", "adhoc": "hops"}


class Host(NamedTuple):
    radio: Radio
    address: str


def expected_options(exponent: float, mode: str = "mesh") -> list[str]:
    """The radio options of the network that `build` would make, to judge a layout before that."""
    settings = {"model_name": "log_distance", "path_loss_exp": str(exponent),
                "noise_threshold": str(NOISE_DBM), "fading_coefficient": "0"}
    return [*radio_options(settings, MEGAHERTZ, [GAIN_DBI]), f"--max-power={FULL_POWER_DBM}",
            f"--routing={ROUTING[mode]}"]


def check_host(mode: str) -> None:
    if importlib.util.find_spec("mn_wifi") is None:
        raise ClusterError("Mininet-WiFi is not installed for this Python; see "
                           "https://github.com/intrig-unicamp/mininet-wifi#installation")
    if os.geteuid() != 0:
        raise ClusterError("Mininet-WiFi needs root; run this with sudo")
    for tool in ["wmediumd", "iw", "ip", "ping", "modprobe"] + ["batctl"] * (mode == "adhoc"):
        if not shutil.which(tool):
            raise ClusterError(f"{tool} is not installed")
    for module in ["mac80211_hwsim"] + ["batman-adv"] * (mode == "adhoc"):
        if subprocess.run(["modprobe", "--dry-run", "--quiet", module]).returncode != 0:
            raise ClusterError(f"this kernel has no {module} module")


def load(module: str) -> Any:
    try:
        return importlib.import_module(f"mn_wifi.{module}")
    except ImportError as error:
        raise ClusterError(f"cannot load Mininet-WiFi: {error}") from None


def start_medium(net: Any) -> None:
    try:
        net.configureNodes()
    except (FileNotFoundError, ConnectionRefusedError) as error:
        if error.filename:
            raise
        raise ClusterError("wmediumd was not up within the second that Mininet-WiFi gives it; "
                           "try again on a less busy host") from None
    # Frames are lost whenever wmediumd waits for a core, as it would behind a burst of pings.
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as medium:
        medium.connect(wmediumd.locate()[1])
        process = medium.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED)
        os.sched_setscheduler(process, os.SCHED_RR, os.sched_param(1))


def route(radio: Radio, number: int) -> str:
    """Gives the station an address that others reach over many hops."""
    if radio.mode == "mesh":
        return str(radio.interface.ip).partition("/")[0]
    # An ad hoc network forwards nothing by itself. The daemons stay on the radio, under bat0.
    address = f"192.168.0.{number}"
    radio.ask("ip", "link", "add", "bat0", "up", "type", "batadv")
    radio.ask("batctl", "meshif", "bat0", "orig_interval", str(ROUTING_INTERVAL_MS))
    radio.ask("ip", "link", "set", radio.interface.name, "master", "bat0")
    radio.ask("ip", "address", "add", f"{address}/24", "dev", "bat0")
    return address


@contextlib.contextmanager
def build(layout: Layout, mode: str, exponent: float) -> Iterator[tuple[Any, dict[str, Host]]]:
    """Gives the network, and its hosts by their ids in the layout."""
    link = load("link")
    net = load("net").Mininet_wifi(link=link.wmediumd, noise_th=NOISE_DBM,
                                   wmediumd_mode=load("wmediumdConnector").interference)
    try:
        # Mininet puts a station's name in shell commands and interface names, so ids stay out.
        stations = [net.addStation(f"sta{number}", position=",".join(map(str, position)),
                                   antennaGain=GAIN_DBI)
                    for number, position in enumerate(layout.values(), 1)]
        net.setPropagationModel(model="logDistance", exp=exponent)
        start_medium(net)
        for station in stations:
            net.addLink(station, cls=getattr(link, mode), intf=f"{station.name}-wlan0",
                        ssid="mlstcd", channel=CHANNEL, txpower=FULL_POWER_DBM,
                        **LINK_PARAMETERS[mode])
        net.build()
        radios = [Radio(station) for station in stations]
        yield net, {name: Host(radio, route(radio, number))
                    for number, (name, radio) in enumerate(zip(layout, radios), 1)}
    finally:
        net.stop()
