"""A level of the search as densities of the user's points, which assign every row and name the strays."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from lcviz_core.arrays import Bools, Floats, Ints
from lcviz_core.density.closed_form import FiniteMixture, PowerProduct, StudentT
from lcviz_core.geometry.moments import weighted_moments
from lcviz_core.mixture.assignment import Assignment
from lcviz_core.mixture.search.candidates import Search
from lcviz_core.mixture.search.doubt import temperature
from lcviz_core.mixture.search.levels import Level, agreement
from lcviz_core.mixture.search.parametric import ParametricMixture
from lcviz_core.mixture.search.refinement import refine
from lcviz_core.mixture.search.tree import Cut


class Clusters(NamedTuple):
    assignment: Assignment
    is_stray: Bools  # At the sample's points
    score: float  # The level's evidence, in nats a row
    cut: Cut

    @property
    def number(self) -> int:
        return len(self.cut.groups)

    def are_filled(self, points: Floats) -> bool:
        """Whether each cluster is the likeliest at one of the sample's points that is no stray."""
        labels = self.assignment.mixture.log_terms(points[~self.is_stray]).argmax(axis=0)
        return len(np.unique(labels)) == len(self.cut.groups)


def clusters_of(level: Level, search: Search) -> Clusters:
    data = search.data
    rows = search.rows
    mixture = _finished(level, search)
    parts = mixture.components(data.whitening)
    weights = np.exp(mixture.log_weights[:-1]) + 1e-300
    weights /= weights.sum()
    groups = list(map(list, level.cut.groups))
    densities = tuple(with_tails([parts[g] for g in group], weights[group] * data.observations) for group in groups)
    sharp = FiniteMixture(np.array([weights[group].sum() for group in groups]), densities)
    terms = sharp.log_terms(data.sample.original)
    temperatures = _temperatures(level, search, terms[:, rows.rows])
    # Far strays say nothing of how much background lies among the clusters, so its weight comes from the other rows.
    background = (np.dot(rows.counts - level.cut.masses.sum(axis=0), ~rows.is_far).clip(0) + 0.5) / rows.total
    log_background = np.log(background) + data.background + data.whitening.log_jacobian
    is_stray = (np.logaddexp.reduce(terms) < log_background) & ~data.known.any(axis=0)
    is_stray &= ~_is_ordinary(data.whitening.apply(data.sample.original), terms.argmax(axis=0), is_stray)
    return Clusters(Assignment(sharp, temperatures), is_stray, level.candidate.evidence / rows.total, level.cut)


def _temperatures(level: Level, search: Search, terms: Floats) -> Floats:
    """(K, K), from each cluster's (K, n) log term at the search's rows."""
    rules = search.data.rules
    cut = level.cut
    temperatures = np.ones((len(terms), len(terms)))
    for (i, j), profile in cut.profiles.items() if rules.doubt and not len(search.data.known) else ():
        # If the evidence is for both clusters, an unusual empty stretch between them says where the boundary lies.
        if level.gain > 0 and (i, j) in cut.tests and cut.tests[i, j].no_stretch < 0.5:
            continue
        gain = level.gain if profile.dent.depth > rules.shallow_dent else 0.0
        masses = cut.masses[i] + cut.masses[j]
        found = temperature(profile, cut.rows.points, masses, terms[i] - terms[j], gain, rules.significance)
        temperatures[[i, j], [j, i]] = found
    return temperatures.clip(1 + rules.information / 2)  # The information term made the edges too sharp.


def _is_ordinary(points: Floats, labels: Ints, is_stray: Bools) -> Bools:
    """Whether a row is within the reach of its cluster's other rows. Uneven weights can make the fit far narrower."""
    is_ordinary, dimension = np.zeros(len(points), np.bool_), points.shape[1]
    for label in np.unique(labels[is_stray]):
        if len(members := points[(labels == label) & ~is_stray]) > dimension + 1:
            mean, covariance = weighted_moments(members, np.ones(len(members)))
            offsets = (points[labels == label] - mean).clip(-1e6, 1e6)
            squares = np.einsum("ij,ji->i", offsets, np.linalg.solve(covariance + 1e-12 * np.eye(dimension), offsets.T))
            is_ordinary[labels == label] = squares < chdtri(dimension, 0.01 / len(points))
    return is_ordinary


def _finished(level: Level, search: Search) -> ParametricMixture:
    """Refit on more of a large sample, and with piles at their true width, as long as the clusters stay the same."""
    fit, data = level.candidate.fit, search.data
    if not data.has_piles and data.sample.size <= data.rules.rows:
        return fit.mixture
    rows, refined = replace(search, spreads_piles=False).subset(16 * data.rules.rows), fit.mixture
    # On a pile a component may have to narrow a thousandfold, and each run rescales the variables.
    for _ in range(3 if data.has_piles else 1):
        pooling = 0.0 if data.has_piles else fit.pooling
        refined = refine(rows, refined, pooling, fit.is_shaped, data.rules.information).mixture

    def labels(mixture: ParametricMixture) -> Ints:
        shares = mixture.responsibilities(rows)
        return np.asarray(np.argmax([shares[list(group)].sum(axis=0) for group in level.cut.groups], axis=0))

    return refined if agreement(labels(fit.mixture), labels(refined)) > 0.99 else fit.mixture


def with_tails(parts: list[PowerProduct], sizes: Floats) -> FiniteMixture:
    """Each part, and a heavy tail for the new rows beyond it: two, and d + 1 more for each sharp edge."""
    beyond = np.array([2 + (part.dimension + 1) * part.sharpness.sum() for part in parts])
    tails = beyond / (sizes + beyond + 2)
    weights = np.concatenate([sizes * (1 - tails), sizes * tails]) + 1e-300
    return FiniteMixture(weights / weights.sum(), (*parts, *(StudentT(part.whitening) for part in parts)))
