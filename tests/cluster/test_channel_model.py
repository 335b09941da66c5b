"""The shared channel itself, with no daemons on it."""

import sys

import pytest

from support.programs import sh, wait_for
from support.shared_channel import QUEUE_FRAMES, airtime, peak_share

PAYLOAD = 1000
ETHERNET_IPV4_UDP = 14 + 20 + 8
BROADCAST = b"\xff" * (PAYLOAD + ETHERNET_IPV4_UDP)
SEND = f"""
import socket, sys
udp = socket.socket(type=socket.SOCK_DGRAM)
udp.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
for _ in range(int(sys.argv[2])):
    udp.sendto(bytes({PAYLOAD}), (sys.argv[1], 9))
"""
# Each host reaches only the next.
LINE = {"a": (0, 0), "b": (100, 0), "c": (200, 0)}


def lay_out(channel):
    """Gives the list to which the receiver of each of SEND's datagrams is added."""
    receivers, deliver = [], channel.deliver

    def record(name, frame):
        if len(frame) == len(BROADCAST):
            receivers.append(name)
        deliver(name, frame)

    channel.deliver = record
    for name, position in LINE.items():
        channel.add_host(name, position)
    return receivers


def send(channel, name, address, count):
    sh(*channel.hosts[name].prefix, sys.executable, "-c", SEND, address, count)


def test_a_frame_takes_the_time_that_802_11g_gives_it():
    difs_and_backoff, bits = 50 + 150, 8 * (24 + 8 + 20 + 8 + PAYLOAD + 4)
    assert airtime(BROADCAST) * 1e6 == pytest.approx(difs_and_backoff + 192 + bits)
    preamble_and_extension, sifs_and_ack = 26, 10 + 38
    assert airtime(bytes(len(BROADCAST))) * 1e6 == pytest.approx(
        difs_and_backoff + preamble_and_extension + bits / 12 + sifs_and_ack, abs=6)


def test_the_peak_is_of_any_window_and_counts_the_part_of_a_span_within_it():
    assert peak_share([(0, 1), (4, 6), (8, 9.5), (20, 21)]) == pytest.approx((1.5 + 1.5) / 5)


def test_hosts_that_send_too_much_take_turns_and_overflow_their_queues(channel):
    receivers, count = lay_out(channel), 3 * QUEUE_FRAMES
    for name in "ac":
        send(channel, name, "10.77.255.255", count)
    wait_for(lambda: not channel.turns and not channel.on_air, 20)
    assert set(receivers) == {"b"}
    assert 2 * QUEUE_FRAMES <= len(receivers) < 2 * count <= len(receivers) + channel.overflows
    spans = list(channel.spans)
    assert all(end <= start for (_, end), (start, _) in zip(spans, spans[1:]))
    assert sum(end - start for start, end in spans) == pytest.approx(
        len(receivers) * airtime(BROADCAST), rel=0.05)


@pytest.mark.parametrize("channel", ["flooded"], indirect=True)
def test_flooded_links_repeat_multicast_once_and_route_unicast(channel):
    receivers = lay_out(channel)
    send(channel, "a", "10.77.255.255", 1)
    send(channel, "a", "10.77.0.3", 1)
    wait_for(lambda: len(receivers) == 3 and not channel.turns and not channel.on_air, 10)
    assert receivers == ["b", "c", "c"]
    lengths = [end - start for start, end in list(channel.spans)]
    assert lengths.count(pytest.approx(airtime(BROADCAST, flooded=True))) == len(LINE)
