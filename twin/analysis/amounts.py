"""Amounts in units that suit them, from a bottle's millilitres to a farm box's tonnes."""

from typing import NamedTuple


class Scale(NamedTuple):
    unit: str
    factor: float  # from the twin's own unit

    def number(self, value: float) -> str:
        return figure(value * self.factor)

    def amount(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}"

    def band(self, value: float, low: float, high: float) -> str:
        return f"{self.amount(value)} ({self.number(low)} to {self.number(high)})"


def figure(value: float) -> str:
    """Three significant digits, or the whole number, and never an exponent."""
    size = abs(value)
    decimals = 0 if size >= 99.95 or size < 0.0005 else 1 if size >= 9.995 else 2 + (size < 0.9995)
    return f"{value:z.{decimals}f}"


def gas_scale(largest: float) -> Scale:
    return _fitting(largest / 10, Scale("Nm³", 1), Scale("NL", 1e3), Scale("NmL", 1e6))


def volume_scale(largest: float) -> Scale:
    return _fitting(largest, Scale("m³", 1), Scale("L", 1e3), Scale("mL", 1e6))


def mass_scale(largest: float) -> Scale:
    return _fitting(largest / 2, Scale("t", 1e-3), Scale("kg", 1), Scale("g", 1e3))


def _fitting(size: float, *scales: Scale) -> Scale:
    return next((scale for scale in scales if size * scale.factor >= 1), scales[-1])
