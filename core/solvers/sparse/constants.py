"""The tuned numbers of the sparse solver. The paper's own stand in `paper.py`.

They were chosen for the least time at equal likelihood, on the samples of `tests/benchmarks/families.py`.
`tests/benchmarks/rules.py` switches off each rule in turn: one stays only if it buys a tenth of the time or of the gap.
"""

import math
from typing import NamedTuple


class Effort(NamedTuple):
    """What depends on the dimension. The counts are for 500 points."""

    nodes: int  # About where more stop narrowing the gap. They grow as n^0.6, like the planes that they must resolve.
    poles: int  # Of the first tent, besides the corners of the hull. They grow as n^0.4.
    nodes_per_plane: int = 3  # At the start. With fewer, planes would be pruned only for missing every node.
    patience: float = 1.0  # Divides the progress below which a round ends
    first_gamma: float = 0.0  # Until the first split. A larger γ is quicker, but merges planes that should stay apart.
    slope_spacing: float = 0.0  # Of first planes whose slopes are nearer, one is kept. In units of 1 / deviation
    most_ties: float = math.inf  # First planes that may come near the maximum at a typical point
    polish_above: float = math.inf  # In planes a point. With fewer, most points lie inside flat cells and gain nothing.
    exact_points: float = math.inf  # For more, the polish takes sampled nodes in place of hulls.
    largest_start: float = math.inf  # More points get no more poles, which would only slow the first steps.


# From 4-D up the polish does the fine work, so the descent needs few planes. In 4-D, skewed samples get no polish.
EFFORT = {
    1: Effort(3000, 200, 8, 1.0, 0.003, 0.1),
    2: Effort(7000, 350, 8, 1.0, 0.003, 0.1),
    3: Effort(14_400, 500, 8, 0.2, 0.003, 0.1, 100, polish_above=0.15, largest_start=100_000),
    4: Effort(24_000, 400, 24, 0.07, 0.01, 0.0, 300, polish_above=0.1, exact_points=1500, largest_start=100_000),
    5: Effort(10_000, 150, 8, 0.02, 0.01, 0.0, 1000, polish_above=0.0, exact_points=200),
    6: Effort(15_000, 100, 8, 0.02, 0.01, 0.0, 1000, polish_above=0.0, exact_points=100),
}
PAPER_EFFORT = {
    1: Effort(3000, 200),
    2: Effort(7000, 350),
    3: Effort(24_000, 500),
    4: Effort(40_000, 400),
    5: Effort(60_000, 250),
    6: Effort(100_000, 150),
}
MAX_NODES = 1_500_000

# The start
SMOOTH_POINTS = 4000  # A larger sample is thinned for the smooth start, least in its tails.
SMOOTH_STEPS = 8  # At each γ
STEEPEST = 3.0  # Planes steeper than this many times the median slope are left out.
CURVED_SHARE = 0.07  # A start is not thinned further if a smaller share of its planes is near a typical point.
FIRST_SLACK = 0.1  # A plane is near the maximum, and a candidate at a point, if it is within this log density.

# Rounds
EARLY_TOLERANCE = 5.0  # A round that a split will follow need not be thorough,
EARLY_COARSENESS = 2.5  # and it bins a large sample more coarsely.
PATIENCE_BEFORE_POLISH, SPLITS_BEFORE_POLISH = 1 / 6, 1
# A window of steps, and the nats that it must gain for n = 500. One step often gains nothing before a large gain.
WINDOW, WINDOW_NATS = 3, 3e-3
LARGE_SAMPLE = 100_000  # The required gain grows as √n up to this n, and as n beyond.

# Steps with frozen cells
INNER_STEPS = 8  # Of L-BFGS on one model. More would refine a model that no longer holds.
FEW_POINTS = 3000  # For d ≥ 3 and at most so many points, double the inner steps: they cost little beside the nodes.
PAIRS = 10  # Of L-BFGS. Older ones describe cell boundaries that have since moved.
FIRST_SCALE = 0.1  # On the preconditioner, until a step has measured it
TIE_CURVATURE = 0.01  # The preconditioner's share of the soft maximum's curvature, most of which a step outruns
JOINT_STEP = 0.3  # The share of a Newton step that is taken in the moves of all planes together
RIDGE_POINTS = 0.3  # Added to each cell's mass, in data points
RIDGE_VARIANCE = 0.15  # Of that added mass, as a share of the estimate's variance
SHARP_RADIUS = 6.0  # In deviations. Further out γ grows with the distance, or a far point would make the steps stiff.
CUT_OFF = 12.0  # In binary orders. Smaller terms of the soft maximum change no step.

# Splits
SPLIT_NODES = 8  # In a cell. With fewer, a hinge would fit the quadrature and not the data.
SPLIT_GAIN = 1e-4  # In nats
HINGE_ROUNDS = 8  # Of 16 random hinges anywhere in a cell; then as many, ever nearer to the best so far

# Binning a large sample
# In deviations for n = 100,000, by dimension. Above 3-D a plane's cell holds too few points for any to be merged.
BIN_WIDTHS = {2: 0.014, 3: 0.04}
BIN_MARGIN = 4.0  # In bin widths. Nearer to the hull nothing is binned, or steep planes would cut off the strip there.
BIN_WARP = 0.38  # Amplitude of the sine warp of the bins, in bin widths. Creases would settle on a straight grid.

# The polish
POLISH_LENGTH = 0.004  # The root mean square of the first step, for 500 points in 3-D
LONGEST_POLISH_STEP = 0.02  # Which small samples would exceed
LAST_POLISH_STEP = 0.15  # As a share of the first
MOMENTUM_SPANS, MOST_MOMENTUM = 3.5, 0.95  # The velocity is renewed this many times in the course of a polish.
LOOK_AHEAD = 0.7  # The share of the velocity by which the gradient is taken ahead
SQUARES_DECAY = 0.9  # Of Adam's running squares of the gradient
SQUARES_FLOOR = 0.1  # The share of their mean that is added to each, so that a height at rest is not thrown about
FULLY_POLISHED_POINTS = 3000  # More get half as many hulls.
POLISH_NODES = 18  # A sampled step takes this many times the square root of the tent's simplices.
