import re
import signal

from support.daemons import field_of
from support.programs import assert_refused, output, run, wait_for


def test_keygen_makes_a_private_file_and_never_overwrites_one(folder):
    assert re.fullmatch("[0-9a-f]{64}\n", output("mlstcctl", "keygen"))
    output("mlstcctl", "keygen", "--output", folder / "key")
    key = (folder / "key").read_text()
    assert (folder / "key").stat().st_mode & 0o777 == 0o600
    assert_refused(run("mlstcctl", "keygen", "--output", folder / "key"), "exists")
    assert (folder / "key").read_text() == key != output("mlstcctl", "keygen")


def test_a_bad_key_is_refused_without_being_shown(folder):
    (folder / "key").write_text("abcdef" * 10)
    done = run("mlstcd", "--interface=lo", "--dry-run", "--key-file", folder / "key")
    assert_refused(done, "line 1", "64 hex digits")
    assert "abcdef" not in done.stderr


def test_a_peer_with_the_wrong_key_is_named_and_kept_out(fleet, folder):
    for name in ("ours", "theirs"):
        output("mlstcctl", "keygen", "--output", folder / name)
    ports = fleet.start_on_loopback({"a": ["--key-file", folder / "ours"],
                                     "b": ["--key-file", folder / "ours"],
                                     "c": ["--key-file", folder / "theirs"]})
    assert fleet.settle(20, "ab")["a"]["counters"]["drops"]["wrong_key"] > 3
    assert 1 <= fleet["a"].log().count(f"127.0.0.1:{ports['c']}: wrong key") <= 3
    assert fleet["c"].status()["members"] == 1


def test_a_key_rotates_on_a_running_cluster_with_no_outage(fleet, folder):
    old, new = output("mlstcctl", "keygen"), output("mlstcctl", "keygen")
    for name in "abc":
        (folder / f"{name}.key").write_text(old)
    fleet.start_on_loopback({name: ["--key-file", folder / f"{name}.key", f"--position={x},0"]
                             for name, x in zip("abc", (0, 10, 20))})
    before = fleet.settle(20)

    def received(name):
        return fleet[name].status()["counters"]["datagrams_received"]

    for keys in (old + new, new + old, new):
        for name in "abc":
            (folder / f"{name}.key").write_text(keys)
            output("mlstcctl", "--socket", fleet[name].socket, "reload")
            count = received(name)
            wait_for(lambda: received(name) >= count + 2, 10)
    after = fleet.agreement()
    assert field_of(after, "plan_version") == field_of(before, "plan_version")
    for state in after.values():
        assert state["counters"]["fallbacks"] == state["counters"]["drops"]["wrong_key"] == 0

    (folder / "a.key").write_text("oops\n")
    assert_refused(run("mlstcctl", "--socket", fleet["a"].socket, "reload"), "keeping the old")
    fleet["a"].process.send_signal(signal.SIGHUP)
    wait_for(lambda: "keeping the old" in fleet["a"].log(), 10)
    assert fleet.agreement()
