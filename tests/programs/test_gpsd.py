"""Positions from the real gpsd, which reads NMEA from a feed on the loopback interface."""
import contextlib
import functools
import operator
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest

from support.programs import power_over, wait_for

pytestmark = pytest.mark.skipif(not shutil.which("gpsd"), reason="gpsd is not installed")


def sentence(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n".encode()


class Receiver:
    def __init__(self):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.listener.settimeout(20)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.second = 0
        self.start()

    def start(self):
        self.gpsd = subprocess.Popen(
            ["gpsd", "-Nnb", "-S", str(self.port),
             f"tcp://127.0.0.1:{self.listener.getsockname()[1]}"], stderr=subprocess.DEVNULL)
        self.feed, _ = self.listener.accept()

    def stop(self):
        self.gpsd.kill()
        self.gpsd.wait()
        self.feed.close()

    def fix(self, metres_north):
        self.second += 1
        clock = f"12{self.second // 60:02}{self.second % 60:02}.00"
        place = f"48{6 + metres_north / 1853:07.4f},N,01130.0000,E"
        self.feed.sendall(sentence(f"GPGGA,{clock},{place},1,08,0.6,500.0,M,46.0,M,,")
                          + sentence(f"GPRMC,{clock},A,{place},0.0,0.0,010126,,,A"))

    def close(self):
        self.stop()
        self.listener.close()


@pytest.fixture
def receiver(fleet):
    with contextlib.closing(Receiver()) as gps:
        fleet.start_on_loopback({"a": [f"--gpsd=127.0.0.1:{gps.port}"],
                                 "b": ["--location=48.1,11.5"]})
        fleet["a"].ready()
        yield gps


def location(fleet):
    return fleet["a"].ask("cluster")["nodes"][0].get("location")


def test_a_track_with_jitter_a_move_a_restart_and_a_lost_fix(receiver, fleet):
    def feed_until(metres, condition, seconds=40):
        wait_for(lambda: receiver.fix(metres) or condition(), seconds, fleet.describe)

    feed_until(20, lambda: fleet["a"].dry_run_power() == power_over(20))
    version, until = fleet.settle(20)["a"]["plan_version"], receiver.second + 50
    wait_for(lambda: receiver.fix(20 + (-1) ** receiver.second * 4) or receiver.second > until, 20)
    assert fleet["a"].status()["plan_version"] == version
    assert fleet["a"].dry_run_power() == power_over(20)

    receiver.stop()
    receiver.start()
    feed_until(60, lambda: fleet["a"].status()["planned_power_dbm"] == 19)

    wait_for(lambda: "no fresh fix" in fleet["a"].log(), 45, fleet.describe)
    wait_for(lambda: fleet["a"].status()["tx_power_dbm"] == 20, 10, fleet.describe)
    receiver.stop()
    wait_for(lambda: "gpsd does not answer" in fleet["a"].log(), 10, fleet.describe)
    receiver.start()


@pytest.mark.parametrize("capture, place", [
    ("nmea-bu353s4.nmea", (-37.78479, 175.31490)),
    ("nmea-gp-320fw-2019-04-07-coldboot.nmea", (48.14999, 11.58466))])
def test_real_captures(receiver, fleet, field, capture, place):
    fleet.settle(20)
    assert location(fleet) is None
    for line in (field / "formats" / capture).read_bytes().splitlines(keepends=True):
        receiver.feed.sendall(line)
    found = wait_for(lambda: location(fleet), 10, fleet.describe)
    assert (found["lat"], found["lon"]) == pytest.approx(place, abs=2e-4)


def test_a_gpsd_with_no_receiver_is_named_once_and_not_taken_for_dead(fleet, folder):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(["gpsd", "-N", "-S", str(port), "-F", folder / "gpsd.sock"]) as gpsd:
        try:
            fleet.start_on_loopback({"a": [f"--gpsd=127.0.0.1:{port}"]})
            wait_for(lambda: "gpsd has no receiver" in fleet["a"].log(), 30, fleet.describe)
            connections = established(port)
            time.sleep(22)  # A silent connection is given up after 20 s.
            assert established(port) == connections and len(connections) == 1
            assert sum("gpsd" in line for line in fleet["a"].log().splitlines()) == 1
        finally:
            gpsd.kill()


def established(port):
    """The local addresses of the connections to this port."""
    rows = [line.split() for name in ("tcp", "tcp6")
            for line in Path("/proc/net", name).read_text().splitlines()]
    return [row[1] for row in rows if row[2].endswith(f":{port:04X}") and row[3] == "01"]
