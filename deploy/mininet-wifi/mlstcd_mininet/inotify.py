"""Tells when a file is renamed into a folder. Python has no wrapper of its own for inotify(7)."""

import ctypes
import os
import select
import struct
from pathlib import Path

from .error import ClusterError

IN_MOVED_TO = 0x80
EVENT = struct.Struct("iIII")


def checked(result: int) -> int:
    if result < 0:
        raise ClusterError(f"cannot watch the daemons' folders: {os.strerror(ctypes.get_errno())}; "
                           "see the fs.inotify limits in sysctl")
    return result


class Watcher:
    def __init__(self) -> None:
        self._libc = ctypes.CDLL(None, use_errno=True)
        self._fd = checked(self._libc.inotify_init1(os.O_CLOEXEC))
        self._folders: dict[int, Path] = {}

    def add(self, folder: Path) -> None:
        watch = checked(self._libc.inotify_add_watch(self._fd, os.fsencode(folder), IN_MOVED_TO))
        self._folders[watch] = folder

    def wait(self, seconds: float) -> set[Path]:
        """Gives the folders that got a file, as soon as there is one."""
        poll = select.poll()
        poll.register(self._fd, select.POLLIN)
        events = os.read(self._fd, 65536) if poll.poll(seconds * 1000) else b""
        changed = set()
        offset = 0
        while offset < len(events):
            watch, _, _, name_length = EVENT.unpack_from(events, offset)
            offset += EVENT.size + name_length
            if watch not in self._folders:  # The queue overflowed.
                return set(self._folders.values())
            changed.add(self._folders[watch])
        return changed

    def close(self) -> None:
        os.close(self._fd)
