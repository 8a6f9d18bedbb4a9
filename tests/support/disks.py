"""A small disk that can really be filled, where this user may mount one."""

import os
import resource
import subprocess
from contextlib import contextmanager, suppress


class Disk:
    def __init__(self, folder, is_real):
        self.folder, self.is_real = folder, is_real

    @contextmanager
    def full(self, writer_pid):
        """Without a disk of its own, the writer is instead forbidden to write any file."""
        limits = resource.prlimit(writer_pid, resource.RLIMIT_FSIZE)
        if self.is_real:
            self.top_up()
        else:
            resource.prlimit(writer_pid, resource.RLIMIT_FSIZE, (0, limits[1]))
        try:
            yield
        finally:
            (self.folder / "ballast").unlink(missing_ok=True)
            resource.prlimit(writer_pid, resource.RLIMIT_FSIZE, limits)

    def top_up(self):
        with (self.folder / "ballast").open("ab", buffering=0) as ballast, suppress(OSError):
            while ballast.write(bytes(2**20)):
                pass


@contextmanager
def small_disk(folder, mebibytes):
    folder.mkdir(parents=True)
    mount = ["mount", "-t", "tmpfs", "-o", f"size={mebibytes}m,mode=700", "tmpfs", folder]
    is_real = os.geteuid() == 0 and subprocess.run(mount, capture_output=True).returncode == 0
    try:
        yield Disk(folder, is_real)
    finally:
        if is_real:
            subprocess.run(["umount", "--lazy", folder], check=True)
