"""`vfa_high` and `souring`: acid in the bed, as the estimator sees it."""

from typing import NamedTuple

from twin.alerts.rule import Evidence, Finding, Severity, Situation, Verdict
from twin.estimation.results import SOUR_PH
from twin.plant.config import Reactor
from twin.plant.observations import Observation
from twin.plant.sensors import Measures
from twin.plant.units import HOUR

HEALTHY_PH = 6.7
VFA_CLEARS_AT = 0.8  # of the limit
PROBABILITY_CLEARS_AT = 0.4  # of the limit

# When one of these sensors fails, the estimate drifts towards acid for no reason in the bed.
_WITNESSES = (
    Measures.GAS_VOLUME,
    Measures.GAS_FLOW,
    Measures.METHANE_VOLUME,
    Measures.METHANE_FRACTION,
    Measures.CO2_FRACTION,
    Measures.PH,
)
# Tank values that speak of acid by themselves.
ACID_TANK_PH = 6.8
ACID_TANK_VFA = 4.0  # g/L


class Samples(NamedTuple):
    """The newest direct measurements of the leachate."""

    ph: Observation | None = None
    vfa: Observation | None = None

    def updated(self, evidence: Evidence) -> "Samples":
        ph, vfa = self
        for observation in evidence.interval.observations:
            if observation.measures is Measures.PH:
                ph = observation
            elif observation.measures is Measures.VFA:
                vfa = observation
        return Samples(ph, vfa)

    def show_acid(self, doubted: frozenset[str]) -> bool:
        ph, vfa = self
        by_ph = ph is not None and ph.sensor not in doubted and ph.value < ACID_TANK_PH
        return by_ph or (vfa is not None and vfa.value > ACID_TANK_VFA)


class _AcidRule:
    """Holds its alert back while the estimate rests on a failed sensor and no sample backs it."""

    def __init__(self, reactor: Reactor) -> None:
        self._limits = reactor.limits
        self._witnesses = frozenset(reactor.sensors_of(*_WITNESSES))

    def start(self) -> Samples:
        return Samples()

    def check(
        self, memory: Samples, evidence: Evidence, situation: Situation
    ) -> tuple[Samples, Finding | Verdict]:
        samples = memory.updated(evidence)
        if situation.doubted & self._witnesses and not samples.show_acid(situation.doubted):
            return samples, Verdict.UNKNOWN
        return samples, self._judge(evidence, situation.standing)

    def _judge(self, evidence: Evidence, standing: bool) -> Finding | Verdict:
        raise NotImplementedError


class VfaHigh(_AcidRule):
    name = "vfa_high"
    on_delay = 2 * HOUR
    off_delay = 6 * HOUR

    def _judge(self, evidence: Evidence, standing: bool) -> Finding | Verdict:
        limit = self._limits.vfa * (VFA_CLEARS_AT if standing else 1)
        if evidence.estimate["vfa_immobile"] <= limit:
            return Verdict.NORMAL
        return Finding("warning", lambda: self._explain(evidence))

    def _explain(self, evidence: Evidence) -> str:
        estimate = evidence.estimate
        is_healthy = estimate["ph_immobile"] >= HEALTHY_PH
        comfort = (
            "A peak in the first days is normal if it comes down again. " if is_healthy else ""
        )
        return (
            f"VFA in the bed is about {estimate['vfa_immobile']:.1f} g/L "
            f"({estimate['vfa_immobile_low']:.1f} to {estimate['vfa_immobile_high']:.1f}), above "
            f"the limit of {self._limits.vfa:g} g/L, at pH {estimate['ph_immobile']:.1f}. "
            f"{comfort}Have a leachate sample tested for VFA and alkalinity today, and keep "
            "bicarbonate at hand."
        )


class Souring(_AcidRule):
    name = "souring"
    on_delay = 1 * HOUR
    off_delay = 12 * HOUR

    def _judge(self, evidence: Evidence, standing: bool) -> Finding | Verdict:
        limit = self._limits.souring_probability * (PROBABILITY_CLEARS_AT if standing else 1)
        if evidence.estimate["souring_probability"] < limit:
            return Verdict.NORMAL
        severity: Severity = "critical" if evidence.estimate["ph_immobile"] < SOUR_PH else "warning"
        return Finding(severity, lambda: self._explain(evidence))

    def _explain(self, evidence: Evidence) -> str:
        estimate = evidence.estimate
        ph, vfa = estimate["ph_immobile"], estimate["vfa_immobile"]
        if ph < SOUR_PH:
            happening = f"The bed has turned sour, which stops methane: its pH is about {ph:.1f}"
        else:
            happening = (
                f"The bed is on course to sour ({100 * estimate['souring_probability']:.0f} % "
                f"chance of a pH below {SOUR_PH} within a week): its pH is about {ph:.1f}"
            )
        return f"{happening}, with {vfa:.1f} g/L of VFA. {evidence.remedy().advice}"
