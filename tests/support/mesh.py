"""A routed mesh over the hwsim medium: the closed loop. For use inside the Wi-Fi VM only."""
import math
import time

from support.hwsim_medium import HwsimMedium
from support.pings import Pinger
from support.programs import wait_for
from support.setups import SETUPS

ROUTINGS = ("hwmp", "batman-adv", "babeld")
# Six nodes about 35 m apart. At 20 dBm frames start to get lost at 126 m, and none pass 200 m.
LAYOUTS = {
    "line": {"a": (0, 0), "b": (35, 0), "c": (70, 0), "d": (105, 0), "e": (140, 0), "f": (175, 0)},
    "grid": {"a": (0, 0), "b": (0, 35), "c": (35, 0), "d": (35, 35), "e": (70, 0), "f": (70, 35)},
    "bent": {"a": (0, 0), "b": (33, 12), "c": (61, 38), "d": (99, 35), "e": (72, 70),
             "f": (131, 20)},
    "ring": {"a": (0, 30), "b": (18, 0), "c": (18, 61), "d": (53, 0), "e": (53, 61), "f": (70, 30)},
    "wedge": {"a": (0, 35), "b": (30, 18), "c": (30, 53), "d": (61, 0), "e": (61, 35),
              "f": (61, 70)},
}


class Mesh:
    def __init__(self, radios, fleet, setup, positions, wall):
        """`wall` gives the extra loss of some pairs of names."""
        self.names = list(positions)
        self.radios = dict(zip(self.names, radios))
        self.fleet, self.positions = fleet, positions
        self.nodes = {name: SETUPS[setup](self.radios[name], fleet.folder) for name in self.names}
        self.pinger, self.living = Pinger(), []

        def loss(a, b):
            pair = self.names[a], self.names[b]
            return (40 + 30 * math.log10(math.dist(*map(positions.get, pair)))
                    + wall.get("".join(sorted(pair)), 0))
        self.medium = HwsimMedium(fleet.folder, len(positions), loss)

    def join(self, name):
        address = f"10.9.0.{self.names.index(name) + 1}"
        self.nodes[name].join(address)
        self.pinger.add(name, self.radios[name].namespace, address)
        self.living.append(name)

    def start(self, name, *flags, placed=True, program="mlstcd"):
        x, y = self.positions[name]
        return self.fleet.start(name, "--interface=mesh0", "--insecure",
                                *[f"--position={x},{y}"] * placed, *flags,
                                prefix=self.radios[name].prefix, program=program)

    def lay_cable(self, a, b):
        """Between the two nodes' bridges."""
        self.radios[a].sh("ip link add eth0 type veth peer name eth0 "
                          f"netns {self.radios[b].namespace}")
        for name in a, b:
            self.radios[name].sh("ip link set eth0 master br-lan up")

    def set_loss(self, a, b, loss):
        self.medium.set_loss(self.names.index(a), self.names.index(b), loss)

    def kill(self, name):
        """As if its power were cut."""
        self.medium.cut_off(self.names.index(name))
        if name in self.fleet.daemons:
            self.fleet[name].process.kill()
            self.fleet[name].process.wait()
        self.living.remove(name)

    def all_ping_within(self, seconds):
        """Gives the time that it took."""
        start, lost = time.monotonic(), []

        def whole():
            lost[:] = self.pinger.round(self.living)
            return not lost
        wait_for(whole, seconds, lambda: f"lost {lost}\n{self.fleet.describe()}")
        return time.monotonic() - start

    def pings_over(self, seconds):
        with self.pinger.recording(self.living) as record:
            time.sleep(seconds)
        return record

    def powers(self):
        return {name: self.radios[name].power() for name in self.living}

    def close(self):
        self.fleet.close()
        for node in self.nodes.values():
            node.close()
        self.pinger.close()
        self.medium.close()
