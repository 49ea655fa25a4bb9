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
        "The default searches widely for the clusters, sets strays aside, and gives honest probabilities. "
        "The paper's is Rathke and Schnörr's plain EM from one start, which does none of that.",
        {"Default": "default", "Paper's EM": "paper"},
        option="--preset",
    ),
    Setting(
        "init",
        "auto",
        "Start",
        "The kind of first partitions. For the paper's EM, auto means hierarchical, which is model-based "
        "agglomerative clustering. In Python it may also be one label for each row.",
        {"Best of many": "auto", "Hierarchical": "hierarchical", "k-means": "kmeans"},
        option="--init",
    ),
    Setting(
        "n_init",
        1,
        "Restarts",
        "Each beyond the first adds 16 random starts. Of the paper's EM, the likeliest of so many runs is kept.",
        bounds=(1, math.inf),
        option="--restarts",
    ),
    Setting("outliers", True, "Strays", "Set aside rows that belong to no cluster.", option="--keep-outliers"),
    Setting("max_iter", 200, "Steps", "The most steps of EM on the tents.", bounds=(1, math.inf)),
    Setting(
        "tol",
        None,
        "Tolerance",
        "EM stops when three steps gain less than this for each row. By default 3e-3, and 5e-5 for the paper's.",
        bounds=(0, math.inf),
    ),
)
