"""How fast the plant view and its API answer with many reactors.

Run from the top of a checkout: python -m benchmarks.page
"""

import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from tests.support.browser import chromium
from tests.support.page import Site, open_site, plant_with
from tests.support.rig import BATCH
from twin.web.server import PREPARE_EVERY

ROUNDS = 9
_UNTIL_CARDS = """() => new Promise((done) => {
  const look = () => (document.querySelector(".card") ? done(performance.now()) : setTimeout(look));
  look();
})"""


def measure(reactors: int = 500) -> dict[str, float]:
    """Medians, and the slowest answer during a tick, in ms."""
    names = [f"r{number}" for number in range(reactors)]
    with (
        tempfile.TemporaryDirectory() as folder,
        open_site(Path(folder), plant_with(names)) as site,
    ):
        for name in names:
            site.desk.start_batch(BATCH.model_copy(update={"reactor": name}))
        site.live_until(0)
        time.sleep(PREPARE_EVERY + 2)
        first = _answer(site)
        at_rest = _median(lambda: _answer(site))
        during = _answers_during_a_tick(site)
        return {
            "api_first_ms": first,
            "api_at_rest_ms": at_rest,
            "api_during_tick_ms": statistics.median(during),
            "api_slowest_during_tick_ms": max(during),
            "page_to_first_cards_ms": _page_load(site),
        }


def _answer(site: Site) -> float:
    return 1000 * site.http.get("/api/plant").raise_for_status().elapsed.total_seconds()


def _median(trial: Callable[[], float]) -> float:
    return statistics.median(trial() for _ in range(ROUNDS))


def _answers_during_a_tick(site: Site) -> list[float]:
    """The worst case: every batch has its step at the same moment."""
    site.now += site.engine.plant.step
    tick = threading.Thread(target=site.engine.catch_up)
    tick.start()
    answers = [_answer(site)]
    while tick.is_alive():
        time.sleep(0.5)
        answers.append(_answer(site))
    return answers


def _page_load(site: Site) -> float:
    def load() -> float:
        page.goto(site.url, wait_until="commit")
        return page.evaluate(_UNTIL_CARDS)

    with chromium() as browser:
        page = browser.new_page()
        return _median(load)


if __name__ == "__main__":
    for name, value in measure().items():
        print(f"{name:28}{value:6.0f}")
