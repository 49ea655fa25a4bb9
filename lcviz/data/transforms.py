"""The logarithm and asinh, which make a strongly skewed column of measurements fit for scaling and PCA."""

from typing import NamedTuple, Self

import numpy as np

from lcviz_core.arrays import Floats

KINDS = ("log", "asinh")
_STRONG_SKEW = 1.5  # A gamma of shape 2 has 1.4, and is log-concave as it is.
FEWEST_VALUES = 20


class Transform(NamedTuple):
    """log(x), or asinh(x / cofactor). That is linear near zero and logarithmic beyond, so it takes any number."""

    kind: str
    cofactor: float = 1.0

    @classmethod
    def fitted(cls, kind: str, values: Floats) -> Self:
        """The cofactor is the lower quartile of the sizes that are not zero, so the column's unit does not matter.

        Negative values show the noise round zero. A cofactor below its deviation would split that peak in two.
        """
        sizes = np.abs(values[values != 0])
        if kind != "asinh" or len(sizes) == 0:
            return cls(kind)
        noise = 2 * np.median(-values[values < 0]) if (values < 0).any() else 0.0
        return cls(kind, float(max(np.quantile(sizes, 0.25), noise)))

    def apply(self, values: Floats) -> Floats:
        return np.asarray(np.log(values) if self.kind == "log" else np.arcsinh(values / self.cofactor))

    def log_slope(self, values: Floats) -> Floats:
        return np.asarray(-np.log(values if self.kind == "log" else np.hypot(values, self.cofactor)))


def suggested_kind(values: Floats) -> str | None:
    """The transform for a strongly skewed column, if it takes away at least half of the skew."""
    values = values[np.isfinite(values)]
    if len(np.unique(values)) < FEWEST_VALUES or not (before := _skewness(values)) > _STRONG_SKEW:
        return None
    # Heavy tails on both sides give a large skewness by chance, and asinh would then make two peaks of one.
    low, median, high = np.quantile(values, [0.02, 0.5, 0.98])
    if values.min() < 0 and high - median < 2 * (median - low):
        return None
    kind = "log" if values.min() > 0 else "asinh"
    return kind if abs(_skewness(Transform.fitted(kind, values).apply(values))) < before / 2 else None


def _skewness(values: Floats) -> float:
    """SciPy's takes twenty times as long on a short column, and a table may have thousands."""
    centred = values - values.mean()
    centred /= np.abs(centred).max() or 1
    return float(np.mean(centred**3) / (np.mean(centred**2) ** 1.5 or 1))
