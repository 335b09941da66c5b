import os
import re

import pytest

from support.programs import BIN, ROOT, sh


def contents(deb):
    """The mode and owner of each file."""
    rows = [line.split() for line in sh("dpkg-deb", "--contents", deb).splitlines()]
    return {row[5][1:]: (row[0], row[1]) for row in rows}


def programs_in(deb):
    return {path[9:] for path in contents(deb) if re.match("/usr/bin/.", path)}


def test_a_node_gets_no_solver(debs):
    assert {name: programs_in(deb) for name, deb in debs.items()} == {
        "mlstcd": {"mlstcd", "mlstcctl"}, "mlstc": {"mlstc"}}
    node, workstation = (sh("dpkg-deb", "--field", debs[name], "Depends")
                         for name in ("mlstcd", "mlstc"))
    assert "libsodium" in node and "libprotobuf-lite" in node and "coinor" not in node
    assert "coinor-libcbc" in workstation


def test_only_root_can_change_the_files(debs):
    for deb in debs.values():
        for path, (mode, owner) in contents(deb).items():
            assert owner == "root/root" and "w" not in mode[4:] and mode[7] == "r", path


def test_all_that_is_in_etc_is_a_conffile(debs):
    in_etc = [path for path in contents(debs["mlstcd"]) if re.match("/etc/.*[^/]$", path)]
    assert in_etc == sh("dpkg-deb", "--info", debs["mlstcd"], "conffiles").split()
    assert in_etc == ["/etc/mlstcd/mlstcd.conf"]


def test_the_packaged_programs_form_a_cluster_that_matches_their_plan(unpacked):
    shown = sh(ROOT / "deploy/demo", unpacked / "usr/share/doc/mlstc/examples/village.csv",
               cwd=unpacked, env={**os.environ, "MLSTC_BIN": str(unpacked / "usr/bin")})
    assert "All 20 powers equal" in shown


@pytest.mark.parametrize("unit", ["mlstcd.service", "mlstcd@.service"])
def test_the_unit_s_exposure_is_at_most_two(unpacked, unit):
    if "--offline" not in sh("systemd-analyze", "--help"):
        pytest.skip("systemd-analyze rates a unit's file only from version 250")
    report = sh("systemd-analyze", "security", "--offline=true",
                unpacked / "usr/lib/systemd/system" / unit)
    assert float(re.search(r"Overall exposure level .*: ([\d.]+)", report)[1]) <= 2.0


def test_cmake_install_keeps_an_edited_config(folder):
    install = ["cmake", "--install", BIN.parent]
    staged = {**os.environ, "DESTDIR": str(folder)}
    sh(*install, env=staged)
    assert sh(folder / "usr/local/bin/mlstcd", "--version").startswith("mlstcd ")
    config = folder / "etc/mlstcd/mlstcd.conf"
    assert "key-file" in config.read_text()
    config.write_text("interface = mine\n")
    sh(*install, env=staged)
    assert config.read_text() == "interface = mine\n"


def test_cmake_install_stays_within_a_private_prefix(folder):
    sh("cmake", "--install", BIN.parent, "--prefix", "/private",
       env={**os.environ, "DESTDIR": str(folder)})
    assert os.listdir(folder) == ["private"]
    assert (folder / "private/etc/mlstcd/mlstcd.conf").exists()
