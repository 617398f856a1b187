"""Faults of the machine that a Site's twin runs on."""

import resource
import subprocess
from contextlib import suppress
from datetime import datetime
from email.utils import parsedate_to_datetime
from time import time

from tests.support.servers import program, wait_until


class SmallDisk:
    """Puts the data folder on a tmpfs. Where we may not mount one, limits the size of files."""

    def __init__(self, site):
        self._site = site
        self._ballast = site.data / "ballast"

    def __enter__(self):
        self._site.data.mkdir()
        mount = ["mount", "-t", "tmpfs", "-o", "size=48m", "tmpfs", self._site.data]
        self._is_mounted = subprocess.run(mount, capture_output=True).returncode == 0
        return self

    def __exit__(self, *_):
        self._site.kill()
        if self._is_mounted:
            subprocess.run(["umount", "--lazy", self._site.data], check=True)

    def fill(self):
        """SQLite reuses its log file, so the twin runs out of room some writes later."""
        if not self._is_mounted:
            self._limit_files(4096)
            return
        with suppress(OSError), self._ballast.open("wb", buffering=0) as ballast:
            while True:
                ballast.write(bytes(2**20))

    def free(self):
        if self._is_mounted:
            self._ballast.unlink()
        else:
            self._limit_files(resource.RLIM_INFINITY)

    def _limit_files(self, size):
        with suppress(ProcessLookupError):
            resource.prlimit(self._site.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


class SteppedClock:
    """Gives the twin's process a system clock of its own, through libfaketime."""

    def __init__(self, site, moment):
        self._site, self._file = site, site.folder / "clock"
        self._write(moment)
        ask = [program("faketime", "faketime"), "-m", "-f", "+0", "printenv", "LD_PRELOAD"]
        # Under libfaketime 0.9.10, Python's time.sleep fails with EINVAL.
        site.prelude += "\nimport threading, time; time.sleep = threading.Event().wait\n"
        site.environment |= {
            "LD_PRELOAD": subprocess.check_output(ask, text=True).strip(),
            "FAKETIME_TIMESTAMP_FILE": str(self._file),
            "FAKETIME_CACHE_DURATION": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        }

    def set(self, moment):
        """Step the running twin's clock, and wait until its HTTP answers show that."""

        def has_stepped():
            shown = parsedate_to_datetime(self._site.get("/healthz").headers["Date"])
            return abs((shown - datetime.fromisoformat(moment)).total_seconds()) < 600

        self._write(moment)
        wait_until(has_stepped, f"the clock to show {moment}", pause=0.2)

    def _write(self, moment):
        draft = self._file.with_suffix(".new")
        draft.write_text(f"{datetime.fromisoformat(moment).timestamp() - time():+.0f}")
        draft.replace(self._file)
