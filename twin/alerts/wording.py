"""Figures as an operator would say them."""

from datetime import datetime
from zoneinfo import ZoneInfo

from twin.plant.units import DAY, HOUR, MINUTE


def span(seconds: float) -> str:
    if seconds < 1.5 * HOUR:
        return f"{max(seconds / MINUTE, 1):.0f} min"
    if seconds < 2 * DAY:
        return f"{round(seconds / HOUR, 1 if seconds < 10 * HOUR else 0):g} h"
    return f"{round(seconds / DAY, 1):g} days"


def volume(cubic_metres: float) -> str:
    if cubic_metres >= 1:
        return f"{round(cubic_metres, 1):g} m³"
    if cubic_metres >= 1e-3:
        return f"{cubic_metres * 1e3:.3g} L"
    return f"{max(cubic_metres, 0) * 1e6:.0f} mL"


def moment(time: float, zone: ZoneInfo) -> str:
    local = datetime.fromtimestamp(time, zone)
    return f"{local:%H:%M} on {local.day} {local:%b}"
