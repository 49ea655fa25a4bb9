"""A component that shrinks onto a few points or a flat has an unbounded likelihood, and describes no cluster."""

import numpy as np

from lcviz_core.arrays import Floats, Ints
from lcviz_core.density.sample import WeightedSample
from lcviz_core.geometry.moments import weighted_moments

_FLAT = 1e-11  # A variance, where the whole sample has 1


def has_collapsed(sample: WeightedSample, responsibilities: Floats) -> bool:
    least = sample.dimension + 1
    weights = sample.weights * responsibilities
    if responsibilities.sum() < least or weights.sum() * sample.nominal_size < least / 2:
        return True
    return bool(np.linalg.eigvalsh(weighted_moments(sample.points, weights)[1])[0] < _FLAT)


def mend_start(sample: WeightedSample, labels: Ints, count: int) -> tuple[Floats, list[str]]:
    """Memberships (n, K). A cluster that cannot carry a component gets half of the largest one, or else is dropped."""
    columns = [(labels == label).astype(float) for label in range(count)]
    healthy = [column for column in columns if not has_collapsed(sample, column)] or [np.ones(sample.size)]
    notes = []
    for _ in range(count - len(healthy)):
        for index in np.argsort([-column.sum() for column in healthy]):
            halves = _halve(sample, healthy[index])
            if not any(has_collapsed(sample, half) for half in halves):
                healthy[index : index + 1] = halves
                notes.append("A starting cluster had too few points, or was flat. It was reseeded from a larger one.")
                break
        else:
            notes.append("A starting cluster had too few points, or was flat, and was dropped. Ask for fewer.")
    return np.column_stack(healthy), notes


def _halve(sample: WeightedSample, members: Floats) -> list[Floats]:
    axis = np.linalg.eigh(weighted_moments(sample.points, sample.weights * members)[1])[1][:, -1]
    positions = np.einsum("ij,j->i", sample.points, axis)
    upper = positions > np.median(positions[members > 0])
    return [members * upper, members * ~upper]
