"""Multiple imputation: each gap is drawn from a Gaussian mixture of the columns, given the rest of its row.

One Gaussian would put a row with a gap between the clusters. More components than the observed cells support would
invent clusters, so their number is chosen by BIC. The mixture is fitted by stochastic EM.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from lcviz_core.arrays import Floats, Ints
from lcviz_core.compute.checkpoints import checkpoint
from lcviz_core.compute.sequences import even_draws
from lcviz_core.mixture.canonical import row_order

_COMPONENTS = (1, 2, 4, 8)  # Tried in turn
_ROWS_A_COMPONENT = 15
_CELLS_A_BATCH = 2_000_000


class _Conditional(NamedTuple):
    """The distribution of the s gaps in each of n standardised rows, given their other cells."""

    gaps: Ints  # (n, s) their columns
    log_terms: Floats  # (n, K) the log of each component's weight times its density at the other cells
    means: Floats  # (n, K, s)
    covariances: Floats  # (n, s, s)

    def draws(self, chances: Floats, noise: Floats) -> Floats:
        """(count, n, s), from (count, n) uniform numbers and (count, n, s) standard normal ones."""
        shares = scipy.special.softmax(self.log_terms, axis=1).cumsum(axis=1)
        components = (chances[..., None] > shares[:, :-1]).sum(axis=2)
        spread = np.einsum("nij,cnj->cni", np.linalg.cholesky(self.covariances), noise)
        return np.asarray(self.means[np.arange(len(self.gaps)), components] + spread)


class GapModel(NamedTuple):
    """Gaussians with one covariance, for standardised columns."""

    columns: Ints  # (p,) their places among the columns that were chosen
    centre: Floats
    scale: Floats
    weights: Floats  # (K,)
    means: Floats  # (K, p)
    precision: Floats  # (p, p)

    def filled(self, values: Floats) -> Floats:
        """A copy of all the chosen columns, with one random draw in each gap of the model's own."""
        result = values.copy()
        rows = np.flatnonzero(np.isnan(values[:, self.columns]).any(axis=1))
        rows = rows[row_order(values[np.ix_(rows, self.columns)])]
        own = values[np.ix_(rows, self.columns)]
        drawn = self._filled((own - self.centre) / self.scale, np.random.default_rng(0))[0]
        result[np.ix_(rows, self.columns)] = np.where(np.isnan(own), self.centre + self.scale * drawn, own)
        return result

    def spread_draws(self, values: Floats, count: int) -> Iterator[tuple[Ints, Floats]]:
        """In batches: some rows, and (count, rows, p) copies of their own columns with the gaps filled.

        The draws spread evenly over each row's distribution, and depend on no other row.
        """
        standard = (values[:, self.columns] - self.centre) / self.scale
        chances = (np.arange(count)[:, None] + 0.5) / count
        noise = scipy.special.ndtri(even_draws(count, len(self.columns)))
        noise -= noise.mean(axis=0)
        for rows, conditional in self._conditionals(standard, count):
            filled = np.repeat(standard[None, rows], count, axis=0)
            drawn = conditional.draws(chances.repeat(len(rows), axis=1), noise[:, conditional.gaps])
            filled[:, np.arange(len(rows))[:, None], conditional.gaps] = drawn
            yield rows, self.centre + self.scale * filled

    def _filled(self, standard: Floats, random: np.random.Generator) -> tuple[Floats, float]:
        """With one draw in each gap; and the log-likelihood of the other cells, up to a constant."""
        filled = standard.copy()
        log_likelihood = len(standard) * np.linalg.slogdet(self.precision)[1] / 2
        for rows, conditional in self._conditionals(standard, 1):
            noise = random.normal(size=(1, *conditional.gaps.shape))
            filled[rows[:, None], conditional.gaps] = conditional.draws(random.random((1, len(rows))), noise)[0]
            log_likelihood += np.logaddexp.reduce(conditional.log_terms, axis=1).sum()
        return filled, float(log_likelihood)

    def _conditionals(self, standard: Floats, count: int) -> Iterator[tuple[Ints, _Conditional]]:
        """For batches of rows with equally many gaps, small enough for `count` copies of each."""
        sizes = np.isnan(standard).sum(axis=1)
        for size in np.unique(sizes):
            places = np.flatnonzero(sizes == size)
            batch = max(_CELLS_A_BATCH // (standard.shape[1] * max(count, len(self.weights), size)), 1)
            for rows in np.array_split(places, -(-len(places) // batch)):
                checkpoint()
                yield rows, self._conditional(standard[rows], size)

    def _conditional(self, rows: Floats, size: int) -> _Conditional:
        """Given the rest of their row, the gaps have the inverse of their block of the precision as covariance."""
        is_gap = np.isnan(rows)
        gaps = np.nonzero(is_gap)[1].reshape(len(rows), size)
        covariances = np.linalg.inv(self.precision[gaps[:, :, None], gaps[:, None]])
        offsets = np.where(is_gap[:, None], 0, rows[:, None] - self.means)  # (n, K, p)
        pulls = (offsets.reshape(-1, rows.shape[1]) @ self.precision).reshape(offsets.shape)
        on_gaps = np.take_along_axis(pulls, gaps[:, None], axis=2)
        shifts = on_gaps @ covariances
        squares = (offsets * pulls).sum(axis=2) - (shifts * on_gaps).sum(axis=2)
        log_terms = np.log(self.weights) + (np.linalg.slogdet(covariances)[1][:, None] - squares) / 2
        means = self.means.T[gaps].transpose(0, 2, 1) - shifts
        return _Conditional(gaps, log_terms, means, np.asarray(covariances))


def gap_model(values: Floats, columns: Ints) -> GapModel:
    """From (n, p) values of these columns, with NaN for the gaps. Each column must have some value."""
    from sklearn.cluster import KMeans  # Slow to import, and most tables have no gaps.

    size, width = values.shape
    centre = np.nanmean(values, axis=0)
    deviations = np.nanstd(values, axis=0)
    scale = np.where(deviations > 0, deviations, 1)
    standard = ((values - centre) / scale).round(8)  # So that a column's unit cannot tip a draw
    filled = np.nan_to_num(standard)
    random = np.random.default_rng(0)
    steps = round(10 + 40 * np.isnan(values).mean())  # EM is the slower, the more is missing.
    scored: list[tuple[float, GapModel]] = []
    for count in _COMPONENTS:
        if count > 1 and min(size // _ROWS_A_COMPONENT, len(np.unique(filled, axis=0))) < count:
            break
        shares = np.eye(count)[KMeans(count, n_init=1, random_state=0).fit_predict(filled)]
        for _ in range(steps):
            model = GapModel(columns, centre, scale, *_maximised(filled, shares + 1e-9))
            filled, log_likelihood = model._filled(standard, random)
            pulls = model.means @ model.precision
            log_terms = np.log(model.weights) + filled @ pulls.T - (pulls * model.means).sum(axis=1) / 2
            shares = scipy.special.softmax(log_terms, axis=1)
        scored.append((log_likelihood - count * (width + 1) / 2 * np.log(size), model))
        if len(scored) > 1 and scored[-1][0] < scored[-2][0]:
            break
    return max(scored, key=lambda pair: pair[0])[1]


def _maximised(rows: Floats, shares: Floats) -> tuple[Floats, Floats, Floats]:
    """The weights, the means and the precision, from each row's (n, K) shares in the components."""
    size, width = rows.shape
    sizes = shares.sum(axis=0)
    means = shares.T @ rows / sizes[:, None]
    scatter = rows.T @ rows - (means.T * sizes) @ means
    # With many columns for the rows, the correlations are shrunk.
    shrinkage = width * min(width / size, 1) * (np.diag(scatter) / size + 1e-4) + 1e-4
    return sizes / size, means, np.linalg.inv((scatter + np.diag(shrinkage)) / size)
