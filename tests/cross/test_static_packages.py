"""What deploy/static makes: tests/run static."""

import io
import lzma
import os
import subprocess
import tarfile

import pytest

from support.emulation import STATIC_TARGETS, command
from support.programs import ROOT, output, sh

pytestmark = pytest.mark.parametrize("target", STATIC_TARGETS)
LIBRARIES = {"boost", "CLI11", "fmtlib", "libcxx", "libcxxabi", "libnl3", "libsodium", "libunwind",
             "musl", "nlohmann-json", "protobuf", "spdlog", "zig"}


def built(target, pattern):
    (path,) = (ROOT / "build/static" / target).glob(pattern)
    return path


def test_the_program_is_small_and_needs_no_library(target):
    program = built(target, "bin/mlstcd")
    size, packed = program.stat().st_size, len(lzma.compress(program.read_bytes()))
    print(f"\n{target}: {size // 1024} KiB, and {packed // 1024} KiB after xz")
    assert packed <= 2**20, "a router's flash holds it compressed"
    assert "statically linked" in sh("file", program)
    assert os.path.samefile(program, built(target, "bin/mlstcctl"))
    for name in ("mlstcd", "mlstcctl"):
        assert sh(*command(target, name), "--version") == output(name, "--version")


def test_the_ipk_is_for_its_target_and_has_the_licences(target):
    with tarfile.open(built(target, "*.ipk")) as ipk:
        control, data = (tarfile.open(fileobj=io.BytesIO(ipk.extractfile(part).read()))
                         for part in ("./control.tar.gz", "./data.tar.gz"))
    fields = control.extractfile("./control").read().decode()
    assert f"Architecture: {target}\n" in fields and "Depends" not in fields
    assert all(one.uid == 0 and (one.issym() or not one.mode & 0o022) for one in data)
    assert data.extractfile("./usr/bin/mlstcctl").read() == built(target, "bin/mlstcd").read_bytes()
    licences = {os.path.basename(one.name): data.extractfile(one).read().decode()
                for one in data if one.isfile() and "/licenses/" in one.name}
    assert set(licences) == {"README", *(f"{name}.txt" for name in LIBRARIES)}
    assert "LESSER GENERAL PUBLIC" in licences["libnl3.txt"] and "relink" in licences["README"]
    assert "Permission is hereby granted" in licences["boost.txt"]


@pytest.mark.parametrize("mark, programs, config", [
    ("etc/rc.common", "usr/bin", "etc/config/mlstcd"),
    ("usr/lib/systemd/systemd", "usr/local/bin", "etc/mlstcd/mlstcd.conf"),
    ("etc/alpine-release", "usr/local/bin", "etc/mlstcd/mlstcd.conf")])
def test_the_tarball_installs_into_an_image_and_keeps_a_config(target, tmp_path, mark, programs,
                                                               config):
    image = tmp_path / "an image"
    for file in (mark, "etc/passwd"):
        (image / file).parent.mkdir(parents=True, exist_ok=True)
        (image / file).touch()
    sh("tar", "-xf", built(target, "*.tar.gz"), "--strip-components=1", cwd=tmp_path)
    staged = {**os.environ, "DESTDIR": str(image)}
    sh("busybox", "ash", tmp_path / "install.sh", env=staged)
    assert (image / programs / "mlstcctl").read_bytes() == built(target, "bin/mlstcd").read_bytes()
    (image / config).write_text("mine\n")
    sh("busybox", "ash", tmp_path / "install.sh", env=staged)
    sh(image / programs / "mlstcd-uninstall", env=staged)
    assert [path for path in image.rglob("*mlstc*") if not path.is_dir()] == [image / config]
    assert (image / config).read_text() == "mine\n"


def test_the_tarball_leaves_a_package_s_program_alone(target, tmp_path):
    (tmp_path / "usr/bin").mkdir(parents=True)
    (tmp_path / "usr/bin/mlstcd").touch()
    sh("tar", "-xf", built(target, "*.tar.gz"), "--strip-components=1", cwd=tmp_path)
    done = subprocess.run([tmp_path / "install.sh"], env={**os.environ, "DESTDIR": str(tmp_path)},
                          text=True, capture_output=True)
    assert done.returncode == 1 and "from a package" in done.stderr
    assert not (tmp_path / "usr/local").exists()
