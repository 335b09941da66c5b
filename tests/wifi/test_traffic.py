"""Real daemons follow real traffic, by the kernel's own counters."""
import contextlib
import csv
import socket
import statistics
import threading
import time

import pytest

from support.mesh import Mesh
from support.pings import enter
from support.programs import FULL_POWER, output, wait_for

LINE = {"a": (0, 0), "b": (20, 0), "c": (40, 0)}
# Measured losses are a few dB off, and so are the idle powers. With this wall the ends hear each
# other well at full power, and are about 10 dB out of reach at the powers that their neighbour
# needs. Without it they are at the very edge, and may or may not route directly.
WALL = {"ac": 10}
PAYLOAD, PORT = 1200, 9000


class Flow(contextlib.AbstractContextManager):
    """Evenly spaced UDP packets from one node to another, in the background."""

    def __init__(self, mesh, source, sink, mbps):
        self.sender, self.receiver = (self.socket_in(mesh.radios[name]) for name in (source, sink))
        self.address = mesh.pinger.hosts[sink][1], PORT
        self.receiver.bind(self.address)
        self.gap = 8 * PAYLOAD / (mbps * 1e6)
        self.sent = self.arrived = 0
        self.over = threading.Event()
        self.thread = threading.Thread(target=self.send)
        self.start = time.monotonic()
        self.thread.start()

    @staticmethod
    def socket_in(radio):
        enter(f"/run/netns/{radio.namespace}")
        udp = socket.socket(type=socket.SOCK_DGRAM)
        enter("/proc/1/ns/net")
        udp.setblocking(False)
        return udp

    def send(self):
        while not self.over.wait(self.start + self.sent * self.gap - time.monotonic()):
            self.sent += 1
            with contextlib.suppress(OSError):  # There may be no route, and no packet waiting.
                self.sender.sendto(bytes(PAYLOAD), self.address)
            with contextlib.suppress(BlockingIOError):
                while self.receiver.recv(PAYLOAD):
                    self.arrived += 1

    def __exit__(self, *error):
        self.over.set()
        self.thread.join()
        self.sender.close()
        self.receiver.close()


@contextlib.contextmanager
def slow_line(radios, fleet, routing, *flags):
    """Three nodes whose radios are held to 2 Mb/s."""
    with contextlib.closing(Mesh(radios(3), fleet, routing, LINE, WALL)) as mesh:
        for name in LINE:
            # Once it has joined, the kernel refuses a set of rates that lacks the basic one.
            mesh.radios[name].sh("ip link set mesh0 up; "
                                 "iw dev mesh0 set bitrates legacy-2.4 2 ht-mcs-2.4")
            mesh.join(name)
        for name in LINE:
            mesh.start(name, *flags)
        fleet.settle(90)
        yield mesh


def mean_power(fleet):
    """As the drivers read it. Asking the daemons costs the emulated CPU less than iw does."""
    return statistics.mean(fleet[name].status()["driver_power_dbm"] for name in LINE)


def wait_until_down(fleet, seconds):
    """To the plan, or to what a link needs that is weaker than its first readings said."""
    def is_down(state):
        return state["driver_power_dbm"] == max(
            [state["planned_power_dbm"],
             *(need["power_dbm"] for need in state["needs"] if need["cause"] == "fading_link")])
    wait_for(lambda: all(is_down(fleet[name].status()) for name in LINE), seconds,
             fleet.describe, 1)
    return mean_power(fleet)


def next_hop(mesh, source, sink):
    paths = mesh.radios[source].sh("iw dev mesh0 mpath dump").splitlines()
    mac = next(row.split()[1] for row in paths if row.startswith(mesh.radios[sink].mac))
    return next(name for name, radio in mesh.radios.items() if radio.mac == mac)


def control(fleet, name, *words):
    return output("mlstcctl", "--socket", fleet[name].socket, *words)


def test_a_flow_that_one_hop_could_carry_raises_the_power(radios, fleet):
    with slow_line(radios, fleet, "hwmp") as mesh:
        idle = wait_until_down(fleet, 60)
        assert idle <= 14
        mesh.all_ping_within(30)
        assert next_hop(mesh, "a", "c") == "b"
        plan = fleet["a"].status()["plan_version"]

        with Flow(mesh, "a", "c", 1) as flow:
            wait_for(lambda: mean_power(fleet) == FULL_POWER, 5, fleet.describe, 0.2)
            print(f"\nidle at {idle:.1f} dBm; all up after {time.monotonic() - flow.start:.1f} s")
            assert mesh.powers() == dict.fromkeys(LINE, FULL_POWER)
            wait_for(lambda: next_hop(mesh, "a", "c") == "c", 30, fleet.describe, 1)
            time.sleep(3)
            status = fleet["a"].status()
            assert status["plan_version"] == plan
            assert status["needs"][0]["cause"] == "traffic"
            assert status["counters"]["traffic_raises"] == 1
            # That is for one second, in which the emulated CPU may have stalled the sender.
            wait_for(lambda: fleet["a"].status()["traffic"]["sent_mbps"]
                     == pytest.approx(1.05, abs=0.3), 5, fleet.describe, 1)
            assert {"bytes", "packets", "data rate"} <= set(status["traffic"]["counters"])
            assert "headroom" in control(fleet, "a", "status")
            assert "too heavy for the planned powers" in control(fleet, "c", "why")
            assert "mlstcd_traffic_raises_total 1\n" in control(fleet, "b", "metrics")
        print(f"{flow.arrived} of {flow.sent} packets arrived")
        assert flow.arrived >= 0.95 * flow.sent


@pytest.mark.slow
@pytest.mark.parametrize("routing", ["hwmp", "openwrt", "batman-adv", "babeld"])
def test_a_lasting_flow_is_surveyed_and_the_power_is_given_back(radios, fleet, folder, routing):
    with slow_line(radios, fleet, routing) as mesh:
        idle = wait_until_down(fleet, 300)
        mesh.all_ping_within(60)
        with Flow(mesh, "a", "c", 1) as flow:
            wait_for(lambda: mean_power(fleet) == FULL_POWER, 5, fleet.describe, 0.2)
            up = time.monotonic() - flow.start
            wait_for(lambda: fleet["b"].status()["traffic"]["planned_for_mbps"] > 0, 420,
                     fleet.describe, 2)
            control(fleet, "b", "survey", "--output", folder / "s")
            assert mean_power(fleet) == FULL_POWER
        with open(folder / "s.demand.csv") as demand:
            heaviest = max(csv.DictReader(demand), key=lambda row: float(row["mbps"]))
        assert (heaviest["from"], heaviest["to"]) == ("a", "c")
        assert float(heaviest["mbps"]) == pytest.approx(1.05, abs=0.15)
        assert "as in the demand" in output("mlstc", "plan", folder / "s.csv", "--links",
                                            folder / "s.links.csv", "--demand",
                                            folder / "s.demand.csv")
        ended = time.monotonic()
        with mesh.pinger.recording(mesh.living, gap=0.2) as record:
            # The new idle plan is made from other signal readings, which fade by 2 dB.
            wait_for(lambda: mean_power(fleet) <= idle + 2, 600, fleet.describe, 2)
            down = time.monotonic() - ended
            time.sleep(20)
        print(f"\n{routing}: idle at {idle:.1f} dBm, up in {up:.1f} s, down in {down:.0f} s; "
              f"{flow.arrived} of {flow.sent} packets arrived; {record.loss():.1%} of pings lost")
        assert flow.arrived >= 0.99 * flow.sent
        assert record.loss() <= 0.01
        assert all(fleet[name].status()["counters"]["traffic_raises"] == 1 for name in LINE)


@pytest.mark.slow
@pytest.mark.parametrize("flag, wanted",
                         [("--dry-run", FULL_POWER), ("--follow-traffic=off", None)])
def test_a_dry_run_shows_the_raise_and_the_switch_stops_it(radios, fleet, flag, wanted):
    with slow_line(radios, fleet, "hwmp", flag) as mesh:
        planned = wait_for(lambda: (status := fleet["a"].status())["tx_power_dbm"] < FULL_POWER
                           and status["tx_power_dbm"], 60, fleet.describe)
        mesh.all_ping_within(30)
        with Flow(mesh, "a", "c", 1):
            time.sleep(8)
            assert fleet["a"].status()["tx_power_dbm"] == (wanted or planned)
            assert fleet["a"].dry_run_power() == wanted
