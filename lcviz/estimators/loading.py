"""From a saved file to the estimator that wrote it."""

import io
import zipfile
from typing import Any

from lcviz.estimators import persistence
from lcviz.estimators.classifier import LogConcaveClassifier
from lcviz.estimators.density import LogConcaveDensity
from lcviz.estimators.mixture import LogConcaveMixture
from lcviz.estimators.persistence import ClassifierFit, DensityFit, Target
from lcviz_core.errors import InputError
from lcviz_core.mixture.snapshot import MixtureSnapshot

_ESTIMATORS: dict[type, Any] = {
    DensityFit: LogConcaveDensity,
    MixtureSnapshot: LogConcaveMixture,
    ClassifierFit: LogConcaveClassifier,
}


def is_saved_model(content: bytes) -> bool:
    """By the names in the archive alone."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False
    return "header.npy" in names and any(name.startswith(("density0.", "class0.")) for name in names)


def load(path: Target) -> Any:
    """Read a model that `save` wrote, in this or any earlier release. No code in the file is run.

    Parameters
    ----------
    path : str, path or binary file

    Returns
    -------
    estimator
        Fitted, of the class that was saved, and giving the very same values.

    Raises
    ------
    ValueError
        If the file is damaged, is no model, or comes from a newer release.

    Examples
    --------
    >>> import io, lcviz
    >>> file = io.BytesIO()
    >>> lcviz.LogConcaveDensity().fit([0, 2]).save(file)
    >>> lcviz.load(io.BytesIO(file.getvalue())).cdf([1]).round(3)
    array([0.5])
    """
    saved = persistence.read(path)
    try:
        model = _ESTIMATORS[type(saved.fit)](**saved.params)
    except TypeError as error:
        raise InputError(persistence.DAMAGED) from error
    model._restore_saved(saved)
    return model
