"""The toolchain file for cross builds, with this host as the target. `tests/run cross` builds."""
from support.programs import ROOT, gcc_version, sh


def test_the_toolchain_finds_the_libraries_and_link_time_optimisation(tmp_path):
    triplet = sh("g++", "-dumpmachine").strip()
    sh("cmake", "--preset", "node", "-B", tmp_path, "--toolchain", ROOT / "cmake/DebianCross.cmake",
       f"-DCROSS_TRIPLET={triplet}", f"-DCROSS_CPU={triplet.split('-')[0]}", "-DCROSS_SYSROOT=/",
       cwd=ROOT)
    rules = (tmp_path / "build.ninja").read_text()
    assert "libsodium.so" in rules
    assert ("-flto" in rules) == (gcc_version() >= 12)
