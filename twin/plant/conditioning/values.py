"""What a single number means, before it is compared with the readings around it."""

from twin.plant.sensors import KINDS, Measures, Sensor

# Values just outside these bounds are an instrument's drift around its end of scale.
_TRUE_RANGES = {
    Measures.METHANE_FRACTION: (0.0, 1.0),
    Measures.CO2_FRACTION: (0.0, 1.0),
    Measures.GAS_FLOW: (0.0, float("inf")),
    Measures.PUMP_FLOW: (0.0, float("inf")),
}


class Converter:
    """Applies a sensor's scale, offset and unit."""

    def __init__(self, sensor: Sensor) -> None:
        self.factor, self._offset = sensor.conversion
        self._invalid = {code for code in sensor.invalid if not isinstance(code, str)}
        kind = KINDS[sensor.measures]
        self._lowest = kind.lowest if sensor.counts == "total" else 0.0
        self._highest = kind.highest
        self._true_range = _TRUE_RANGES.get(sensor.measures)
        self._is_switch = sensor.measures is Measures.PUMP_STATE

    def convert(self, sent: float) -> float | None:
        """The value in the twin's own unit; None for an error code or what cannot be."""
        value = sent * self.factor + self._offset
        if sent in self._invalid or not self._lowest <= value <= self._highest:
            return None
        if self._true_range:
            return min(max(value, self._true_range[0]), self._true_range[1])
        return float(value > 0) if self._is_switch else value
