"""With no max-power, safe power is the power that the radio had without the daemon."""
import signal
import time

from support.hwsim import country, joined
from support.programs import wait_for

FLAGS = ["--interface=mesh0", "--insecure"]


def powers_until(radio, done, seconds=60):
    """Every power that the radio is seen at."""
    seen = set()
    wait_for(lambda: seen.add(radio.power()) or done(), seconds, lambda: str(seen), 0.01)
    return seen


def test_a_radio_found_at_12_never_goes_above_it(radios, fleet):
    mine, other = joined(radios, 2)
    mine.set_power(12)
    fleet.start("b", *FLAGS, prefix=other.prefix)
    daemon = fleet.start("a", *FLAGS, prefix=mine.prefix)
    seen = powers_until(mine, lambda: mine.power() == 1 and fleet.agreement())
    daemon.stop(signal.SIGKILL)
    assert mine.power() == 1

    daemon.start()
    seen |= powers_until(mine, lambda: daemon.status().get("max_power_dbm") == 12)
    seen |= powers_until(mine, lambda: mine.power() == 1 and fleet.agreement())
    assert max(seen) == 12
    assert daemon.stop() == 0 and mine.power() == 12


def test_a_lone_radio_found_at_26_stays_there(radios, fleet):
    radio, = joined(radios, 1)
    with country("US"):
        wait_for(lambda: radio.set_power(26) or radio.power() == 26, 20)
        daemon = fleet.start("a", *FLAGS, prefix=radio.prefix)
        for how in signal.SIGKILL, signal.SIGTERM:
            assert daemon.ready()["max_power_dbm"] == 26
            end = time.monotonic() + 8
            assert powers_until(radio, lambda: time.monotonic() > end) == {26}
            daemon.stop(how)
            assert radio.power() == 26
            daemon.start()


def test_a_power_that_is_set_later_becomes_safe_power(radios, fleet):
    mine, other = joined(radios, 2)
    fleet.start("b", *FLAGS, prefix=other.prefix)
    daemon = fleet.start("a", *FLAGS, prefix=mine.prefix)
    wait_for(lambda: mine.power() == 1 and fleet.agreement(), 60, fleet.describe)
    mine.set_power(15)
    wait_for(lambda: daemon.status()["max_power_dbm"] == 15, 10, daemon.log)
    assert max(powers_until(mine, lambda: mine.power() == 1 and fleet.agreement())) <= 15
    assert daemon.stop() == 0 and mine.power() == 15
