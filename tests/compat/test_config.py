"""Config files as they were written for a release."""

import contextlib
import re
import shutil

import pytest

from compat.builds import TODAY
from compat.differences import assert_none
from compat.flag_values import values_by_flag
from support.help import config_examples
from support.routers import StandIn

CHECK = ["mlstcd", "--check-config", "--interface=lo", "--insecure"]
NOT_KEYS = {"--help", "--version", "--config"}
SWITCH_ENDINGS = ["", *(f" = {word}" for word in "true false yes no on off 1 0".split())]


def refusal(build, text, folder):
    (folder / "config").write_text(text + "\n")
    done = build.run(*CHECK, "--config", folder / "config")
    return f"exit status {done.returncode}: {done.stderr.strip()}" if done.returncode else None


def assert_accepted(release, texts, folder):
    problems = []
    for label, text in texts.items():
        assert not (old := refusal(release, text, folder)), f"{release.name} itself: {old}"
        if new := refusal(TODAY, text, folder):
            problems.append(f"{label} is refused, with {new}")
    assert_none(problems, release)


def with_own_files(release, text, folder):
    if not (folder / "key").exists():
        release.output("mlstcctl", "keygen", "--output", folder / "key")
    text = text.replace("/etc/mlstcd/rates.csv", str(release.source / "examples/rates.csv"))
    return text.replace("/etc/mlstcd/key", str(folder / "key"))


def test_every_key_is_accepted_with_each_of_its_values(release, layouts, folder):
    lines = []
    for flag, sample in values_by_flag(release, "mlstcd", [], layouts["small"], folder).items():
        if flag in NOT_KEYS:
            continue
        key = flag.removeprefix("--")
        endings = SWITCH_ENDINGS if sample is None else [
            f" = {value}" for value in (sample, *release.choices(*CHECK, flag=flag))]
        lines += [key + ending for ending in endings] + [key.replace("-", "_") + endings[0]]
    assert {"link-type = flooded", "dry-run = yes", "dry_run"} <= set(lines)
    assert_accepted(release, {f"the config line '{line}'": line for line in lines}, folder)


def test_the_shipped_debian_config_is_accepted_with_each_of_its_examples(release, folder):
    path = release.source / "deploy/debian/mlstcd.conf"
    examples = config_examples(path)
    assert "max-power" in examples
    assert_accepted(release, {
        f"mlstcd.conf with '{key} = {value}'":
            with_own_files(release, f"{path.read_text()}{key} = {value}", folder)
        for key, value in examples.items()}, folder)


def test_the_shipped_uci_config_starts_the_service_with_each_of_its_examples(release, folder):
    if not shutil.which("busybox"):
        pytest.skip("busybox is not installed")
    files = "deploy/openwrt/mlstcd/files"
    shipped = with_own_files(release, (release.source / files / "mlstcd.config").read_text(),
                             folder)
    # The daemon then waits for its interface, and so touches no radio and sends nothing.
    shipped = shipped.replace("mesh0", "absent0")
    options = re.findall(r"^\s*#?((?:option|list) (?!enabled )\w+ '(.*)')$", shipped, re.M)
    assert len(options) > 3
    problems = []
    with contextlib.closing(StandIn(folder / "root")) as router:
        for line, value in options:
            router.uci.write_text(f"{shipped}option enabled '1'\n{line}\n")
            done = router.service("start")
            if done.returncode != 0 or not router.pids():
                problems.append(f"with UCI's \"{line}\" the service does not start: {done.stderr}")
            elif value not in router.config.read_text():
                problems.append(f"UCI's \"{line}\" does not reach the daemon")
    assert_none(problems, release)


def test_a_config_means_the_same(release, fleet, folder):
    (folder / "config").write_text("\n".join([
        "# A comment", "; Another", "Min_Power = 3", "max-power=17  # dBm", "gateway",
        "location = '48.15,11.58,520'", 'algorithm = "omst"', "link-type = flooded",
        "link-source = positions", "reference-loss = 41", "path-loss-exponent = 2.5",
        "sensitivity = -80", "margin = 7", "measured-margin = 4"]))
    for name, build in (("old", release), ("new", TODAY)):
        fleet.start_on_loopback({name: ["--config", folder / "config"]},
                                lambda _: build.bin / "mlstcd")
    expected = {"min_power_dbm": 3, "max_power_dbm": 17, "gateway": True, "lat": 48.15,
                "lon": 11.58, "alt": 520, "algorithm": "omst", "link_type": "flooded",
                "measure": False, "reference_loss": 41, "path_loss_exponent": 2.5,
                "sensitivity": -80, "margin": 7, "measured_margin": 4}
    for name in ("old", "new"):
        fleet.settle(60, [name])
        cluster = fleet[name].ask("cluster")
        node, = cluster["nodes"]
        shown = {**cluster, **cluster["model"], **node, **node["location"]}
        assert {key: shown.get(key) for key in expected} == expected, name
