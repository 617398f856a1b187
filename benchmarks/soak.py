"""Kills the twin 100 times while the pilot's whole batch flows, and compares with a quiet run.

Run from the top of a checkout: python -m benchmarks.soak [KILLS [SEED]]
It takes about ten minutes, and its exit status is 1 if anything differs.
"""

import re
import sys
import tempfile
from pathlib import Path
from random import Random

from tests.support.crashes import kill_while_sending
from tests.support.site import Outcome, Site, site_messages

MESSAGES = site_messages(days=28)


def run(kills: int, seed: int) -> tuple[Outcome, list[tuple[str, str]], str]:
    """The outcome, the journal and the log of one run."""
    with tempfile.TemporaryDirectory() as folder, Site(Path(folder)) as site:
        site.start()
        if kills:
            kill_while_sending(site, MESSAGES, kills, Random(seed))
        else:
            site.send(MESSAGES)
        site.await_rest(len(MESSAGES))
        return site.outcome(), site.journal(), site.log


def main(kills: int = 100, seed: int = 1) -> int:
    expected, _, _ = run(0, seed)
    outcome, journal, log = run(kills, seed)
    repeats = [int(number) for number in re.findall(r"sent (\d+) messages again", log)]
    print(f"{kills} kills; the broker delivered {sum(repeats)} stored messages a second time")
    pairs = {"journal": (journal, MESSAGES)}
    pairs |= dict(zip(Outcome._fields, zip(outcome, expected, strict=True), strict=True))
    for name, (found, wanted) in pairs.items():
        verdict = "identical" if found == wanted else "DIFFERENT"
        print(f"{name}: {len(found)} of {len(wanted)}, {verdict}")
    return int(any(found != wanted for found, wanted in pairs.values()))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
