"""mac80211_hwsim's radios, each in a network namespace. For use inside the Wi-Fi VM only."""

import contextlib
import re

from support.programs import sh, wait_for


@contextlib.contextmanager
def country(code):
    # Debian's kernel takes only the database that Debian signed, whichever the host has chosen.
    sh("sh", "-c", "cd /lib/firmware; for f in regulatory.db regulatory.db.p7s; do "
       f"ln -sf $f-debian $f; done; iw reg reload; iw reg set {code}")
    try:
        yield
    finally:
        sh("iw", "reg", "set", "00")


def joined(radios, count):
    """So many radios of the fixture, in one 802.11s mesh."""
    taken = radios(count)
    for radio in taken:
        radio.create("mesh")
        radio.join("mesh")
    return taken


class Radio:
    def __init__(self, number):
        self.number = number
        self.namespace = f"radio{number}"
        self.prefix = ["ip", "netns", "exec", self.namespace]
        self.mac = f"02:00:00:00:{number:02x}:00"
        sh("ip", "netns", "add", self.namespace)
        sh("iw", "dev", f"wlan{number}", "del")
        sh("iw", "phy", f"phy{number}", "set", "netns", "name", self.namespace)

    def sh(self, command):
        return sh(*self.prefix, "sh", "-ec", command)

    def create(self, mode):
        kind = "ibss" if mode == "ibss" else "mp"
        self.sh(f"iw phy phy{self.number} interface add mesh0 type {kind} addr {self.mac}")

    def join(self, mode, frequency=2412):
        """The mode is ibss, mesh, or mesh-one-hop for 802.11s that does not forward."""
        join = (f"ibss join test {frequency} fixed-freq 02:11:22:33:44:55" if mode == "ibss" else
                f"mesh join test freq {frequency} mesh_fwding={int(mode == 'mesh')}")
        self.sh(f"ip link set mesh0 up; iw dev mesh0 {join}")
        wait_for(lambda: "channel" in self.sh("iw dev mesh0 info"), 20)

    def reset(self):
        self.sh("for name in $(iw dev | sed -n 's/.*Interface //p'); do iw dev $name del; done; "
                "for name in bat0 br-lan eth0; do ip link del $name 2>/dev/null || :; done; "
                f"iw phy phy{self.number} set txpower auto")

    def set_power(self, dbm):
        self.sh(f"iw phy phy{self.number} set txpower fixed {dbm * 100}")

    def power(self, interface="mesh0"):
        return int(re.search(r"txpower (-?\d+)", self.sh(f"iw dev {interface} info"))[1])

    def signal_of(self, other):
        found = re.search(rf"Station {other.mac}.*?signal:\s+(-?\d+)",
                          self.sh("iw dev mesh0 station dump"), re.DOTALL)
        return found and int(found[1])
