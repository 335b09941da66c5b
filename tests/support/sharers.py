"""Other interfaces on a mesh's radio. For use inside the Wi-Fi VM only."""
import contextlib
import subprocess

from support.programs import wait_for

# hwsim takes only one beacon interval for a radio, and this is the mesh's.
ACCESS_POINT = """p2p_disabled=1
network={
    ssid="house"
    mode=2
    frequency=2412
    key_mgmt=NONE
    beacon_int=1000
}
"""
STATION = """p2p_disabled=1
freq_list=2412
network={{
    ssid="house"
    key_mgmt=NONE
    scan_ssid={by_name}
}}
"""


def has_channel(radio, name):
    return "channel" in radio.sh(f"iw dev {name} info")


@contextlib.contextmanager
def added(radio, name, kind):
    # The medium knows a radio by the last byte but one.
    radio.sh(f"iw phy phy{radio.number} interface add {name} type {kind} addr {radio.mac[:-1]}1")
    try:
        yield
    finally:
        radio.sh(f"iw dev {name} del")


@contextlib.contextmanager
def supplicant(radio, name, config, folder):
    path = folder / f"{name}-{radio.number}.conf"
    path.write_text(config)
    with added(radio, name, "managed"), subprocess.Popen(
            [*radio.prefix, "wpa_supplicant", "-i", name, "-c", path],
            stdout=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()


@contextlib.contextmanager
def access_point(radio, folder, name="ap0"):
    with supplicant(radio, name, ACCESS_POINT, folder):
        wait_for(lambda: has_channel(radio, name), 60)
        yield


def searching_station(radio, folder, name="sta0", by_name=False):
    return supplicant(radio, name, STATION.format(by_name=int(by_name)), folder)


@contextlib.contextmanager
def station(radio, folder, name="sta0", by_name=False):
    with searching_station(radio, folder, name, by_name):
        wait_for(lambda: "Connected" in radio.sh(f"iw dev {name} link"), 60)
        yield


@contextlib.contextmanager
def second_mesh(radio, name="mesh1"):
    with added(radio, name, "mp"):
        radio.sh(f"ip link set {name} up; iw dev {name} mesh join other freq 2412")
        yield
