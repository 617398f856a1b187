"""Each reactor at a glance: whether it needs attention, why, and what to do."""

from collections import defaultdict
from math import floor
from typing import NamedTuple, get_args

from connectors.store.alarms import Alarm
from connectors.store.batches import StoredBatch
from twin.alerts.wording import moment, span
from twin.plant.units import DAY, MINUTE
from twin.service.engine import Engine
from twin.service.setup import Setup
from twin.web import answers
from twin.web.progress import Expectation, size_of, standing, tell_batch
from twin.web.wording import tell_alarm, urgency

# An estimate is overdue after this many steps. A fast clock outruns a tick, hence the floor.
LATE_STEPS, LEAST_LATENESS = 2, 60 * MINUTE
_RANKS = {state: rank for rank, state in enumerate(get_args(answers.State))}


class _Verdict(NamedTuple):
    state: answers.State
    headline: str
    advice: str = ""


class _Known(NamedTuple):
    """What changes only when the twin has worked on a batch."""

    present: object
    setup: Setup
    expected: Expectation
    progress: answers.Progress | None


class Cards:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._store = engine.store
        self._zone = engine.plant.zone
        self._known: dict[str, _Known] = {}
        self._heard: dict[str, float] = {}

    def all(self) -> list[answers.Card]:
        """Most urgent first, and otherwise in the order of the plant file."""
        running = {b.reactor: b for b in self._store.batches.open() if b.end is None}
        alarms = defaultdict(list)
        for alarm in self._store.alarms.standing():
            alarms[alarm.reactor].append(alarm)
        reactors = self._engine.plant.reactors
        cards = [self._card(name, running.get(name), alarms[name]) for name in reactors]
        return sorted(cards, key=_urgency)

    def of(self, reactor: str) -> answers.Card:
        running = self._store.batches.running(reactor)
        return self._card(reactor, running, self._store.alarms.standing(reactor))

    def _card(self, name: str, stored: StoredBatch | None, alarms: list[Alarm]) -> answers.Card:
        now = self._engine.clock()
        alerts = sorted((tell_alarm(alarm, self._zone) for alarm in alarms), key=urgency)
        known = self._know(stored) if stored else None
        verdict, stale = _Verdict("empty", "Empty"), None
        if stored and known:
            stale = self._staleness(stored, known, now)
            verdict = _alarm(alerts) or stale or self._course(stored, known, alerts, now)
        return answers.Card(
            name=name,
            size=size_of(self._engine.plant.reactors[name], known.setup.batch if known else None),
            **verdict._asdict(),
            stale=stale.headline if stale else "",
            batch=tell_batch(stored, known.setup.batch, self._zone) if stored and known else None,
            day=floor((now - stored.start) / DAY) + 1 if stored and now >= stored.start else None,
            progress=known.progress if known else None,
            alerts=alerts,
        )

    def _know(self, stored: StoredBatch) -> _Known:
        live = self._engine.twins.live(stored)
        present = live.present if live else None
        known = self._known.get(stored.reactor)
        if known and present and known.present is present:
            return known
        setup = live.setup if live else Setup.load(self._store, stored)
        if known and known.present and known.setup is setup:
            expected = known.expected  # the costliest part to read, and the same at every step
        else:
            expected = Expectation(self._store, stored)
        stands = standing(self._store, stored, setup, expected, self._zone)
        known = _Known(present, setup, expected, stands.progress if stands else None)
        self._known[stored.reactor] = known
        return known

    def _course(
        self, stored: StoredBatch, known: _Known, alerts: list[answers.Alert], now: float
    ) -> _Verdict:
        """How a batch stands that needs no attention."""
        progress = known.progress
        if now < stored.start:
            return _Verdict("waiting", f"Starts at {moment(stored.start, self._zone)}")
        if progress is None:
            return _Verdict("waiting", "Working out the first estimate")
        if alerts:
            return _Verdict("shelved", f"{alerts[0].title} (shelved)")
        if progress.unload_at and progress.unload_at.timestamp() <= now:
            advice = "Little more methane is to come. Unload the bed, and end the batch here."
            return _Verdict("ready", "Ready to unload", advice)
        return _Verdict("running", "Running normally")

    def _staleness(self, stored: StoredBatch, known: _Known, now: float) -> _Verdict | None:
        if known.progress is None:
            return None
        setup, estimated = known.setup, known.progress.time.timestamp()
        patience = max(setup.reactor.limits.sensor_silence, LATE_STEPS * setup.step)
        heard = self._last_heard(stored, setup, now, patience)
        if now - heard > patience:
            return _Verdict(
                "stale",
                f"No readings for {span(now - heard)}",
                "These figures rest on the model alone. Check the logger and the network.",
            )
        if now - estimated > max(LATE_STEPS * setup.step, LEAST_LATENESS):
            return _Verdict(
                "stale",
                f"Estimate is {span(now - estimated)} old",
                "The twin is catching up. If this stays, restart the service.",
            )
        return None

    def _last_heard(self, stored: StoredBatch, setup: Setup, now: float, patience: float) -> float:
        """The time of the newest reading, or of any one that is recent enough."""
        heard = max(stored.start, self._heard.get(stored.reactor, 0.0))
        for sensor in setup.reactor.sensors:
            if now - heard <= patience:
                break
            if reading := self._store.readings.latest(stored.reactor, sensor, now):
                heard = self._heard[stored.reactor] = max(heard, reading[0])
        return heard


def _alarm(alerts: list[answers.Alert]) -> _Verdict | None:
    worst = next((alert for alert in alerts if not alert.shelved_until), None)
    if worst is None:
        return None
    state: answers.State = "critical" if worst.severity == "critical" else "warning"
    return _Verdict(state, worst.title, worst.message)


def _urgency(card: answers.Card) -> tuple[int, bool, int]:
    """Within one state, what nobody has seen yet comes first."""
    is_seen = all(alert.acknowledged or alert.shelved_until for alert in card.alerts)
    return _RANKS[card.state], is_seen, urgency(card.alerts[0])[-1] if card.alerts else 0
