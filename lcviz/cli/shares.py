"""`--shares`: each cluster's share of several samples, as a table or a chart."""

from argparse import Namespace
from functools import partial

from lcviz.analysis.samples import Shares
from lcviz.cli.outputs import Makers
from lcviz.data.export import table_bytes
from lcviz.figures import rendering


def share_makers(arguments: Namespace, shares: Shares) -> Makers:
    return dict.fromkeys(arguments.shares, partial(_content, shares))


def share_notes(shares: Shares) -> list[str]:
    return [f"warning: {remark}" for sample in shares.samples for remark in sample.remarks()]


def _content(shares: Shares, suffix: str) -> bytes:
    if suffix not in rendering.SUFFIXES:
        return table_bytes(shares.table(), suffix)
    from lcviz.analysis.sample_plots import shares_figure_bytes  # It imports HoloViews, which is slow.

    return shares_figure_bytes(shares, suffix)
