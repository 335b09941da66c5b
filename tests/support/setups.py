"""The ways in which people run a mesh, each built on one simulated radio."""
import subprocess

from support.programs import sh, wait_for

SUPPLICANT = """user_mpm=1
network={
    ssid="test"
    mode=5
    frequency=2412
    key_mgmt=SAE
    ieee80211w=2
    sae_password="a test of mlstcd"
}
"""


class Hwmp:
    """802.11s with forwarding, peered by the kernel."""
    mode = "mesh"

    def __init__(self, radio, folder):
        self.radio, self.folder, self.process = radio, folder, None
        radio.create(self.mode)

    def join(self, address):
        self.radio.join(self.mode)
        self.radio.sh(f"ip addr add {address}/24 dev mesh0")

    def run(self, *command):
        self.process = subprocess.Popen([*self.radio.prefix, *command],
                                        stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def close(self):
        if self.process:
            self.process.terminate()
            self.process.wait()


class Bridged(Hwmp):
    """The same, as a port of br-lan. As on OpenWrt, the port itself has no IPv6."""

    def join(self, address):
        self.radio.sh("echo 1 >/proc/sys/net/ipv6/conf/mesh0/disable_ipv6")
        self.join_mesh()
        self.radio.sh(f"ip link add br-lan address 02:bb:00:00:{self.radio.number:02x}:00 "
                      "type bridge; ip link set mesh0 master br-lan; ip link set br-lan up; "
                      f"ip addr add {address}/24 dev br-lan")

    def join_mesh(self):
        self.radio.join(self.mode)


class OpenWrt(Bridged):
    """OpenWrt's usual mesh: the same again, but peered and encrypted by wpa_supplicant."""

    def join_mesh(self):
        config = self.folder / f"supplicant{self.radio.number}"
        config.write_text(SUPPLICANT)
        self.run("wpa_supplicant", "-imesh0", "-c", config)
        wait_for(lambda: "channel" in self.radio.sh("iw dev mesh0 info"), 60)


class Batman(Hwmp):
    """batman-adv IV, over 802.11s without forwarding."""
    mode = "mesh-one-hop"

    def join(self, address):
        self.radio.join(self.mode)
        sh("modprobe", "batman-adv")
        self.radio.sh("batctl meshif bat0 interface add mesh0 2>/dev/null; "
                      f"ip addr add {address}/24 dev bat0; ip link set bat0 up")


class LibreMesh(Batman):
    """The same on a VLAN with an address of its own, and with a hello every 2 s."""

    def join(self, address):
        self.radio.sh("ip link set mesh0 up; "
                      "iw dev mesh0 mesh join test freq 2412 mcast-rate 24 mesh_fwding=0")
        sh("modprobe", "batman-adv")
        self.radio.sh(f"ip link add vlan0 link mesh0 address 02:aa:bb:cc:dd:{self.radio.number:02x}"
                      " up type vlan proto 802.1ad id 29; "
                      "batctl meshif bat0 interface add vlan0 2>/dev/null; "
                      "batctl meshif bat0 orig_interval 2000; "
                      f"ip addr add {address}/24 dev bat0; ip link set bat0 up")


class Babel(Hwmp):
    """babeld, over IBSS."""
    mode = "ibss"

    def join(self, address):
        self.radio.join(self.mode)
        self.radio.sh(f"ip addr add {address}/32 dev mesh0")
        self.run("babeld", "-c/dev/null", "-I", "", "-S", "", "-w", "mesh0")


SETUPS = {"hwmp": Hwmp, "bridged": Bridged, "openwrt": OpenWrt, "batman-adv": Batman,
          "libremesh": LibreMesh, "babeld": Babel}
