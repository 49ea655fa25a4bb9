"""The tuned numbers of the sparse solver. The paper's own constants are in `paper.py`.

They were chosen for the least time at equal likelihood, on the samples of `tests/benchmarks/families.py`.
`tests/benchmarks/rules.py` switches off each rule in turn: a rule stays only if it saves a tenth of the time or of the
gap, which is the log-likelihood by which a fit falls short of the optimum.
"""

import math
from typing import NamedTuple


class Effort(NamedTuple):
    """The tuned numbers that depend on the dimension. The counts are for a sample of 500 points."""

    nodes: int  # Integration nodes; more hardly improve the fit. The number grows as n^0.6, like the number of planes.
    poles: int  # Poles of the first tent, besides the corners of the hull. The number grows as n^0.4.
    # The fewest nodes for each starting plane. With fewer, planes would be pruned only because their cells miss every
    # node.
    nodes_per_plane: int = 3
    patience: float = 1.0  # The gain below which a round ends is divided by this factor.
    # γ until the first split. A larger γ is quicker, but merges planes that should stay apart.
    first_gamma: float = 0.0
    # Of starting planes whose slopes are closer than this, only one is kept. The unit is 1 / standard deviation.
    slope_spacing: float = 0.0
    most_ties: float = math.inf  # The most starting planes that may be near the maximum at a typical data point
    # A fit is polished only if it has more planes per data point than this. With fewer, most points lie inside flat
    # cells, and the polish gains nothing.
    polish_above: float = math.inf
    exact_points: float = math.inf  # With more points than this, the polish samples nodes instead of building hulls.
    # Beyond this sample size the first tent gets no more poles, since they would only slow the first steps.
    largest_start: float = math.inf
    large_sample: float = math.inf  # The gain below which a round ends grows as √n up to this n, and as n beyond.


# From 4-D up the polish does the fine work, so the descent needs few planes. In 4-D, skewed samples get no polish.
EFFORT = {
    1: Effort(3000, 200, 8, 1.0, 0.003, 0.1, large_sample=100_000),
    2: Effort(6000, 160, 8, 0.4, 0.003, 0.1, 300, large_sample=100_000),
    3: Effort(14_400, 500, 8, 0.2, 0.003, 0.1, 100, polish_above=0.15, largest_start=1000, large_sample=10_000),
    4: Effort(
        24_000,
        400,
        24,
        0.07,
        0.01,
        0.0,
        300,
        polish_above=0.1,
        exact_points=1500,
        largest_start=100_000,
        large_sample=100_000,
    ),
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
SMOOTH_POINTS = 4000  # The smooth start subsamples a larger sample to this size, and favours points in the tails.
SMOOTH_STEPS = 8  # L-BFGS steps of the smooth start at each γ
STEEPEST = 3.0  # Planes steeper than this many times the median slope are left out.
# A plane counts as near the maximum at a point if it is within this much log density of it. The slack for listing
# candidate planes starts at this value.
FIRST_SLACK = 0.1
# A start was poor if the fit gains more than so many nats for each point, and so many more in all.
POOR_START_GAIN = 0.15
POOR_START_NATS = 300.0

# Rounds: a round is one descent, and cells are split between rounds.
EARLY_TOLERANCE = 8.0  # Every round but the last stops at this multiple of the usual tolerance.
EARLY_COARSENESS = 2.5  # Every round but the last bins a large sample with this multiple of the usual bin width.
PATIENCE_BEFORE_POLISH = 1 / 6  # The factor on the patience of a descent that a polish will follow
SPLITS_BEFORE_POLISH = 1  # The most times that such a descent splits its cells
# A round ends when WINDOW steps together gain less than WINDOW_NATS of log-likelihood, for n = 500. A single step is no
# guide, since one often gains nothing just before a large gain.
WINDOW = 3
WINDOW_NATS = 3e-3

# Steps with frozen cells
INNER_STEPS = 12  # L-BFGS steps on one model of the integral. After more, the model would no longer be accurate.
PAIRS = 10  # Correction pairs that L-BFGS keeps. Older pairs describe cell boundaries that have since moved.
FIRST_SCALE = 0.1  # The factor on the preconditioner, until a first step gives an estimate of it
# The soft maximum is sharply curved where two planes tie, but only within about γ of the tie. Most steps are longer
# than that, so the preconditioner counts only this share of that curvature.
TIE_CURVATURE = 0.01
# The share of a Newton step that is taken along the moves that shift, tilt or scale all planes together
JOINT_STEP = 0.3
RIDGE_POINTS = 0.3  # The preconditioner adds the mass of this many data points to each cell, as a ridge.
RIDGE_VARIANCE = 0.15  # The variance of that added mass, as a share of the estimate's variance
# Beyond this many standard deviations γ grows with the distance. Otherwise a far point would make the objective
# ill-conditioned.
SHARP_RADIUS = 6.0
CUT_OFF = 8.0  # Terms of the soft maximum below 2^-CUT_OFF times the largest are skipped, since they change no step.

# Splits
# A cell needs this many nodes to be split. With fewer, a hinge would fit the error of the quadrature and not the data.
SPLIT_NODES = 8
SPLIT_GAIN = 1e-4  # A new plane must promise at least this much log-likelihood.
# The search in a cell tries this many batches of 16 random hinges, and then as many batches ever closer to the best
# hinge so far.
HINGE_ROUNDS = 6

# Binning a large sample
# The bin width for n = 100,000 in standard deviations, by dimension. Above 3-D a plane's cell holds too few points for
# binning to pay.
BIN_WIDTHS = {2: 0.014, 3: 0.055}
# Points within this many bin widths of the hull are not binned. Binning moves them inwards, and steep planes would then
# cut off the strip along the hull.
BIN_MARGIN = 4.0
# The grid of bins is bent by a sine of this amplitude, in bin widths. On a straight grid, the boundaries of cells would
# settle on the grid lines.
BIN_WARP = 0.38

# The polish
POLISH_LENGTH = 0.004  # The root mean square of the first step, for 500 points in 3-D
SMALLEST_POLISH_SIZE = 80  # The first step grows as the sample gets smaller, but only down to this many points.
LAST_POLISH_STEP = 0.15  # The length of the last step, as a share of the first
MOMENTUM_SPANS = 3.5  # The momentum is 1 - MOMENTUM_SPANS / steps, so a longer polish averages more gradients.
MOST_MOMENTUM = 0.95
LOOK_AHEAD = 0.7  # The gradient is taken this share of the velocity ahead of the iterate, as in Nesterov's method.
SQUARES_DECAY = 0.9  # The decay of Adam's running sums of squared gradients (β₂)
FULLY_POLISHED_POINTS = 3000  # A sample with more points gets half as many steps, since each step builds a hull.
# A step without a hull draws this many nodes, times the square root of the tent's number of simplices.
POLISH_NODES = 18
