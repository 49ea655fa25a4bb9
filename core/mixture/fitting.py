"""The default fit of a mixture: search among parametric mixtures, run EM on tents from the best, and calibrate."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from lcviz_core.arrays import Bools, Floats, dot
from lcviz_core.compute.lazy import last_of
from lcviz_core.errors import InputError
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture import em, selection
from lcviz_core.mixture.data import MixtureData
from lcviz_core.mixture.parametric import ParametricMixture, with_known
from lcviz_core.mixture.predictive import predictive_density
from lcviz_core.mixture.search import Candidate, Search, run_in_turn
from lcviz_core.mixture.single import at_least_as_likely_as_one
from lcviz_core.mixture.snapshot import MixtureSnapshot

# A fit yields None while it has no mixture to show yet, so that a caller can pause or cancel it.
Steps = Iterator[MixtureSnapshot | None]

_MAX_STEPPING_DIMENSION = 3
_MAX_STRAY_CLUSTER = 0.02  # A cluster of far rows that is larger than this share is not reported as outliers.
_ALTERNATIVES = 4
_BACKGROUND_STEPS = 10  # Of EM for one weight, which settles in a few


@dataclass(frozen=True, eq=False)
class MixtureFitter:
    search: Search
    max_iter: int
    tolerance: float | None

    def steps(self, count: int | None) -> Steps:
        """With `count` clusters, or with as many as the data supports."""
        search, least, scores, notes = self.search, self._least_count, dict[int, float](), []
        if count is None:
            count, scores = yield from self.choose_count()
        spare = yield from self._has_spare_cluster(count, least)
        count -= spare
        while not (candidates := (yield from search.candidates(count))):
            if count <= least:
                raise InputError(
                    "No mixture could be fitted to these rows. Leave out those with extreme values or weights."
                )
            count -= 1
            notes.append("A component collapsed onto a few rows from every start, and was dropped. Ask for fewer.")
        fitter, best = self, selection.ranked(candidates)[0]
        if search.data.has_spikes and not selection.is_clear(search, best):
            # Nothing else divides the rows well, so a spike may be a cluster by itself.
            sharp = replace(self, search=search.with_sharp_spikes())
            if candidates := (yield from sharp.search.candidates(count)):
                fitter, best = sharp, selection.ranked(candidates)[0]
        for snapshot in fitter.steps_from(best, spare):
            yield snapshot and replace(snapshot, notes=(*notes, *snapshot.notes), count_scores=tuple(scores.items()))

    def choose_count(self) -> Generator[None, None, tuple[int, dict[int, float]]]:
        sample, least = self.search.data.sample, self._least_count
        most = max(least, min(selection.MAX_COUNT, sample.size // (sample.dimension + 1)))
        return selection.choose_count(self.search, least, most)

    @property
    def _least_count(self) -> int:
        return max(int(self.search.data.known.max()) + 1, 1)

    def other_candidates(self, fitted: MixtureSnapshot) -> list[Candidate]:
        """The best partitions that clearly differ from the fitted one. The search is repeated, more widely."""
        wider = replace(self.search, repeats=2 * self.search.repeats)
        candidates = selection.ranked(_result_of(wider.candidates(len(fitted.weights))))
        labels = fitted.responsibilities(fitted.points[self.search.subset().rows]).argmax(axis=1)
        return selection.clearly_different(candidates, labels, _ALTERNATIVES)

    def steps_from(self, candidate: Candidate, spare: bool = False) -> Steps:
        """EM on tents from one candidate. With `spare`, its far strays become one more cluster."""
        data, random = self.search.data, np.random.default_rng(self.search.seed)
        points, mixture = data.whitening.apply(data.sample.original), self.search.finish(candidate)
        outliers = is_stray = _strays(mixture, data, points)
        if spare and (group := is_stray & data.is_far).any():
            mixture, is_stray = _with_cluster_of(group, mixture, data, points), is_stray & ~group
            outliers = outliers if data.sample.weights[group].sum() <= _MAX_STRAY_CLUSTER else is_stray
        responsibilities = mixture.responsibilities(points, -np.inf)[:-1] + 1e-200
        if isinstance(self.search.init, str):
            order = data.cluster_order(with_known(responsibilities, data.known) * ~is_stray)
            mixture, responsibilities = mixture.reordered(order), responsibilities[order]
        responsibilities = with_known(responsibilities, data.known)
        # No cluster may lose all its rows to the background.
        is_stray = is_stray & ~np.isin(
            responsibilities.argmax(axis=0), np.flatnonzero((responsibilities @ ~is_stray) < 1e-6)
        )
        yield None

        schedule = em.FROM_SEARCH if data.sample.dimension <= _MAX_STEPPING_DIMENSION else em.WITHOUT_STEPS
        if self.tolerance is not None and schedule is em.FROM_SEARCH:
            schedule = schedule._replace(tolerance=self.tolerance, least_gain=em.FROM_LABELS.least_gain)

        def run(width: float) -> Iterator[MixtureSnapshot]:
            return em.run_em(data, responsibilities, is_stray, schedule, self.max_iter, random, width)

        for snapshot in at_least_as_likely_as_one(run, data):
            snapshot = replace(snapshot, outliers=outliers, score=candidate.score)
            yield self._calibrated(snapshot, mixture) if snapshot.phase == "done" else snapshot

    def without_jobs(self) -> "MixtureFitter":
        """For use inside a job, which starts none of its own."""
        return replace(self, search=replace(self.search, map_jobs=run_in_turn))

    def finish(self, candidate: Candidate) -> MixtureSnapshot:
        return last_of(snapshot for snapshot in self.steps_from(candidate) if snapshot is not None)

    def _has_spare_cluster(self, count: int, least: int) -> Generator[None, None, bool]:
        """Whether there are far strays, and the other rows have no use for the last cluster."""
        data = self.search.data
        if (
            count <= least
            or not isinstance(self.search.init, str)
            or not data.is_far.any()
            or data.background == -np.inf
        ):
            return False
        candidates, with_fewer = (
            (yield from self.search.candidates(count)),
            (yield from self.search.candidates(count - 1)),
        )
        if not with_fewer:
            return False
        best = max(with_fewer, key=lambda candidate: candidate.evidence)
        far = data.whitening.apply(data.sample.original[data.is_far])
        has_far_strays = (best.fit.mixture.responsibilities(far, data.background)[-1] > 0.5).any()
        return bool(has_far_strays) and selection.best_evidence(candidates) < best.evidence + selection.CHANCE_GAIN

    def _calibrated(self, snapshot: MixtureSnapshot, mixture: ParametricMixture) -> MixtureSnapshot:
        data = self.search.data
        weights = np.exp(mixture.log_weights[:-1] - np.logaddexp.reduce(mixture.log_weights[:-1]))
        # A tent of tied rows predicts the lattice and not the intervals, and those of a fallback are all alike.
        fits = [None if snapshot.notes or data.is_coarse(fit.sample) else fit for fit in snapshot.components]
        jobs = [
            (part, weight * data.sample.nominal_size, fit, self.search.seed)
            for part, weight, fit in zip(mixture.components(data.whitening), weights, fits, strict=True)
        ]
        predictive = tuple(self.search.map_jobs(predictive_density, jobs))
        return replace(snapshot, predictive=predictive, predictive_weights=weights)


def _strays(mixture: ParametricMixture, data: MixtureData, points: Floats) -> Bools:
    """Far strays say nothing of how much background lies among the clusters.

    So for the other rows the background's weight is estimated again, by EM on them alone, with a prior of half a row.
    """
    shares = mixture.responsibilities(points, data.background, data.known)[-1]
    counts, is_near = data.sample.weights * data.sample.nominal_size, ~data.is_far
    fitted_rows, near = dot(counts, shares) + 0.5, shares[is_near]
    for _ in range(_BACKGROUND_STEPS if data.is_far.any() else 0):
        factor = (dot(counts[is_near], shares[is_near]) + 0.5) / fitted_rows
        shares[is_near] = near * factor / (near * factor + (1 - near))
    return np.asarray(shares > 0.5)


def _with_cluster_of(group: Bools, mixture: ParametricMixture, data: MixtureData, points: Floats) -> ParametricMixture:
    """One more Gaussian, for these rows. It is no narrower than a hundredth of its distance from the others."""
    weights = data.sample.weights[group]
    mean, covariance = weighted_moments(points[group], weights)
    variances, axes = np.linalg.eigh(covariance)
    root = (axes / np.sqrt(np.maximum(variances, 1e-4 * max(mean @ mean, variances[-1])))).T
    added = ParametricMixture.of_gaussians(np.zeros(2), np.column_stack([root, -root @ mean])[None])
    log_weights = np.insert(mixture.log_weights, -1, math.log(weights.sum()))
    return ParametricMixture(log_weights, *(np.concatenate(pair) for pair in zip(mixture[1:], added[1:], strict=True)))


def _result_of(steps: Generator[None, None, list[Candidate]]) -> list[Candidate]:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return list(end.value)
