"""How much each parameter moves a model's outputs over time, and which ones move them alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from twin.model.published.interface import Array

COLLINEAR = 0.95  # the cosine beyond which two sensitivity curves count as one shape
_FAINT = 1e-6  # of an output's largest sensitivity: shares of less than this are noise


@dataclass(frozen=True)
class Sensitivity:
    """`derivatives[output][i, k]` is d output / d parameter i, on the k-th of `days`."""

    model: str
    method: str
    days: Array
    parameters: Mapping[str, float]
    units: Mapping[str, str]  # of the outputs
    derivatives: Mapping[str, Array]

    def scaled(self, output: str) -> Array:
        """Parameter times derivative: a hundredth of it is what a change of 1 % does."""
        return np.array(list(self.parameters.values()))[:, np.newaxis] * self.derivatives[output]

    def ranking(self, output: str, scaled: bool = True) -> dict[str, float]:
        """Each parameter's share of the sensitivity of the whole run, the largest first."""
        sizes = np.abs(self.scaled(output) if scaled else self.derivatives[output]).sum(axis=1)
        shares = zip(self.parameters, (sizes / (sizes.sum() or 1.0)).tolist(), strict=True)
        return dict(sorted(shares, key=lambda pair: -pair[1]))

    def shares(self, output: str) -> Array:
        """Each parameter's share of the unscaled derivatives, day by day, as Coutu plots them."""
        sizes = np.abs(self.derivatives[output])
        total = sizes.sum(axis=0)
        return sizes / np.where(total > _FAINT * total.max(), total, np.inf)

    def collinear(self, output: str) -> list[tuple[str, str, float]]:
        """Pairs that move `output` in nearly the same or the opposite way, with their cosine."""
        derivatives, ranking = self.derivatives[output], self.ranking(output)
        shapes = {
            name: curve / np.linalg.norm(curve)
            for name, curve in zip(self.parameters, derivatives, strict=True)
            if ranking[name] > _FAINT
        }
        pairs = [(a, b, float(shapes[a] @ shapes[b])) for a, b in combinations(shapes, 2)]
        return sorted((p for p in pairs if abs(p[2]) > COLLINEAR), key=lambda p: -abs(p[2]))

    @property
    def columns(self) -> dict[str, Array]:
        return {"day": self.days} | {
            f"d{output}/d{name}": curve
            for output, curves in self.derivatives.items()
            for name, curve in zip(self.parameters, curves, strict=True)
        }
