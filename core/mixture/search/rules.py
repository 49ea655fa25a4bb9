"""The search's thresholds. The benchmark `clusters rules` switches off each in turn, to show what it buys."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rules:
    """docs/mixture-method.md explains the terms."""

    few: int = 10  # At most this many distinct values are a grid. Fewer rows are a cluster only in a small sample.
    spike_ratio: float = 5.0  # A spike has this many times the rows of the values beside it.
    stray_cost: float = 2.0  # Nats off the background's log density, or a wide cluster could pass for background
    poolings: tuple[float, ...] = (1000.0, 30.0, 3.0)  # Rows' worth of the prior that covariances are equal
    shapes: bool = True  # Whether components may be skewed, peaked or flat-topped
    sharp_starts: bool = True  # Whether shapes also start from one component fewer, and from one more
    runners_up: int = 3  # Further Gaussian optima of each pooling that get shapes, at the chosen number of clusters
    shape_cost: float = 1.0  # Extra multiples of a shape's Occam factor that the score subtracts
    information: float = 0.3  # The weight of the mutual information of rows and components
    dent_margin: float = 0.2  # Prefer merged components if their weakest dent is this much deeper.
    deep_dent: float = 0.55  # Clusters with such dents between them are real, however many components they need.
    shallow_dent: float = 0.15  # This is enough if no further component adds evidence.
    chance: float = 25.0  # Times d² / n: the evidence that clusters can gain by chance in a small sample
    significance: float = 2.5  # Standard errors by which a dent or a valley must exceed chance
    doubt: bool = True  # Whether probabilities allow for where a boundary could lie
    rows: int = 6000  # Rows that the search sees; its starts see a quarter. More find smaller clusters.
