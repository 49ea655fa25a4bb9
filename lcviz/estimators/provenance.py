"""What a model from the app or the command line keeps of its analysis, for the tables that it is applied to."""

import copy
from typing import Any, NamedTuple, TypeVar

from lcviz.data.projection import Projection

Fitted = TypeVar("Fitted")


class Provenance(NamedTuple):
    missing: tuple[str, ...] = ()  # Further spellings of a missing value
    cluster_names: tuple[str, ...] = ()


def provenance_of(model: Any) -> Provenance:
    provenance: Provenance = model._provenance
    return provenance


def with_provenance(model: Fitted, projection: Projection | None, provenance: Provenance) -> Fitted:
    """A copy that knows how its coordinates came from a table."""
    result = copy.copy(model)
    vars(result).update(projection_=projection, _provenance=provenance)
    return result
