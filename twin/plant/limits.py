"""The limits at which alerts are raised."""

from twin.plant.documents import Section
from twin.plant.units import Concentration


class Limits(Section):
    vfa: Concentration = 6.0
