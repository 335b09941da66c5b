"""Small git repositories that tests make."""

from support.programs import sh


def git(folder, *arguments):
    return sh("git", "-C", folder, "-c", "user.name=Test", "-c", "user.email=test@example.org",
              "-c", "commit.gpgsign=false", *arguments).strip()


def commit_all(folder):
    git(folder, "init", "--quiet")
    git(folder, "add", ".")
    git(folder, "commit", "--quiet", "--message=Add files")
    return git(folder, "rev-parse", "HEAD")
