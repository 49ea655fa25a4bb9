"""`lcviz sample`: draws from a saved model."""

from argparse import Namespace

import pandas as pd

from lcviz.cli.models import load_model, point_names
from lcviz.cli.outputs import check_outputs, table_report
from lcviz.cli.report import Report
from lcviz.data.export import TABLE_SUFFIXES


def run(arguments: Namespace) -> Report:
    """Draw points in the model's coordinates, which are principal components if it was fitted to those."""
    check_outputs(arguments, TABLE_SUFFIXES)
    model = load_model(arguments)
    points = (model.smoothed() if arguments.smoothed else model).sample(arguments.n, random_state=arguments.seed)
    return table_report(arguments, pd.DataFrame(points, columns=list(point_names(model))), [])
