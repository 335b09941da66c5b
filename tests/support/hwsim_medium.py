"""Runs wifi/hwsim_medium.cpp, and holds the table that it shares."""
import mmap
import subprocess

from support.programs import BIN

STUCK_DBM, MOST_DBM, MULTICAST_DB, METERS, FIELDS = 0, 1, 2, 3, 7


class HwsimMedium:
    """For the first `count` radios, which must have their interfaces."""

    def __init__(self, folder, count, loss):
        self.count, self.stride = count, count + FIELDS
        with open(folder / "medium", "wb+") as file:
            file.truncate(8 * count * self.stride)
            self.table = memoryview(mmap.mmap(file.fileno(), 0)).cast("d")
        for a in range(count):
            for b in range(count):
                self.table[a * self.stride + b] = loss(a, b) if a != b else 999
        self.process = subprocess.Popen(
            ["nice", "-n-10", BIN / "hwsim_medium", folder / "medium", str(count)],
            stdout=subprocess.PIPE)
        assert self.process.stdout.readline() == b"ready\n"

    def cut_off(self, a):
        for b in range(self.count):
            self.set_loss(a, b, 999)

    def stick(self, a, dbm):
        """From now on the radio sends at this power, whatever it is told."""
        self.table[a * self.stride + self.count + STUCK_DBM] = dbm

    def cap(self, a, dbm):
        """From now on the radio sends at no more than this, whatever it reads back."""
        self.table[a * self.stride + self.count + MOST_DBM] = dbm

    def handicap_multicast(self, db):
        """From now on multicast data needs this much more signal, as at a fast rate."""
        for a in range(self.count):
            self.table[a * self.stride + self.count + MULTICAST_DB] = db

    def set_loss(self, a, b, loss):
        self.table[a * self.stride + b] = self.table[b * self.stride + a] = loss

    def meter(self):
        """For each radio: pings sent or relayed, the sum of their mW; the same for all frames."""
        return [self.table[a * self.stride + self.count + METERS:(a + 1) * self.stride].tolist()
                for a in range(self.count)]

    def close(self):
        self.process.kill()
        self.process.communicate()
