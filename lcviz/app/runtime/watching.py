"""Following parameters of several models at once."""

from collections.abc import Callable

import param


def watch(callback: Callable[[], object], *parameters: param.Parameter) -> None:
    """Call back now, and whenever one of the parameters changes. Changes made together give one call."""
    for owner in dict.fromkeys(parameter.owner for parameter in parameters):
        names = [parameter.name for parameter in parameters if parameter.owner is owner]
        owner.param.watch(lambda *_: callback(), names)
    callback()
