"""A progress bar on a generator of snapshots."""

import sys
from collections.abc import Callable, Iterable
from typing import TypeVar

from lcviz_core.steps import last_of

Item = TypeVar("Item")


def drain(items: Iterable[Item], show: bool, describe: Callable[[Item], str], total: int | None = None) -> Item:
    """Run to the end and return the last item. The bar appears on standard error, once a second has passed."""
    if not show:
        return last_of(items)
    from tqdm import tqdm

    # In a log file each redraw is a new line, so there they are rare.
    pause = 0.2 if sys.stderr.isatty() else 5.0
    with tqdm(total=total, unit=" steps", delay=max(1.0, pause), mininterval=pause, leave=False) as bar:
        for item in items:
            bar.set_postfix_str(describe(item), refresh=False)
            bar.update()
        if bar.last_print_n and not sys.stderr.isatty():  # A file keeps the bar, so its line must be ended.
            print(file=sys.stderr)
    return item
