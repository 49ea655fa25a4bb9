"""Real tables that scikit-learn ships, so that none is downloaded."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from sklearn import datasets

from lcviz.data.table import Table, table_of_points


@dataclass(frozen=True)
class BundledTable:
    """One of scikit-learn's bundled tables, cut down to some of its classes."""

    title: str
    loader: str  # the function in sklearn.datasets
    label_column: str
    classes: tuple[int, ...]
    credit: str


EXAMPLES = {
    "wisconsin": BundledTable(
        "Wisconsin breast cancer",
        "load_breast_cancer",
        "diagnosis",
        (0, 1),
        "Cell nuclei of 569 breast masses. W. H. Wolberg, W. N. Street and O. L. Mangasarian (UCI).",
    ),
    "digits": BundledTable(
        "Two digits: 5 and 6",
        "load_digits",
        "digit",
        (5, 6),
        "Handwritten digits of 8 × 8 pixels. E. Alpaydin and C. Kaynak (UCI).",
    ),
    "wine": BundledTable(
        "Wine", "load_wine", "cultivar", (0, 1, 2), "Chemistry of 178 Italian wines. M. Forina et al., PARVUS (UCI)."
    ),
    "iris": BundledTable(
        "Iris", "load_iris", "species", (0, 1, 2), "Flowers of three iris species. R. A. Fisher (1936)."
    ),
}


@cache
def example_table(name: str) -> Table:
    """The table of one of EXAMPLES, with its classes as a column of labels."""
    example = EXAMPLES[name]
    bundle = getattr(datasets, example.loader)()
    kept = np.isin(bundle.target, example.classes)
    labels = pd.Series(np.asarray(bundle.target_names).astype(str)[bundle.target[kept]], name=example.label_column)
    return table_of_points(bundle.data[kept], example.title, tuple(map(str, bundle.feature_names)), labels)
