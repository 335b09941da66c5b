class ClusterError(Exception):
    """The set-up cannot work, or has stopped working. Its text is one line that says why."""
