"""`drainage`: leachate is ponding on the bed, leaking away, or running out.

A heap soaks up leachate, quickly at first and then ever more slowly. So a loss is a fault only
when it speeds up. Losses are taken from the low-water mark of the tank's resting level, because
a bed that has drained during a pump stop takes the same water back afterwards.
"""

from typing import NamedTuple

from twin.alerts.rule import Evidence, Finding, Situation, Verdict
from twin.alerts.tank import bed_gauge, leachate_at_loading, tank_gauge
from twin.alerts.wording import span, volume
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.sensors import Measures
from twin.plant.units import DAY, HOUR

# The resting level is the highest in a window that is longer than the pump's swing.
WINDOW, READINGS_PER_WINDOW = 3 * HOUR, 6
# Over each span, the share of the leachate by which a loss may exceed that of the span before.
ALLOWED_LOSS = {3 * HOUR: 0.06, 12 * HOUR: 0.07, 2 * DAY: 0.10}
WINDOWS_REMEMBERED = 36
STILL_LOSING, STILL_LOSING_OVER = 0.015, 12 * HOUR
REFILLED_BY = 0.05  # of the leachate, above the limit


class Mark(NamedTuple):
    time: float
    lowest: float  # the lowest resting level so far
    bed: float | None  # the bed's scale, signed like the tank


class Loss(NamedTuple):
    volume: float
    duration: float
    held_by_bed: bool | None  # None: there is no telling


class Window(NamedTuple):
    opened: float
    readings: int = 0
    peak: float = float("-inf")
    bed: float | None = None


class Levels(NamedTuple):
    window: Window
    pumped: bool  # soaking begins with the pump's first run
    leachate: float | None = None
    empty: float | None = None  # what the gauge would show with an empty tank
    marks: tuple[Mark, ...] = ()
    loss: Loss | None = None
    content: float | None = None  # the tank's resting content


class Drainage:
    name = "drainage"
    on_delay = 0.0  # the window is the delay
    off_delay = WINDOW

    def __init__(self, reactor: Reactor, batch: Batch) -> None:
        self._tank, self._bed = tank_gauge(reactor), bed_gauge(reactor)
        self._gauge = self._tank or self._bed
        self._pumps = reactor.sensors_of(Measures.PUMP_STATE, Measures.PUMP_FLOW)
        self._tank_min = reactor.limits.tank_min
        self._batch = batch
        self._has_tank = reactor.pump_flow is not None

    def start(self) -> Levels:
        return Levels(Window(self._batch.start.timestamp()), pumped=not self._pumps)

    def check(
        self, memory: Levels, evidence: Evidence, situation: Situation
    ) -> tuple[Levels, Finding | Verdict]:
        if self._gauge is None or not self._has_tank:
            return memory, Verdict.NORMAL
        levels = self._take_in(memory, evidence, self._gauge.volumes(evidence))
        window, now = levels.window, evidence.interval.end
        if now - window.opened >= WINDOW and window.readings >= READINGS_PER_WINDOW:
            levels = self._close_window(levels, now)
        verdict = self._judge(levels, situation.standing)
        # An emptied tank looks like a stuck gauge, so doubt may keep an alert but not prevent one.
        if verdict is Verdict.NORMAL and self._gauge.sensor in situation.doubted:
            return levels, Verdict.UNKNOWN
        return levels, verdict

    def _take_in(
        self, levels: Levels, evidence: Evidence, volumes: list[tuple[float, float]]
    ) -> Levels:
        (opened, readings, peak, bed), pumped, leachate, empty, marks, loss, content = levels
        interval = evidence.interval
        leachate = leachate or leachate_at_loading(self._batch, evidence)
        first_run = not pumped and any(
            o.value for o in interval.observations if o.sensor in self._pumps
        )
        for _, level in volumes:
            empty = level - leachate if empty is None else empty
            peak = max(peak, level)
        if self._bed:
            weighed = [level for _, level in self._bed.volumes(evidence)]
            bed = max(weighed if bed is None else [bed, *weighed], default=None)
        window = Window(opened, readings + len(volumes), peak, bed)
        # Neither the time nor the amount of an action is exact, so judging starts afresh.
        if first_run or any(action.volume for action in interval.actions):
            window, marks, loss = Window(interval.end), (), None
        return Levels(window, pumped or first_run, leachate, empty, marks, loss, content)

    def _close_window(self, levels: Levels, now: float) -> Levels:
        assert levels.empty is not None and levels.leachate is not None
        window, marks = levels.window, levels.marks
        if levels.pumped:
            lowest = min(window.peak, marks[-1].lowest) if marks else window.peak
            marks = (*marks[1 - WINDOWS_REMEMBERED :], Mark(now, lowest, window.bed))
        loss = _unusual_loss(marks, levels.leachate, levels.loss)
        if levels.loss and not loss:
            marks = marks[-1:]  # or a longer span would find the same loss again
        content = window.peak - levels.empty
        return levels._replace(window=Window(now), marks=marks, loss=loss, content=content)

    def _judge(self, levels: Levels, standing: bool) -> Finding | Verdict:
        content, leachate, loss = levels.content, levels.leachate, levels.loss
        if content is None or leachate is None:
            return Verdict.NORMAL
        limit = self._tank_min + (REFILLED_BY if standing else 0.0)
        if self._tank and self._tank_min and content < limit * leachate:
            return Finding("critical", lambda: _running_out(content, leachate), ("running out",))
        if loss:
            return Finding("critical", lambda: _losing(loss), ("losing",))
        return Verdict.NORMAL


def _unusual_loss(marks: tuple[Mark, ...], leachate: float, known: Loss | None) -> Loss | None:
    if not marks:
        return None
    last = marks[-1]
    if known:
        before = _mark_at(marks, last.time - STILL_LOSING_OVER) or marks[0]
        return known if before.lowest - last.lowest > STILL_LOSING * leachate else None
    for duration, allowed in ALLOWED_LOSS.items():
        middle = _mark_at(marks, last.time - duration)
        first = middle and _mark_at(marks, 2 * middle.time - last.time)
        if middle and first:
            lost, lost_before = middle.lowest - last.lowest, first.lowest - middle.lowest
            if lost - lost_before > allowed * leachate:
                return Loss(lost, last.time - middle.time, _held(middle, last, lost))
    return None


def _mark_at(marks: tuple[Mark, ...], time: float) -> Mark | None:
    return next((mark for mark in reversed(marks) if mark.time <= time), None)


def _held(before: Mark, after: Mark, lost: float) -> bool | None:
    if before.bed is None or after.bed is None:
        return None
    return before.bed - after.bed > lost / 2


def _running_out(content: float, leachate: float) -> str:
    return (
        f"The leachate is running out: about {volume(content)} is left in the tank, of "
        f"{volume(leachate)} at loading. The pump may run dry. Check for a leak or a blocked "
        "drain, then top the tank up with leachate or warm water, and record the amount."
    )


def _losing(loss: Loss) -> str:
    amount = f"{volume(loss.volume)} in {span(loss.duration)}"
    unblock = "pause the pump and clear the floor drain and its sieve"
    inspect = "look for leachate at the door seal, pipes and tank"
    if loss.held_by_bed:
        return f"Leachate is ponding: the bed has held back {amount}. To let it drain, {unblock}."
    if loss.held_by_bed is None:
        what = f"It is leaking, or ponding on the bed: {inspect}; if all is dry, {unblock}."
    else:
        what = f"The bed has not gained it, so it is leaking: {inspect}."
    return (
        f"The tank has lost {amount}, far more than the heap was soaking up. {what} "
        "If someone drew leachate, record that."
    )
