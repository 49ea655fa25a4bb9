"""The options of every subcommand."""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from lcviz.data.errors import TableError
from lcviz.data.options import DECIMAL_MARKS, DELIMITERS
from lcviz_core import MAX_DIMENSION
from lcviz_core.errors import InputError
from lcviz_core.mixture import settings as mixture_settings
from lcviz_core.solvers.table import SOLVERS

_MOST_DRAWS = 10_000_000
_FLAGS = {
    "encoding": "--encoding NAME",
    "delimiter": f"--delimiter {'|'.join(DELIMITERS)}",
    "decimal": "--decimal point|comma",
    "header": "--header or --no-header",
    "sheet": "--sheet NAME",
    "reshape": "--reshape or --no-reshape",
    "compensate": "--no-compensation",
    "columns": "--columns A,B",
}
_PLOTS = ("density", "cells", "log-density", "tent", "slice")
_TABLES = ".csv, .tsv, .xlsx or .parquet"
_OUTPUTS = (
    f".lcviz: the analysis, with the whole table; .npz: the model, with the fitted coordinates of the rows; {_TABLES}: "
    "the whole table with results added; .json: the summary; .pdf, .svg or .png: a figure"
)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"lcviz {version('logconcave-viz')}")
        parser.exit()


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Parse the command line. With no subcommand, it is `serve`. A mistake raises InputError."""
    parser = _Parser(prog="lcviz", description="Estimate densities and find clusters. With no command, opens the app.")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, add_options, summary in (
        ("serve", _serve, "run the app"),
        ("class", _class, "run the app for a class, behind a password"),
        ("course", _course, "write the lessons as a web site that needs no Python"),
        ("density", _density, "estimate the density of a table, whatever its shape"),
        ("fit", _fit, "fit a log-concave density to a table, or to each group of its rows"),
        ("cluster", _cluster, "find the clusters in a table, and say whether they are real"),
        ("score", _score, "apply a saved model to a table: flag unusual rows, or assign rows to clusters or classes"),
        ("sample", _sample, "draw points from a saved model"),
    ):
        add_options(commands.add_parser(name, help=summary, description=summary.capitalize() + "."))
    words = list(sys.argv[1:] if argv is None else argv)
    arguments = parser.parse_args(words)
    if not arguments.command:
        return parser.parse_args(["serve"])
    # A saved analysis stands in for the options that are left out, so those must be told from typed defaults.
    blank = argparse.Namespace(**dict.fromkeys(vars(arguments)))
    typed = commands.choices[arguments.command].parse_args(words[words.index(arguments.command) + 1 :], blank)
    arguments.given = {name for name, value in vars(typed).items() if value is not None}
    return arguments


def explain(error: ValueError) -> str:
    """The error's message, with the option that settles it if there is one."""
    option = error.option if isinstance(error, TableError) else None
    return f"{error} (Option: {_FLAGS[option]})" if option else str(error)


def _serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=_whole(0, 65535), help="default: 5006, or a free one if that is taken")
    add("--address", default="localhost", help="default: localhost; 0.0.0.0 lets other machines in")
    add("--show", action=argparse.BooleanOptionalAction, default=True, help="open a browser (default: yes)")


def _class(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--password", help="the password that all students type (default: a random password)")
    add("--port", type=_whole(0, 65535), help="default: 5006, or a free one if that is taken")
    add("--address", default="0.0.0.0", help="default: every network that this computer is on")
    add("--show", action=argparse.BooleanOptionalAction, default=True, help="open the page for the projector")


def _course(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="a new or empty folder, or that of an earlier course")
    add("--lessons", metavar="A,B", help="the names of the lessons to include, or none (default: all)")
    add("--from", dest="outline", type=Path, metavar="FILE", help="a Markdown file with your questions and pages")
    add("--app", default="http://localhost:5006/", metavar="URL", help="where links to the full app lead")


def _density(parser: argparse.ArgumentParser) -> None:
    _fitting(parser, "none", "")
    _shapes(parser, "contours", kinds=("density", "log-density", "slice"))
    _reading(parser)


def _fit(parser: argparse.ArgumentParser) -> None:
    _fitting(parser, "none", "")
    _shapes(parser, "cells", "contours")
    add = parser.add_argument
    summaries = "; ".join(f"{solver.name}: {solver.summary}" for solver in SOLVERS.values())
    add("--method", choices=["auto", *SOLVERS], default="auto", help=f"{summaries}; auto (default): the fastest")
    add("--max-seconds", type=_positive, metavar="S", help="stop the fit after this long, with the best density so far")
    add("--certify", action="store_true", help="also prove bounds on the best possible log-likelihood")
    add(
        "--certify-gap",
        type=_positive,
        default=0.1,
        metavar="NATS",
        help="stop when the two bounds are this close (default: 0.1)",
    )
    add("--certify-seconds", type=_positive, default=60.0, metavar="S", help="time limit for the proof (default: 60)")
    add("--test", action="store_true", help="also test whether the data, or each group, is log-concave")
    add("--jobs", type=_whole(1), metavar="N", help="number of parallel jobs for tests and resampling")
    add = parser.add_argument_group(
        "groups", "With two groups and one column, lcviz also gives the ROC curve and tests whether the groups differ."
    ).add_argument
    add(
        "--labels",
        metavar="COL",
        help="the column of group labels; lcviz fits a density to each group, as a classifier",
    )
    add("--equal-priors", action="store_true", help="take the groups as equally likely, whatever their sizes")
    add("--cases", metavar="LABEL", help="the group with higher values (default: the last label in sorted order)")
    add("--resamples", type=_whole(1), metavar="N", help="number of shuffles for the test of two groups (default: 999)")
    for solver in SOLVERS.values():
        group = parser.add_argument_group(f"settings of the {solver.name} method")
        for setting in solver.settings:
            kind: Any = {"type": float, "metavar": "X"} if setting.bounds else {"choices": list(setting.menu.values())}
            group.add_argument(
                f"--{setting.name.replace('_', '-')}", default=setting.default, help=setting.help, **kind
            )
    _reading(parser)


def _shapes(parser: argparse.ArgumentParser, *names: str, kinds: Sequence[str] = _PLOTS) -> None:
    parser.add_argument("--plot", choices=kinds, default="density", help="what a figure shows (default: density)")
    for name in names:
        parser.add_argument(
            f"--{name}", type=Path, metavar="PATH", help=f"write the {name} as a table of corner points"
        )


def _cluster(parser: argparse.ArgumentParser) -> None:
    _fitting(parser, "auto", "; .html: a report, with a picture of the rows and a Methods section")
    _shapes(parser, "cells", "contours", "boundaries")
    add = parser.add_argument
    add("-k", "--clusters", type=_clusters, metavar="K", help="number of clusters (default: auto, which finds it)")
    add("--labels", metavar="COL", help="known classes to compare the clusters with; the fit does not use them")
    add("--known", metavar="COL", help="a column with the classes of some rows; those rows stay in their classes")
    add("-v", "--verbose", action="store_true", help="also print the evidence for each cluster, and the columns used")
    add(
        "--keep-gaps", action=argparse.BooleanOptionalAction, help="cluster the rows with missing values (default: yes)"
    )
    _shares(parser)
    add("--row-names", action="store_true", help="let the report name the rows that are far from every cluster")
    add(
        "--stability",
        action="store_true",
        help="repeat the whole analysis on 85%% of the rows, and say how stable the clusters are",
    )
    add("--levels", action="store_true", help="also list the results for fewer and more clusters")
    add("--alternatives", action="store_true", help="also list up to five different ways to divide the rows")
    add("--alternative", type=_whole(1, 5), default=1, metavar="N", help="use the Nth of the --alternatives")
    for setting in mixture_settings.SETTINGS:
        if setting.option is not None and isinstance(setting.default, bool):
            add(setting.option, dest=setting.name, action="store_false", help=f"do not {setting.help.lower()}")
        elif setting.option is not None:
            kind: Any = (
                {"choices": list(setting.menu.values())} if setting.menu else {"type": _whole(1), "metavar": "N"}
            )
            add(setting.option, dest=setting.name, default=setting.default, help=setting.help, **kind)
    add("--jobs", type=_whole(1), metavar="N", help="number of parallel jobs for the search and for --stability")
    _reading(parser)


def _score(parser: argparse.ArgumentParser) -> None:
    _saved_model(parser, is_smoothed=True)
    _table(parser, "default: the columns that the model was fitted to")
    parser.add_argument(
        "more", nargs="*", metavar="FILE", help="more files; lcviz then gives the share of each file in each cluster"
    )
    _shares(parser)
    parser.add_argument("--labels", metavar="COL", help="true classes, to count a classifier's errors with --json")
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the table")
    _reading(parser)


def _shares(parser: argparse.ArgumentParser) -> None:
    about = f"write each cluster's rows and share in each sample; {_TABLES}: a table; .pdf, .svg or .png: a chart"
    parser.add_argument("--shares", type=Path, action="append", default=[], metavar="PATH", help=about)
    parser.add_argument(
        "--by", metavar="COL", help="a column, such as donor, that says which sample each row belongs to"
    )


def _sample(parser: argparse.ArgumentParser) -> None:
    _saved_model(parser, is_smoothed=False)
    parser.add_argument("-n", type=_whole(1, _MOST_DRAWS), default=1000, help="number of points (default: 1000)")
    _seed(parser)


def _table(parser: argparse.ArgumentParser, default_columns: str) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="a table (text, a workbook, R, SPSS, Stata and more), a .lcviz analysis, or - for standard input",
    )
    add("--columns", metavar="A,B", help=f"names, or numbers from 1; {default_columns}")
    add("--weights", metavar="COL", help="a column of weights; a row of weight 3 counts as 3 rows")


def _fitting(parser: argparse.ArgumentParser, default_view: str, more: str) -> None:
    _table(parser, "default: every column of measurements")
    add = parser.add_argument
    add(
        "--pca",
        type=_dimension,
        metavar="D",
        help="project to D principal components; auto chooses coordinates that show clusters; none fits the "
        f"columns as they are (default: {default_view})",
    )
    add("--components", type=_component_numbers, metavar="I,J", help="project to these principal components instead")
    add("--log", metavar="A,B", help="take the logarithm of these columns first; `all` means every column")
    add("--asinh", metavar="A,B", help="like --log, but with asinh, which accepts zero and negative values")
    add(
        "--no-standardise",
        dest="standardise",
        action="store_false",
        help="do not scale the columns to equal variance before --pca",
    )
    _seed(parser)
    add("--json", action="store_true", help="print the result as JSON")
    _output(parser, f"{_OUTPUTS}{more}")


def _saved_model(parser: argparse.ArgumentParser, is_smoothed: bool) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="an .npz model, or a .lcviz analysis")
    add = parser.add_mutually_exclusive_group().add_argument
    for flag, value, about in (
        ("--smoothed", True, "use the smoothed density, which is positive everywhere"),
        ("--exact", False, "use the maximum-likelihood estimate, which is zero beyond the outermost fitted rows"),
    ):
        add(
            flag, dest="smoothed", action="store_const", const=value, help=about + " (default)" * (value == is_smoothed)
        )
    parser.set_defaults(smoothed=is_smoothed)
    _output(parser, f"{_TABLES}; default: CSV on standard output")


def _seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=_whole(0, 2**32 - 1), default=0, help="random seed (default: 0)")


def _output(parser: argparse.ArgumentParser, kinds: str) -> None:
    parser.add_argument("-o", "--output", type=Path, action="append", default=[], metavar="PATH", help=kinds)


def _reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading the file", "lcviz guesses these settings from the file, unless you give them."
    ).add_argument
    add("--encoding", metavar="NAME", help="such as utf-8, utf-16, windows-1252 or shift-jis")
    add("--delimiter", type=_delimiter, metavar="D", help=f"{', '.join(DELIMITERS)}, or any one character")
    add("--decimal", type=_decimal, metavar="MARK", help="the decimal mark: point or comma")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table's first row holds names")
    add("--skip-rows", type=_whole(0), metavar="N", help="number of rows above the table")
    add("--skip-footer", type=_whole(0), metavar="N", help="number of rows of totals or notes at its end; 0 keeps all")
    add("--sheet", metavar="NAME", help="a sheet of a workbook, or an array in an .npz or .mat file")
    add(
        "--missing",
        action="append",
        default=[],
        metavar="TEXT",
        help="a text or number that means a missing value; may be repeated",
    )
    add("--keep-codes", action="store_true", help="do not treat numbers such as -999 as missing values")
    add("--reshape", action=argparse.BooleanOptionalAction, help="whether to rearrange a long or transposed table")
    add("--no-compensation", dest="compensate", action="store_false", help="ignore an FCS file's spillover matrix")
    add("--cofactor", type=float, metavar="C", help="C in asinh(x / C), for an FCS file (default: 150 or 5)")


def _clusters(text: str) -> int | str:
    if text != "auto" and not (text.isdecimal() and int(text) >= 1):
        raise argparse.ArgumentTypeError(f"must be a whole number of 1 or more, or auto, not {text!r}")
    return text if text == "auto" else int(text)


def _dimension(text: str) -> int | str:
    return text if text in ("auto", "none") else _whole(1, MAX_DIMENSION)(text)


def _delimiter(text: str) -> str:
    return "\t" if text == r"\t" else DELIMITERS.get(text, text)


def _decimal(text: str) -> str:
    if text not in (*DECIMAL_MARKS, *DECIMAL_MARKS.values()):
        raise argparse.ArgumentTypeError(f"must be point or comma, not {text!r}")
    return DECIMAL_MARKS.get(text, text)


def _whole(least: int, most: float = math.inf) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            bounds = f"of {least} or more" if most == math.inf else f"from {least} to {most:,}"
            raise argparse.ArgumentTypeError(f"must be a whole number {bounds}, not {text!r}")
        return int(text)

    return convert


def _component_numbers(text: str) -> tuple[int, ...]:
    return tuple(_whole(1)(part.strip().upper().removeprefix("PC")) for part in text.split(","))


def _positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number above zero, not {text!r}")
    return number
