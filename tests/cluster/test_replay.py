import random
import socket
import struct
import time

from support.daemons import field_of
from support.programs import output

PLACES = {"a": (0, 0), "b": (20, 0), "c": (40, 0)}


def with_checksum(frame):
    """An IPv6 UDP frame whose damage the kernel will not notice."""
    udp = frame[54:60] + b"\0\0" + frame[62:]
    summed = frame[22:54] + struct.pack("!II", len(udp), socket.IPPROTO_UDP) + udp
    checksum = 0xFFFF - int.from_bytes(summed + b"\0" * (len(udp) % 2), "big") % 0xFFFF
    return frame[:60] + struct.pack("!H", checksum) + frame[62:]


def test_replayed_and_damaged_frames_change_nothing_even_after_a_restart(medium, fleet, folder):
    output("mlstcctl", "keygen", "--output", folder / "key")
    medium.captured = []
    medium.start(PLACES, "--key-file", folder / "key")
    fleet.settle(30)
    frames = [frame for frame in medium.captured if frame[12:14] == b"\x86\xdd" and frame[20] == 17]
    assert len(frames) > 50
    fleet["c"].stop()
    fleet["b"].stop()
    fleet["b"].start()
    before = fleet.settle(30)

    chance = random.Random(1)
    for frame in frames:
        damaged = bytearray(frame)
        damaged[chance.randrange(62, len(frame))] ^= 0x10
        for victim in "ab":
            medium.deliver(victim, frame)
            medium.deliver(victim, with_checksum(bytes(damaged)))
        time.sleep(0.03)
        assert fleet["b"].status()["members"] == 2
    after = fleet.agreement()
    for key in ("leader", "members", "plan_version"):
        assert field_of(after, key) == field_of(before, key)
    drops = after["b"]["counters"]["drops"]
    assert drops["replay"] > 0 and drops["wrong_key"] > 0 and drops["unverified"] > 0
