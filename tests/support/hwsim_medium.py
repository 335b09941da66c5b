"""A medium for mac80211_hwsim that delivers each frame by its sender's real power.

hwsim's frames do not carry the power, so it is read through nl80211, in the sender's namespace.
It runs in a process of its own, inside the Wi-Fi VM only.
"""
import ctypes
import multiprocessing
import os
import socket
import struct
import time

SENSITIVITY = -85
NETLINK_GENERIC, SO_RCVBUFFORCE, CLONE_NEWNET = 16, 33, 0x40000000
# mac80211_hwsim.h
REGISTER, FRAME, TX_INFO_FRAME = 1, 2, 3
RECEIVER, TRANSMITTER, BODY, FLAGS, RX_RATE, SIGNAL, TX_INFO, COOKIE, FREQ = *range(1, 9), 19
NO_ACK, ACKED = 2, 4
# nl80211.h
GET_INTERFACE, IFINDEX, TX_POWER_LEVEL = 5, 3, 98
POWER_LIFE = 0.05


def pack(attributes):
    return b"".join(struct.pack("HH", len(value) + 4, kind) + value + bytes(-len(value) % 4)
                    for kind, value in attributes.items())


def unpack(message):
    attributes, at = {}, 20
    while at < len(message):
        size, kind = struct.unpack_from("HH", message, at)
        attributes[kind] = message[at + 4:at + size]
        at += (size + 3) & ~3
    return attributes


class Family:
    def __init__(self, name):
        self.socket = socket.socket(socket.AF_NETLINK, socket.SOCK_RAW, NETLINK_GENERIC)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 1 << 24)
        self.id = 16
        self.id, = struct.unpack("H", self.ask(3, {2: name + b"\0"})[1])

    def message(self, command, attributes):
        body = pack(attributes)
        return struct.pack("IHHIIBBH", 20 + len(body), self.id, 1, 0, 0, command, 1, 0) + body

    def ask(self, command, attributes):
        self.socket.send(self.message(command, attributes))
        answer = self.socket.recv(8192)
        return unpack(answer) if struct.unpack_from("H", answer, 4)[0] == self.id else {}


def enter(path):
    with open(path) as namespace:
        assert ctypes.CDLL(None).setns(namespace.fileno(), CLONE_NEWNET) == 0


class Station:
    def __init__(self, radio):
        enter(f"/run/netns/{radio.namespace}")
        self.nl80211 = Family(b"nl80211")
        self.index = struct.pack("I", socket.if_nametoindex("mesh0"))
        self.mac = bytes.fromhex(radio.mac.replace(":", ""))
        self.address = b"\x42" + self.mac[1:]
        self.dbm, self.read_at = 20, 0

    def power(self):
        if time.monotonic() > self.read_at + POWER_LIFE:
            level = self.nl80211.ask(GET_INTERFACE, {IFINDEX: self.index}).get(TX_POWER_LEVEL)
            self.dbm = struct.unpack("i", level)[0] // 100 if level else self.dbm
            self.read_at = time.monotonic()
        return self.dbm


class HwsimMedium:
    """`loss(a, b)` is by the radios' places in the list, which must have their interfaces."""

    def __init__(self, radios, loss):
        self.size = size = len(radios)
        self.losses = multiprocessing.RawArray("d", [
            loss(a, b) if a != b else 999 for a in range(size) for b in range(size)])
        self.stuck = multiprocessing.RawArray("i", size)
        # For each radio: pings sent or relayed, the sum of their mW, and the same for all frames.
        self.counts = multiprocessing.RawArray("d", 4 * size)
        ready = multiprocessing.Event()
        self.process = multiprocessing.Process(target=self.carry, args=(radios, ready))
        self.process.start()
        assert ready.wait(60)

    def set_loss(self, a, b, loss):
        self.losses[a * self.size + b] = self.losses[b * self.size + a] = loss

    def meter(self):
        return [self.counts[4 * i:4 * i + 4] for i in range(self.size)]

    def carry(self, radios, ready):
        os.nice(-10)
        hwsim = Family(b"MAC80211_HWSIM")
        stations = [Station(radio) for radio in radios]
        places = {station.address: i for i, station in enumerate(stations)}
        hwsim.socket.send(hwsim.message(REGISTER, {}))
        ready.set()
        while True:
            message = hwsim.socket.recv(8192)
            if struct.unpack_from("H", message, 4)[0] == hwsim.id and message[16] == FRAME:
                frame = unpack(message)
                if frame[TRANSMITTER] in places:
                    hwsim.socket.send(self.deliver(hwsim, stations, places[frame[TRANSMITTER]],
                                                   frame))

    def signal(self, stations, a, b):
        return round((self.stuck[a] or stations[a].power()) - self.losses[a * self.size + b])

    def deliver(self, hwsim, stations, sender, frame):
        body, flags = frame[BODY], struct.unpack("I", frame[FLAGS])[0]
        milliwatts = 10 ** ((self.stuck[sender] or stations[sender].power()) / 10)
        for offset in (0, 2) if b"mlstc-ping" in body else (2,):
            self.counts[4 * sender + offset] += 1
            self.counts[4 * sender + offset + 1] += milliwatts
        messages, ack = [], None
        for place, station in enumerate(stations):
            if not (body[4] & 1 or body[4:10] == station.mac):
                continue
            signal = self.signal(stations, sender, place)
            if signal < SENSITIVITY:
                continue
            messages.append(hwsim.message(FRAME, {
                RECEIVER: station.address, BODY: body, RX_RATE: struct.pack("I", 1),
                SIGNAL: struct.pack("i", signal), FREQ: frame[FREQ]}))
            if not body[4] & 1 and not flags & NO_ACK:
                ack = self.signal(stations, place, sender)
        acked = ack is not None and ack >= SENSITIVITY
        # Only the first rate is tried: once if it is acknowledged, else as often as was allowed.
        tries = frame[TX_INFO][:1] + (b"\1" if acked else frame[TX_INFO][1:2]) + b"\xff\0" * 3
        return b"".join(messages) + hwsim.message(TX_INFO_FRAME, {
            TRANSMITTER: frame[TRANSMITTER], FLAGS: struct.pack("I", flags | ACKED * acked),
            SIGNAL: struct.pack("i", ack if acked else 0), TX_INFO: tries, COOKIE: frame[COOKIE]})

    def close(self):
        self.process.kill()
        self.process.join()
