"""0 is success, 1 an error, 2 bad usage, and 3 an answer of no."""

import signal

import pytest

from compat import clusters
from compat.builds import TODAY
from compat.differences import assert_none

# Each is run in a folder that has these files, beside the daemon "a".
FILES = {"good.csv": "id,x,y\na,0,0\nb,20,0\n", "twice.csv": "id,x,y\na,0,0\na,20,0\n",
         "bad.conf": "margin = wide\n", "bad.key": "no key\n", "bad.scenario": "fly away\n"}
CHECK = "mlstcd --check-config --interface=lo"
CTL = "mlstcctl --socket=a/control.sock"
STATUSES = {
    0: ["mlstcd -h", "mlstcctl -h", "mlstc -h", f"{CHECK} --insecure", "mlstc plan good.csv",
        "mlstcctl keygen", f"{CTL} status", f"{CTL} wait", f"{CTL} doctor"],
    1: [f"{CHECK} --key-file=absent", f"{CHECK} --key-file=bad.key",
        "mlstcd --dry-run --interface=absent0 --state-dir=state",
        "mlstcctl --socket=absent status", "mlstcctl --socket=absent wait --timeout=0",
        "mlstcctl keygen --output=bad.key", f"{CTL} why nobody", "mlstc plan absent.csv",
        "mlstc plan twice.csv", "mlstc plan good.csv --gateway=nobody", "mlstc map good.csv",
        "mlstc simulate good.csv --scenario=bad.scenario"],
    2: [CHECK, "mlstcd --check-config", f"{CHECK} --insecure --no-such-flag",
        f"{CHECK} --insecure --config=bad.conf", f"{CHECK} --insecure --config=absent",
        f"{CHECK} --insecure --min-power=9 --max-power=8", "mlstcctl", f"{CTL} no-such-command",
        f"{CTL} wait --timeout=soon", "mlstc", "mlstc plan", "mlstc compare",
        "mlstc plan good.csv --algorithm=no-such-algorithm", "mlstc calibrate good.csv"],
    3: [f"{CTL} wait --members=2 --timeout=0.2", f"{CTL} doctor --config=bad.conf"]}


@pytest.mark.parametrize("side", ["old", "new"])
def test_each_invocation_ends_as_it_did(release, side, fleet, folder):
    build = release if side == "old" else TODAY
    for name, text in FILES.items():
        (folder / name).write_text(text)
    clusters.start(fleet, {"a": build}, {"a": ["--position=0,0"]})
    fleet.settle(60)
    problems = []
    for expected, lines in STATUSES.items():
        for line in lines:
            if (status := build.run(*line.split(), cwd=folder).returncode) != expected:
                problems.append(f"{line}: exit status {status} from {build.name}, not {expected}")
    assert_none(problems, release)

    assert fleet["a"].stop(signal.SIGTERM) == 0
    fleet["a"].start()
    fleet["a"].ready()
    assert fleet["a"].stop(signal.SIGINT) == 0
