"""Collects what daemons answer, through mlstcctl and on their control sockets."""

import json
import re
import subprocess
import tempfile


def ctl_answer(build, daemon, command):
    words = ["--socket", daemon.socket, command]
    if command == "watch":
        with subprocess.Popen([build.bin / "mlstcctl", *words, "--json"],
                              stdout=subprocess.PIPE) as watch:
            line = watch.stdout.readline()
            watch.terminate()
        return json.loads(line)
    with tempfile.TemporaryDirectory() as empty:  # survey writes files.
        done = build.run("mlstcctl", *words, "--json", cwd=empty)
    # doctor answers with exit status 3 if it finds a fault.
    assert done.returncode in (0, 3), f"mlstcctl {command}, of {build.name}: {done.stderr}"
    return json.loads(done.stdout)


def socket_commands(release, daemon, candidates):
    """Those that the release's daemon does not refuse, of the candidates and of the words that its
    docs set as code. Each is carried out, so the daemon should be a spare one."""
    words = {*candidates, *re.findall(r"`([a-z][\w-]*)`", release.docs())}
    found = [word for word in sorted(words) if "error" not in daemon.ask(word)]
    assert {"status", "cluster", "arguments"} <= set(found)
    return found


def metric_statements(text):
    statements = {f"the {kind} {name}"
                  for name, kind in re.findall(r"^# TYPE (\S+) (\S+)$", text, re.M)}
    for name, labels in re.findall(r"^(\w+)(?:\{(.*)\})? \S+$", text, re.M):
        statements.add(f"a sample of {name}")
        statements |= {f"the label {label} of {name}"
                       for label in re.findall(r'\w+="(?:[^"\\]|\\.)*"', labels)}
    return statements
