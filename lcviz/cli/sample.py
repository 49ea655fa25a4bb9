"""`lcviz sample`: draws from a saved model."""

from argparse import Namespace

import numpy as np
import pandas as pd

from lcviz import LogConcaveMixture
from lcviz.cli.inputs import load_model, point_names
from lcviz.cli.outputs import check_outputs, table_report
from lcviz.cli.report import Report
from lcviz.data.export import TABLE_SUFFIXES
from lcviz.data.table import unused_name
from lcviz_core.arrays import Floats, Ints


def run(arguments: Namespace) -> Report:
    """Draw points in the model's coordinates, which are principal components if it was fitted to those."""
    check_outputs(arguments, TABLE_SUFFIXES)
    model = load_model(arguments)
    names = list(point_names(model))
    if isinstance(model, LogConcaveMixture):
        points, clusters = _mixture_draws(model, arguments)
        table = pd.DataFrame(points, columns=names).assign(**{unused_name("cluster", names): clusters + 1})
    else:
        density = model.smoothed() if arguments.smoothed else model
        table = pd.DataFrame(density.sample(arguments.n, random_state=arguments.seed), columns=names)
    return table_report(arguments, table, [])


def _mixture_draws(mixture: LogConcaveMixture, arguments: Namespace) -> tuple[Floats, Ints]:
    rng = np.random.default_rng(arguments.seed)
    points, clusters = mixture.sample(arguments.n, random_state=rng)
    if arguments.smoothed:
        for cluster, component in enumerate(mixture.components_):
            members = clusters == cluster
            points[members] = component.smoothed().sample(int(members.sum()), random_state=rng)
    return points, clusters
