"""Cross-validated accuracy and log loss of the classifier, beside quadratic discriminant analysis.

Give one or more folders of CSV files, each with a last column of labels.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.metrics import log_loss
from sklearn.model_selection import StratifiedKFold, cross_val_predict

from lcviz import LogConcaveClassifier
from tests.benchmarks.measuring import print_row

FOLDS = StratifiedKFold(5, shuffle=True, random_state=0)


def measure(model, X, y):
    started = time.perf_counter()
    probabilities = cross_val_predict(model, X, y, cv=FOLDS, method="predict_proba")
    return np.mean(probabilities.argmax(axis=1) == y), log_loss(y, probabilities), time.perf_counter() - started


def main(folders):
    models = [LogConcaveClassifier(), QuadraticDiscriminantAnalysis()]
    for folder in map(Path, folders):
        print_row(folder.name, "Accuracy", "QDA's", "Log loss", "QDA's", "Seconds", "QDA's", header=True)
        results = []
        for path in sorted(folder.glob("*.csv")):
            table = pd.read_csv(path)
            X, y = table.iloc[:, :-1].to_numpy(), pd.factorize(table.iloc[:, -1], sort=True)[0]
            results.append(np.transpose([measure(model, X, y) for model in models]).ravel())
            print_row(path.stem, *(f"{value:.4f}" for value in results[-1]))
        print_row("Mean", *(f"{value:.4f}" for value in np.mean(results, axis=0)))
        leads = np.array([ours - theirs for ours, theirs, *_ in results])
        error = leads.std(ddof=1) / np.sqrt(len(leads))
        print(f"\nAhead on {sum(leads > 0)}, behind on {sum(leads < 0)}; by {leads.mean():.4f} ± {error:.4f}\n")


if __name__ == "__main__":
    main(sys.argv[1:])
