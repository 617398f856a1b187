"""What a calibration can minimise. Importing this loads no numerical library."""

from enum import StrEnum


class Criterion(StrEnum):
    LEAST_SQUARES = "least-squares"
    COUTU = "coutu"
