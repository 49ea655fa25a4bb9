"""Multiple imputation: each gap is drawn several times from a Gaussian mixture of the columns.

One Gaussian would put a row with a gap between the clusters. The mixture has more components than most tables have
clusters, and is fitted by stochastic EM, in which a row's component depends on its observed cells alone.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from lcviz.style import subsample
from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.checkpoints import checkpoint

_COMPONENTS, _ROWS_A_COMPONENT = 8, 15
_STEPS = 20
_MOST_ROWS = 2000  # That the mixture is fitted to
_CELLS_A_BATCH = 2_000_000


class GapModel(NamedTuple):
    """Gaussians with one covariance, for standardised columns."""

    columns: Ints  # (p,) their places among the columns that were chosen
    centre: Floats
    scale: Floats
    weights: Floats  # (K,)
    means: Floats  # (K, p)
    precision: Floats  # (p, p)

    def draws(self, values: Floats, count: int, random: np.random.Generator) -> Iterator[tuple[Ints, Floats]]:
        """In batches: which of the rows with gaps, and (count, rows, p) copies of them with the gaps filled."""
        sizes = np.isnan(values).sum(axis=1)
        batch = max(_CELLS_A_BATCH // (values.shape[1] * max(count, _COMPONENTS, sizes.max())), 1)
        for size in np.unique(sizes[sizes > 0]):
            places = np.flatnonzero(sizes == size)
            for rows in np.array_split(places, -(-len(places) // batch)):
                checkpoint()
                standard = (values[rows] - self.centre) / self.scale
                yield rows, self.centre + self.scale * self._conditional_draws(standard, size, count, random)

    def filled(self, values: Floats, random: np.random.Generator) -> Floats:
        """A copy of all the chosen columns, with one draw in each gap of the model's own."""
        result = values.copy()
        for rows, drawn in self.draws(values[:, self.columns], 1, random):
            result[np.ix_(rows, self.columns)] = drawn[0]
        return result

    def _conditional_draws(self, rows: Floats, size: int, count: int, random: np.random.Generator) -> Floats:
        """For rows with `size` gaps each. Given the rest, the gaps have the inverse of their block of the precision."""
        is_gap, each = np.isnan(rows), np.arange(len(rows))[:, None]
        gaps = np.nonzero(is_gap)[1].reshape(-1, size)
        covariances = np.linalg.inv(self.precision[gaps[:, :, None], gaps[:, None]])
        offsets = np.where(is_gap[:, None], 0, rows[:, None] - self.means)  # (n, K, p)
        pulls = offsets @ self.precision
        on_gaps = np.take_along_axis(pulls, gaps[:, None], axis=2)
        shifts = on_gaps @ covariances
        squares = (offsets * pulls).sum(axis=2) - (shifts * on_gaps).sum(axis=2)
        shares = scipy.special.softmax(np.log(self.weights) - squares / 2, axis=1).cumsum(axis=1)
        # Stratified sampling of the components
        chances = (random.random((len(rows), 1)) + np.arange(count) / count) % 1
        components = (chances[:, :, None] > shares[:, None, :-1]).sum(axis=2)
        noise = random.normal(size=(len(rows), count, size)) @ np.linalg.cholesky(covariances).transpose(0, 2, 1)
        drawn = self.means[components[:, :, None], gaps[:, None]] - shifts[each, components] + noise
        filled = np.repeat(rows[None], count, axis=0)
        filled[:, each, gaps] = drawn.transpose(1, 0, 2)
        return filled


def gap_model(values: Floats, columns: Ints) -> GapModel:
    """For these columns of values with NaN for the gaps. Each of them must have some value."""
    from sklearn.cluster import KMeans  # Slow to import, and most tables have no gaps.

    values = values[:, columns]
    centre, deviations = np.nanmean(values, axis=0), np.nanstd(values, axis=0)
    scale, random = np.where(deviations > 0, deviations, 1), np.random.default_rng(0)
    values = values[subsample(len(values), _MOST_ROWS)]
    rows, (size, width) = np.nan_to_num((values - centre) / scale), values.shape
    count = min(_COMPONENTS, max(size // _ROWS_A_COMPONENT, 1), len(np.unique(rows, axis=0)))
    shares = np.eye(count)[KMeans(count, n_init=1, random_state=0).fit_predict(rows)] + 1e-9
    for _ in range(_STEPS):
        sizes = shares.sum(axis=0)
        means = shares.T @ rows / sizes[:, None]
        scatter = rows.T @ rows - (means.T * sizes) @ means
        # With many columns for the rows, the correlations are shrunk.
        variances = np.diag(scatter) / size + 1e-4
        precision = np.linalg.inv((scatter + np.diag(width * np.minimum(width / size, 1) * variances + 1e-4)) / size)
        model = GapModel(columns, centre, scale, sizes / size, means, precision)
        for places, filled in model.draws(values, 1, random):
            rows[places] = (filled[0] - centre) / scale
        pulls = means @ precision
        shares = scipy.special.softmax(np.log(sizes) + rows @ pulls.T - (pulls * means).sum(axis=1) / 2, axis=1) + 1e-9
        checkpoint()
    return model
