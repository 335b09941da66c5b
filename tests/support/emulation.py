"""Programs that deploy/cross and deploy/static have built, under qemu-user."""

import os

from support.programs import BIN, ROOT

CROSS_TARGETS = os.environ.get("CROSS_TARGETS", "").split()
STATIC_TARGETS = os.environ.get("STATIC_TARGETS", "").split()
CROSS_CPUS = {"arm64": "aarch64", "armhf": "arm", "s390x": "s390x"}
STATIC_EMULATORS = {
    name: [f"qemu-{qemu}", "-cpu", cpu]
    for line in (ROOT / "deploy/static-build/targets").read_text().splitlines() if line[0] != "#"
    for _, _, qemu, cpu, *names in [line.split()] for name in names}


def command(target, program, *qemu_options):
    if target == "host":
        return [BIN / program]
    if target in STATIC_EMULATORS:
        return [*STATIC_EMULATORS[target], *qemu_options,
                ROOT / "build/static" / target / "bin" / program]
    build = ROOT / "build/cross" / target
    return [f"qemu-{CROSS_CPUS[target]}", "-L", build / "sysroot", build / "bin" / program]
