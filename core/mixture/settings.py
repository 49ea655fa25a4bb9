"""A mixture's settings, declared once. The checks of the estimator's arguments, and the options, follow from here.

It imports no numerical library, so that `lcviz --help` is instant.
"""

import math

from lcviz_core.solvers.table import Setting

MAX_COUNT = 12  # Of components in the search, and so of the clusters that "auto" can find

SETTINGS = (
    Setting(
        "preset",
        "default",
        "Preset",
        "How the clusters are found. The default tries many starting points, sets outliers aside, and makes the "
        "cluster probabilities less extreme where a boundary is uncertain. The preset paper only runs Rathke and "
        "Schnörr's EM algorithm from one starting point.",
        {"Default": "default", "Paper's EM": "paper"},
        option="--preset",
    ),
    Setting(
        "init",
        "auto",
        "Start",
        "How the rows are first divided into clusters. With the preset paper, auto means hierarchical, which "
        "repeatedly merges similar groups of rows. In Python, you may also give a starting cluster for each row.",
        {"Best of many": "auto", "Hierarchical": "hierarchical", "k-means": "kmeans"},
        option="--init",
    ),
    Setting(
        "n_init",
        1,
        "Restarts",
        "Each restart after the first adds 16 random starting points to the search. With the preset paper, EM runs "
        "this many times, and the run with the highest likelihood is kept.",
        bounds=(1, math.inf),
        option="--restarts",
    ),
    Setting("outliers", True, "Outliers", "Set aside rows that are far from every cluster.", option="--keep-outliers"),
    Setting(
        "max_iter",
        200,
        "Steps",
        "The largest number of EM steps when fitting the clusters' densities.",
        bounds=(1, math.inf),
    ),
    Setting(
        "tol",
        None,
        "Tolerance",
        "EM stops when three steps raise the log-likelihood by less than this amount per row. The default is 3e-3, "
        "or 5e-5 with the preset paper.",
        bounds=(0, math.inf),
    ),
)
