"""`pump_stopped`: recirculation has missed its rhythm, or the pump runs and moves nothing."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

from twin.alerts.rhythm import Rhythm
from twin.alerts.rule import Evidence, Finding, Situation, Verdict
from twin.alerts.tank import bed_gauge, leachate_at_loading, tank_gauge
from twin.alerts.wording import moment, span, volume
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.sensors import Measures
from twin.plant.units import HOUR, MINUTE

RUNNING_ABOVE = 0.05  # of the rated flow
SHORTEST_LIMIT = 2 * HOUR
LIMIT_WHILE_LEARNING = 26 * HOUR  # lets a pump that runs once a day pass
CONTINUOUS_AFTER = 6 * HOUR

SWING_WINDOW = 1.5 * HOUR  # at least; a window runs from one start of the pump to a later one
SWINGS_REMEMBERED = 6
VISIBLE_SWING = 0.01  # of the leachate; a smaller one may be the gauge's noise
FLAT_BELOW = 0.35  # of the usual swing
FLAT_WINDOWS = 2


class Runs(NamedTuple):
    running: bool
    since: float  # when it last started or stopped, or its reports came back
    pauses: Rhythm = Rhythm()
    continuous: bool = False  # its last run was so long that any stop is unusual


class Swing(NamedTuple):
    """How far the tank falls when the pump runs."""

    opened: float
    level: float = float("-inf")
    peak: float = float("-inf")
    fall: float = 0.0
    earlier: tuple[float, ...] = ()  # the falls of recent sound windows
    usual: float = 0.0
    flat_windows: int = 0


class Pumping(NamedTuple):
    runs: Runs
    swing: Swing
    heard: float  # the newest reading of any sensor
    leachate: float | None = None


class PumpStopped:
    name = "pump_stopped"
    on_delay = 0.0  # the allowed pause is the delay
    off_delay = 30 * MINUTE

    def __init__(self, reactor: Reactor, batch: Batch, zone: ZoneInfo) -> None:
        flow_meters = reactor.sensors_of(Measures.PUMP_FLOW)
        self._sensor = next(iter(flow_meters + reactor.sensors_of(Measures.PUMP_STATE)), None)
        self._on_above = RUNNING_ABOVE * (reactor.pump_flow or 0.0) if flow_meters else 0.5
        self._gauge = tank_gauge(reactor) or bed_gauge(reactor)
        self._stated_pause = reactor.limits.pump_pause
        self._batch, self._zone = batch, zone

    def start(self) -> Pumping:
        loaded = self._batch.start.timestamp()
        return Pumping(Runs(False, loaded), Swing(loaded), loaded)

    def check(
        self, memory: Pumping, evidence: Evidence, situation: Situation
    ) -> tuple[Pumping, Finding | Verdict]:
        if self._sensor is None:
            return memory, Verdict.NORMAL
        heard = evidence.readings[-1].time if evidence.readings else memory.heard
        leachate = memory.leachate or leachate_at_loading(self._batch, evidence)
        runs, started = self._follow_runs(memory.runs, evidence)
        swing = self._follow_swing(memory.swing, evidence, started, leachate, situation)

        if self._sensor in situation.doubted:
            # The pump may be running unseen, so its pause is counted afresh.
            if not situation.standing:
                runs = runs._replace(since=evidence.interval.end)
            return Pumping(runs, swing, heard, leachate), Verdict.UNKNOWN
        memory = Pumping(runs, swing, heard, leachate)
        if not runs.running and heard - runs.since > self._longest_pause(runs):
            return memory, Finding("critical", lambda: self._stopped(runs))
        if swing.flat_windows >= FLAT_WINDOWS:
            return memory, Finding("critical", lambda: self._moves_nothing(swing))
        return memory, Verdict.NORMAL

    def _follow_runs(self, runs: Runs, evidence: Evidence) -> tuple[Runs, float | None]:
        """The runs after this step, and when the pump last started in it."""
        started = None
        for observation in evidence.interval.observations:
            if observation.sensor != self._sensor:
                continue
            time, running = observation.time, observation.value > self._on_above
            lasted = time - runs.since
            if running and not runs.running:
                runs, started = Runs(True, time, runs.pauses.after(lasted, time)), time
            elif runs.running and not running:
                runs = Runs(False, time, runs.pauses, lasted > CONTINUOUS_AFTER)
        return runs, started

    def _longest_pause(self, runs: Runs) -> float:
        if self._stated_pause:
            return self._stated_pause
        if runs.pauses.usual is not None:
            return max(SHORTEST_LIMIT, 1.5 * runs.pauses.usual + 30 * MINUTE)
        never_paused = runs.continuous and max(runs.pauses.longest, default=0) < SHORTEST_LIMIT
        return SHORTEST_LIMIT if never_paused else LIMIT_WHILE_LEARNING

    def _follow_swing(
        self,
        swing: Swing,
        evidence: Evidence,
        started: float | None,
        leachate: float,
        situation: Situation,
    ) -> Swing:
        if self._gauge is None:
            return swing
        opened, level, peak, fall, earlier, usual, flat_windows = swing
        if self._gauge.sensor in situation.doubted:
            kept = flat_windows if situation.standing else 0
            return Swing(evidence.interval.end, earlier=earlier, usual=usual, flat_windows=kept)
        for _, level in self._gauge.volumes(evidence):
            if level > peak:
                peak = level
            elif peak - level > fall:
                fall = peak - level
        flat = usual > VISIBLE_SWING * leachate and fall < FLAT_BELOW * usual
        if started is None or started - opened < SWING_WINDOW:
            return Swing(opened, level, peak, fall, earlier, usual, flat_windows if flat else 0)
        if flat:
            return Swing(started, level, level, 0.0, earlier, usual, flat_windows + 1)
        earlier = (*earlier[1 - SWINGS_REMEMBERED :], fall)
        # The second smallest: a dry heap's first swings are large, and one window may be cut short.
        return Swing(
            started, level, level, 0.0, earlier, sorted(earlier)[1] if earlier[2:] else 0.0
        )

    def _stopped(self, runs: Runs) -> str:
        if self._stated_pause:
            usually = f"; it may pause for {span(self._stated_pause)}"
        elif runs.pauses.usual is not None:
            usually = f"; it usually pauses for at most {span(runs.pauses.usual)}"
        else:
            usually = ""
        return (
            f"The leachate pump has not run since {moment(runs.since, self._zone)}{usually}. "
            "Without recirculation, acid stays in the bed. "
            "Check the pump's power, motor protection, timer and dry-run switch."
        )

    def _moves_nothing(self, swing: Swing) -> str:
        return (
            "The leachate pump reports that it runs, but little or nothing is moving: a run "
            f"usually takes about {volume(swing.usual)} from the tank, and the last runs took "
            f"less than {volume(FLAT_BELOW * swing.usual)}. Check for a blocked strainer or "
            "nozzles, a closed valve, and air in the pump."
        )
