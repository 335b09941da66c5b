from compat.builds import TODAY


def version_of(build):
    return [int(part) for part in build.output("mlstcd", "--version").split()[1].split(".")]


def test_the_version_is_higher_so_that_package_managers_upgrade(release):
    assert version_of(TODAY) > version_of(release)
