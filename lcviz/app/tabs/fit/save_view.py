"""Downloads: the fit, what it gives, and the picture."""

import math

import numpy as np
import pandas as pd

from lcviz.analysis import outputs
from lcviz.analysis.saved import model_bytes
from lcviz.analysis.value import Analysis
from lcviz.app.host.components import Part
from lcviz.app.tabs.fit.group_frames import ROWS_A_STEP, Grouped
from lcviz.app.tabs.fit.state import FitState
from lcviz.app.ui.saving import Saver
from lcviz.data.export import table_bytes, with_results
from lcviz.estimators.base import Estimator
from lcviz.estimators.density import LogConcaveDensity
from lcviz_core.compute.checkpoints import checkpoint

N_DRAWS = 10_000


def save_panel(fit: FitState, saver: Saver) -> Part:
    """What needs the result waits for it."""
    offers = {
        "The code that makes this fit. It holds every row's fitted coordinates.": {
            "Python script": lambda: saver.make("fit.py", fit.script)
        },
        "Your whole table, with the fitted density at every row.": {
            "Densities (CSV)": saver.of_result("densities.csv", _densities, lambda: [fit.is_smoothed])
        },
        f"{N_DRAWS:,} new points from the fit, smoothed if the picture is. None is a row of your table.": {
            "Draws (CSV)": saver.of_result("draws.csv", _draws, lambda: [fit.is_smoothed])
        },
        "For <code>lcviz.load</code> and <code>lcviz score</code>. It holds every row's fitted coordinates.": {
            "Model (NPZ)": saver.of_result("model.npz", _model)
        },
        **saver.shape_offers(lambda fit: fit, "cells", "contours"),
    }
    return saver.panel({**saver.picture_offers(), **offers})


def groups_save_panel(fit: FitState, saver: Saver) -> Part:
    offers = {
        "Your whole table, with each row's likeliest group and its probabilities.": {
            "Classes (CSV)": saver.of_result("classes.csv", classes_file)
        },
        "The classifier, for <code>lcviz.load</code> and <code>lcviz score</code>. It holds some rows' coordinates.": {
            "Model (NPZ)": saver.of_result(
                "classifier.npz", lambda analysis, result: _model(analysis, result.classifier)
            )
        },
    }
    return saver.panel({**saver.picture_offers(), **offers})


def classes_file(analysis: Analysis, result: Grouped) -> bytes:
    dataset = analysis.dataset
    parts = []
    for points in np.array_split(dataset.points, math.ceil(len(dataset.points) / ROWS_A_STEP)):
        parts.append(outputs.classifier_columns(result.classifier, points))
        checkpoint()
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return table_bytes(with_results(dataset, columns), ".csv")


def _densities(analysis: Analysis, fit: LogConcaveDensity, smoothed: bool) -> bytes:
    return table_bytes(outputs.density_table(analysis, fit, smoothed), ".csv")


def _draws(analysis: Analysis, fit: LogConcaveDensity, smoothed: bool) -> bytes:
    points = (fit.smoothed() if smoothed else fit).sample(N_DRAWS, random_state=0)
    return table_bytes(pd.DataFrame(points, columns=list(analysis.dataset.names)), ".csv")


def _model(analysis: Analysis, model: Estimator) -> bytes:
    return model_bytes(outputs.portable(analysis, model))
