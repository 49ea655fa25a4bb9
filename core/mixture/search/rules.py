"""The search's thresholds. The benchmark `clusters rules` switches off each in turn, to show what it buys."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rules:
    few: int = 10  # At most this many distinct values are a grid. Fewer rows are a cluster only in a small sample.
    stray_cost: float = 2.0  # Nats off the background's log density, or a wide cluster could pass for background
    poolings: tuple[float, ...] = (1000.0, 30.0, 3.0)  # Rows' worth of the prior that covariances are equal
    shapes: bool = True  # Whether components may be skewed, peaked or flat-topped
    sharp_starts: bool = True  # Whether shapes also start from one component fewer, and from one more
    runners_up: int = 3  # Further Gaussian optima of each pooling that get shapes, at the chosen number of clusters
    shape_cost: float = 1.0  # Extra multiples of a shape's Occam factor that the score subtracts
    information: float = 0.3  # The weight of the mutual information of rows and components
    dent_margin: float = 0.2  # Prefer merged components if their weakest dent is this much deeper.
    deep_dent: float = 0.6  # Components with such dents between them are the clusters, without a look at mergers.
    shallow_dent: float = 0.2  # "auto" leaves a shallower dent alone, however many rows confirm it.
    pile_variance: float = 0.005  # If spreading piles adds more to the whitened points, "auto" asks for deep dents.
    significance: float = 2.5  # Standard errors of a dent that chance can make somewhere on a line
    doubt: bool = True  # Whether probabilities allow for where a boundary could lie
    rows: int = 6000  # Rows that the search sees; its starts see a quarter. More find smaller clusters.
