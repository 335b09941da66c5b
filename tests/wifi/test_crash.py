import signal

import pytest

from support.programs import assert_refused, output, run, wait_for

FLAGS = ["--interface=mesh0", "--insecure", "--max-power=6"]


@pytest.fixture
def killed(radios, fleet):
    """A radio that was at 13 dBm, and a daemon that was killed while it held it at 6."""
    radio, = radios(1)
    radio.create("mesh")
    radio.join("mesh")
    radio.set_power(13)
    daemon = fleet.start("a", *FLAGS, prefix=radio.prefix)
    wait_for(lambda: radio.power() == 6, 30, daemon.log)
    daemon.stop(signal.SIGKILL)
    assert radio.power() == 6
    return radio, daemon


def test_restore_puts_back_what_a_killed_daemon_left(killed):
    radio, daemon = killed
    for _ in range(2):
        output("mlstcd", "--restore", "--state-dir", daemon.folder, prefix=radio.prefix)
        assert radio.power() == 13


def test_a_restart_remembers_the_original_and_shares_the_radio_with_nobody(killed, folder):
    radio, daemon = killed
    daemon.start()
    daemon.ready()
    assert_refused(run("mlstcd", *FLAGS, "--port=9999", "--state-dir", folder / "other",
                       prefix=radio.prefix), "another mlstcd drives")
    assert radio.power() == 6
    assert daemon.stop() == 0
    assert radio.power() == 13


def test_a_damaged_record_is_reported_and_survived(killed):
    radio, daemon = killed
    (daemon.folder / "restore").write_bytes(b"format 1\ninterface mesh0\nscope wiphy\npower 1")
    daemon.start()
    daemon.ready()
    assert "is damaged" in daemon.log()
    daemon.stop()
    assert radio.power() == 20
