import pytest

from support.programs import BIN, sh


@pytest.fixture(scope="session")
def debs(tmp_path_factory):
    """Each package that CPack makes, by name."""
    output = tmp_path_factory.mktemp("debs")
    sh("cpack", "-G", "DEB", "-B", output, cwd=BIN.parent)
    return {deb.name.split("_")[0]: deb for deb in output.glob("*.deb")}


@pytest.fixture(scope="session")
def unpacked(debs, tmp_path_factory):
    """A root folder with the files of both packages."""
    root = tmp_path_factory.mktemp("root")
    for deb in debs.values():
        sh("dpkg-deb", "--extract", deb, root)
    return root
