"""What is not known at loading, and how a batch may stray from the model: the filter's tuning.

Each entry is one cause that moves some states together, with the standard deviation of their
relative change. So one tuning serves a bottle and a farm box.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from twin.estimation.loading import feedstock_of, potential_of
from twin.model import states as s
from twin.plant.batch import Batch, Leachate


class Cause(NamedTuple):
    states: Sequence[int]
    deviation: float


class Mode(IntEnum):
    """The ways in which a batch can be running."""

    STEADY = 0
    POISONED = 1  # the methanogens' activity is changing fast
    SHIFTING = 2  # so is hydrolysis
    PROBE_DRIFTING = 3  # so is the error of a pH probe


def _bed(*species: int) -> list[int]:
    return [first + place for first in species for place in (s.IMMOBILE, s.MOBILE)]


def _tank(*species: int) -> list[int]:
    return [first + s.TANK for first in species]


def _all(*species: int) -> list[int]:
    return _bed(*species) + _tank(*species)


_ORGANIC = [s.SOLIDS_FAST, s.SOLIDS_SLOW, *_bed(s.SUBSTRATE)]

AT_LOADING = {
    "potential": Cause(_ORGANIC, 0.11),
    "fast solids": Cause([s.SOLIDS_FAST], 0.12),
    "dissolved": Cause(_bed(s.SUBSTRATE), 0.6),
    "hydrolysis": Cause([s.FAST_RATE, s.SLOW_RATE], 0.22),
    "fast hydrolysis": Cause([s.FAST_RATE], 0.25),
    "slow hydrolysis": Cause([s.SLOW_RATE], 0.2),
    "acidogens": Cause(_all(s.ACIDOGENS), 0.3),
    "methanogens": Cause(_all(s.METHANOGENS), 0.48),
    "bed's methanogens": Cause(_bed(s.METHANOGENS), 0.35),
    "tank's methanogens": Cause(_tank(s.METHANOGENS), 0.25),
    "bed's acids": Cause(_bed(s.VFA), 0.25),
    "bed's buffer": Cause(_bed(s.CATIONS, s.CARBON), 0.12),
    "bed's carbon": Cause(_bed(s.CARBON), 0.05),
    "tank's acids": Cause(_tank(s.VFA), 0.1),
    "tank's buffer": Cause(_tank(s.CATIONS, s.CARBON), 0.03),
    "bed's water": Cause([s.WATER + s.IMMOBILE], 0.03),
    "leachate": Cause(_tank(s.WATER, *s.SOLUTES), 0.01),
    "growth": Cause([s.GROWTH], 0.2),
    "affinity": Cause([s.AFFINITY], 0.25),
    "acid tolerance": Cause([s.ACID_TOLERANCE], 0.1),
    "contact": Cause([s.CONTACT], 0.2),
    "exchange": Cause([s.EXCHANGE], 0.55),
    "ammonia": Cause([s.AMMONIA_YIELD], 0.2),
    "CO2": Cause([s.CO2_YIELD], 0.03),
    "hydrogen": Cause([s.HYDROGEN_SHARE], 0.06),
    "pores": Cause([s.PORE_SPACE], 0.04),
}
LAG_ERROR = 0.8  # in the colonised share of solids that are all but bare
# The causes along which the first guess is split into hypotheses, and into how many.
SPLIT = {"methanogens": 3, "hydrolysis": 2}

# In a day. Over other spans the deviation goes with the square root of time.
DRIFT = {
    "fast hydrolysis": Cause([s.FAST_RATE], 0.05),
    "slow hydrolysis": Cause([s.SLOW_RATE], 0.02),
    "activity": Cause([s.ACTIVITY], 0.025),
    "acidogens": Cause(_all(s.ACIDOGENS), 0.05),
    "acid tolerance": Cause([s.ACID_TOLERANCE], 0.015),
    "hydrogen": Cause([s.HYDROGEN_SHARE], 0.02),
    "bed's acids": Cause(_bed(s.VFA), 0.008),
    "tank's acids": Cause(_tank(s.VFA), 0.008),
    "buffer": Cause(_all(s.CATIONS, s.CARBON), 0.005),
    "bed's carbon": Cause(_bed(s.CARBON), 0.05),
    "tank's carbon": Cause(_tank(s.CARBON), 0.02),
    "contact": Cause([s.CONTACT], 0.015),
    "CO2": Cause([s.CO2_YIELD], 0.005),
    "pores": Cause([s.PORE_SPACE], 0.01),
    "leachate": Cause(_tank(s.WATER, *s.SOLUTES), 0.003),
}
FURTHER_DRIFT = {
    Mode.POISONED: [Cause([s.ACTIVITY], 1.2)],
    Mode.SHIFTING: [
        Cause([s.FAST_RATE, s.SLOW_RATE], 0.25),
        Cause([s.FAST_RATE], 0.25),
        Cause([s.SOLIDS_FAST], 0.05),
    ],
}
# How often a day a steady batch enters each other mode, and how often it returns from one.
ONSET = {Mode.POISONED: 0.015, Mode.SHIFTING: 0.003, Mode.PROBE_DRIFTING: 0.002}
RETURN = 0.7
ACTION_ERROR = 0.25  # of the amount that an operator has recorded
PROBE_RUNAWAY = 0.3  # pH in a day, of a probe that is failing
UNEXPLAINED_GAS = 0.012  # of a day's gas, in a day

# Added when the filter has lost track.
LOST = [
    Cause(_all(s.VFA), 0.5),
    Cause([s.ACTIVITY], 0.8),
    Cause([s.FAST_RATE, s.SLOW_RATE], 0.4),
    Cause(_ORGANIC, 0.2),
    Cause(_all(s.CATIONS, s.CARBON), 0.15),
]


def at_loading(batch: Batch, colonised: float) -> dict[str, Cause]:
    """AT_LOADING, widened for what the batch file leaves to the feedstock library."""
    potentials, doubts = [], []
    for solid in batch.solids:
        kind = feedstock_of(solid)
        unstated = (solid.total_solids, solid.volatile_solids).count(None)
        variety = kind.variety if solid.methane_potential is None else 0.0
        potentials.append(potential_of(solid.mass, kind))
        doubts.append(math.hypot(variety, kind.variety * unstated / 2))
    causes = dict(AT_LOADING)
    doubt = math.hypot(*np.multiply(potentials, doubts)) / (sum(potentials) + 1e-30)
    causes["unstated solids"] = Cause(_ORGANIC, doubt)
    causes["lag"] = Cause([s.COLONISATION], LAG_ERROR * (1 - colonised))
    leachate = batch.leachate or Leachate()
    if leachate.volume is None:
        causes["unstated volume"] = Cause(_tank(s.WATER, *s.SOLUTES), 0.3)
    if leachate.vfa is None:
        causes["unstated acids"] = Cause(_tank(s.VFA), 0.7)
    if leachate.alkalinity is None:
        causes["unstated buffer"] = Cause(_tank(s.CATIONS, s.CARBON), 0.35)
    return causes
