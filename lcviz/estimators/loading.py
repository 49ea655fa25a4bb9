"""From a saved file to the estimator that wrote it."""

import io
from typing import Any

from lcviz.data.archive import Target, member_names
from lcviz.estimators import persistence
from lcviz.estimators.automatic import AutoDensity
from lcviz.estimators.classifier import LogConcaveClassifier
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.derived import restored_density
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.persistence import AutoFit, ClassifierFit, DensityFit, DerivedFit
from lcviz_core.arrays import Floats
from lcviz_core.errors import InputError
from lcviz_core.mixture.snapshot import MixtureSnapshot

_ESTIMATORS: dict[type, Any] = {
    AutoFit: AutoDensity,
    DensityFit: LogConcaveDensity,
    MixtureSnapshot: LogConcaveMixture,
    ClassifierFit: LogConcaveClassifier,
}


def is_saved_model(content: bytes) -> bool:
    """By the names in the archive alone."""
    names = member_names(io.BytesIO(content))
    return "header.npy" in names and any(name.startswith(("density0.", "class0.", "tree.")) for name in names)


def load_model(path: Target, table_points: Floats | None = None) -> Any:
    """`table_points` are the fitted rows of a mixture that was saved beside its table."""
    saved = persistence.read(path, table_points)
    if isinstance(saved.fit, DerivedFit):
        return restored_density(saved)
    try:
        model = _ESTIMATORS[type(saved.fit)](**saved.params)
    except TypeError as error:
        raise InputError(persistence.MODEL.damaged) from error
    model._restore_saved(saved)
    return model
