"""What the demo says on the terminal. Its times are those of the simulated clock."""

import shlex
from datetime import datetime
from math import inf

from twin.alerts.wording import span
from twin.analysis.amounts import figure
from twin.cli.client import DEFAULT_URL
from twin.cli.tables import date, minute, print_paragraph, print_table
from twin.plant.units import DAY
from twin.service.demo.review import Review, review
from twin.service.demo.show import Demo


class Narrator:
    def __init__(self, demo: Demo) -> None:
        self._demo = demo
        self._store, self._plant = demo.service.engine.store, demo.service.engine.plant
        self._began = demo.clock.now
        self._last_entry = self._store.alarms.last_log_id()
        self._running: dict[int, str] = {}
        self._days_told = 0.0

    def introduce(self, url: str, speed: float) -> None:
        pace = "as fast as the twin can follow" if speed == inf else f"at {speed:g} times real time"
        to_twin = "" if url == DEFAULT_URL else f" --url {url}"
        print(f"\n    Open {url}\n")
        print(f"Four boxes publish over MQTT ({self._demo.service.ingest.address}) to the twin.")
        print(f"The clock runs {pace}. Ctrl+C stops it.\n", flush=True)
        if speed < inf:
            print(
                "In another terminal, try:\n\n"
                f"    leachtwin status{to_twin}\n"
                f"    leachtwin forecast box3{to_twin}\n"
                f"    leachtwin report box1 --data {shlex.quote(str(self._store.folder))}\n",
                flush=True,
            )

    def tell_present(self) -> None:
        self._running = self._running_batches()
        self._last_entry = self._store.alarms.last_log_id()
        self._say("The history is in. What you record on the page also happens to the boxes.")
        self._tell_figures()
        for alarm in self._store.alarms.standing():
            self._say(f"{alarm.reactor}: {alarm.name} stands. {alarm.message}")

    def tell_news(self) -> None:
        before, self._running = self._running, self._running_batches()
        for entry in self._store.alarms.log_after(self._last_entry):
            self._last_entry = entry.id
            if entry.event in ("raised", "cleared"):
                alarm = entry.alarm
                self._say(f"{alarm.reactor}: {alarm.name} {entry.event}. {entry.message}")
        for gone in before.keys() - self._running.keys():
            self._say(f"{before[gone]} is unloaded.")
        for new in self._running.keys() - before.keys():
            self._say(f"{self._running[new]} is loaded.")
        if (days := (self._demo.clock.now - self._began) // DAY) > self._days_told:
            self._days_told = days
            self._tell_figures()

    def summarise(self) -> None:
        batches = [b for b in self._store.batches.all() if (b.end or inf) >= self._began]
        reviews = [found for batch in batches if (found := review(self._demo, batch))]
        days = (self._demo.clock.now - self._began) / DAY
        print(f"\nSummary after {days:.4g} simulated {'day' if round(days, 4) == 1 else 'days'}.\n")
        header = ["Box", "Loaded", "Days", "Methane, Nm³", "True", "VFA error", "Souring"]
        print_table(header, map(self._row, reviews))
        print()
        print_paragraph(
            "True values are the simulation's, which the twin never sees. The VFA error is the"
            " batch's largest. The farm runs on the twin's own equations with other parameters, so"
            " these errors are smaller than a real plant's would be."
        )

    def _tell_figures(self) -> None:
        figures = [
            f"{batch.reactor} {latest.values['vfa_immobile']:.1f}"
            for batch in self._store.batches.open()
            if (latest := self._store.results.latest(batch))
        ]
        self._say(f"VFA in the beds, g/L: {', '.join(figures) or 'none is loaded'}.")

    def _row(self, found: Review) -> list[str]:
        return [
            found.batch.reactor,
            date(self._local(found.batch.start)),
            f"{(found.until - found.batch.start) / DAY:.1f}",
            figure(found.methane),
            figure(found.true_methane),
            f"{found.vfa_error:.2f} g/L",
            _souring(found.warned, found.soured),
        ]

    def _running_batches(self) -> dict[int, str]:
        return {batch.id: batch.reactor for batch in self._store.batches.open() if not batch.end}

    def _local(self, time: float) -> datetime:
        return datetime.fromtimestamp(time, self._plant.zone)

    def _say(self, news: str) -> None:
        print_paragraph(news, f"{minute(self._local(self._demo.clock.now))}  ")


def _souring(warned: float | None, soured: float | None) -> str:
    if soured is None:
        return "no" if warned is None else "no, but warned"
    if warned is None:
        return "yes, not warned"
    return f"yes, warned {span(abs(soured - warned))} {'before' if warned < soured else 'after'}"
