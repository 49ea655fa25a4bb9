"""`lcviz sample`: draws from a saved model."""

from argparse import Namespace

import pandas as pd

from lcviz import LogConcaveClassifier
from lcviz.cli.models import chosen_density, point_names, saved_model
from lcviz.cli.outputs import check_outputs, table_report
from lcviz.cli.report import Report
from lcviz.data.export import TABLE_SUFFIXES
from lcviz.data.table import unused_name


def run(arguments: Namespace) -> Report:
    """Draw points in the model's coordinates, which are principal components if it was fitted to those."""
    check_outputs(arguments, TABLE_SUFFIXES)
    model = saved_model(arguments)
    names = list(point_names(model))
    draws = chosen_density(model, arguments.smoothed).sample(arguments.n, random_state=arguments.seed)
    if isinstance(model, LogConcaveClassifier):
        table = pd.DataFrame(draws[0], columns=names).assign(**{unused_name("class", names): draws[1]})
    elif isinstance(draws, tuple):
        table = pd.DataFrame(draws[0], columns=names).assign(**{unused_name("cluster", names): draws[1] + 1})
    else:
        table = pd.DataFrame(draws, columns=names)
    return table_report(arguments, table, [])
