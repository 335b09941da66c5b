"""A radio that has other working interfaces keeps its power, or what their stations need."""
import contextlib
import json
import socket
import threading
import time

import pytest

from support import sharers
from support.hwsim import joined
from support.mesh import Mesh
from support.pings import enter
from support.programs import FULL_POWER, output, run, wait_for

FLAGS = ["--interface=mesh0", "--insecure"]
LOWEST = 1
slow = pytest.mark.slow


@contextlib.contextmanager
def uplink(radio, upstream, folder):
    with sharers.access_point(upstream, folder), sharers.station(radio, folder):
        yield


SHARERS = {
    "ap0": ("access point", lambda radio, _, folder: sharers.access_point(radio, folder)),
    "sta0": ("uplink", uplink),
    "mesh1": ("mesh", lambda radio, _, folder: sharers.second_mesh(radio)),
}


def control(daemon, radio, *words):
    return run("mlstcctl", "--socket", daemon.socket, *words, prefix=radio.prefix)


def lowest_until(radio, done, seconds, describe):
    seen = set()
    wait_for(lambda: seen.add(radio.power()) or done(), seconds, describe, 0.2)
    return min(seen)


@pytest.mark.parametrize("name",
                         ["ap0", *(pytest.param(it, marks=slow) for it in ("sta0", "mesh1"))])
def test_a_shared_radio_keeps_its_power_and_its_neighbour_saves(radios, fleet, folder, name):
    kind, share = SHARERS[name]
    upstream = radios(3)[2]
    mine, other = joined(lambda count: radios(3)[:count], 2)
    mine.set_power(17)
    with share(mine, upstream, folder):
        daemon = fleet.start("a", *FLAGS, prefix=mine.prefix)
        fleet.start("b", *FLAGS, prefix=other.prefix)
        assert lowest_until(mine, lambda: fleet.agreement() and other.power() == LOWEST, 60,
                            fleet.describe) == 17
        status = daemon.status()
        assert status["shared_with"] == [{"interface": name, "kind": kind}]
        assert (status["planned_power_dbm"], status["needs"][0]["cause"]) == (17, "shared_radio")
        for command in "status", "why", "metrics":
            assert name in control(daemon, mine, command).stdout, command
        assert f"shares with {name}" in control(fleet["b"], other, "why", "a").stdout
        doctor = control(daemon, mine, "doctor")
        assert doctor.returncode == 0 and f"'{name}' shares the radio" in doctor.stdout
        assert not (daemon.folder / "restore").exists(), "the radio was never touched"

    wait_for(lambda: mine.power() == LOWEST, 40, fleet.describe)
    with share(mine, upstream, folder):
        start = time.monotonic()
        wait_for(lambda: mine.power() == mine.power(name) == 17, 3, fleet.describe)
        print(f"\n{name}: back up after {time.monotonic() - start:.1f} s")
        assert lowest_until(mine, lambda: fleet.agreement()
                            and daemon.status()["planned_power_dbm"] == 17, 40,
                            fleet.describe) == 17
        wait_for(lambda: other.power() == LOWEST, 20, fleet.describe)


@contextlib.contextmanager
def lowered_pair(radios, fleet):
    mine, other = joined(radios, 2)
    for name, radio in ("a", mine), ("b", other):
        fleet.start(name, *FLAGS, prefix=radio.prefix)
    wait_for(lambda: mine.power() == LOWEST and fleet.agreement(), 60, fleet.describe)
    yield mine


@slow
def test_a_monitor_and_an_idle_interface_hold_nothing_but_a_search_does(radios, fleet, folder):
    with lowered_pair(radios, fleet) as radio:
        with sharers.added(radio, "mon0", "monitor"), sharers.added(radio, "idle0", "managed"):
            radio.sh("ip link set mon0 up; ip link set idle0 up")
            time.sleep(3)
            assert fleet["a"].status()["shared_with"] == []
        with sharers.searching_station(radio, folder):
            wait_for(lambda: radio.power() == FULL_POWER
                     and "uplink sta0" in str(fleet["a"].status()["reason"]), 20, fleet.describe)
        wait_for(lambda: radio.power() == LOWEST, 40, fleet.describe)


@slow
def test_the_power_comes_back_for_an_access_point_while_the_mesh_is_down(radios, fleet, folder):
    with lowered_pair(radios, fleet) as radio:
        radio.sh("ip link set mesh0 down")
        with sharers.access_point(radio, folder):
            wait_for(lambda: radio.power("ap0") == FULL_POWER, 3, fleet.describe)


def socket_in(radio):
    enter(f"/run/netns/{radio.namespace}")
    made = socket.socket()
    enter("/proc/1/ns/net")
    return made


class Server(contextlib.AbstractContextManager):
    """Sends 100 kB to each client of an access point."""
    ADDRESS, SIZE = ("10.8.0.1", 8000), 100_000

    def __init__(self, radio):
        radio.sh(f"ip addr add {self.ADDRESS[0]}/24 dev ap0")
        self.listener = socket_in(radio)
        self.listener.bind(self.ADDRESS)
        self.listener.listen()
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def serve(self):
        with contextlib.suppress(OSError):
            while True:
                with self.listener.accept()[0] as client, contextlib.suppress(OSError):
                    client.settimeout(3)
                    client.sendall(bytes(self.SIZE))

    def fetch_by(self, radio):
        with socket_in(radio) as client, contextlib.suppress(OSError):
            client.settimeout(3)
            client.connect(self.ADDRESS)
            with client.makefile("rb") as stream:
                return len(stream.read()) == self.SIZE
        return False

    def __exit__(self, *error):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.thread.join()
        self.listener.close()


@slow
def test_with_min_power_a_far_client_is_served(radios, fleet, folder):
    """The medium sends all of a radio's frames at its mesh's power, as most drivers do."""
    # The phone's signal is -79 dBm, which is 6 dB to spare.
    places = {"a": (0, 0), "b": (20, 0), "phone": (-92.6, 0)}
    with contextlib.closing(Mesh(radios(3), fleet, "hwmp", places, {})) as mesh:
        router, phone = mesh.radios["a"], mesh.radios["phone"]
        mesh.join("a")
        mesh.join("b")

        def fetches():
            return sum(server.fetch_by(phone) and not time.sleep(1) for _ in range(20))
        with sharers.access_point(router, folder), Server(router) as server:
            with sharers.station(phone, folder):
                phone.sh("ip addr add 10.8.0.2/24 dev sta0")
                without = fetches()
                for name in "ab":
                    mesh.start(name, "--min-power=5", placed=False)
                wait_for(lambda: fleet.agreement() and mesh.radios["b"].power() < 10, 60,
                         fleet.describe)
                served = fetches()
                print(f"\n{served} fetches of 20, and {without} without the daemon")
                assert served >= without > 0
                assert "station " + phone.mac[:-1] in fleet["a"].status()["reason"]
                findings = json.loads(output("mlstcctl", "--socket", fleet["a"].socket, "doctor",
                                             "--json", prefix=router.prefix))["findings"]
                assert any(one["grade"] == "warning" and "'ap0'" in one["finding"]
                           for one in findings)
            # The access point may have missed the phone's goodbye.
            router.sh(f"iw dev ap0 station del {phone.mac[:-1]}1 2>/dev/null || :")
            wait_for(lambda: router.power() < 10, 400, fleet.describe, 2)

            start = time.monotonic()
            with sharers.station(phone, folder, by_name=True):
                joined_at = time.monotonic()
                phone.sh("ip addr add 10.8.0.2/24 dev sta0")
                assert server.fetch_by(phone)
                print(f"a latecomer joined after {joined_at - start:.1f} s, and had its fetch "
                      f"{time.monotonic() - joined_at:.1f} s later")
                assert time.monotonic() - joined_at <= 3
