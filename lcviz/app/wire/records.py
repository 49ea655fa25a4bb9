"""The records from which the browser draws: a run's scene and frames, charts, and the options of a picture.

mypy checks the server against these types, and tsc the scripts against `browser/wire.d.ts`, which is made from them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NotRequired, Required, TypedDict

from numpy.typing import NDArray

# Each with the type that a script gets. An array arrives flat, with its `shape` beside it.
Numbers = Annotated[NDArray[Any], "Numbers"]
Bytes = Annotated[NDArray[Any], "Uint8Array"]
Ids = Annotated[NDArray[Any], "Int32Array"]
Colour = Annotated[str, "Colour"]


@dataclass(frozen=True, eq=False)
class Affine:
    """Affine functions (N, d + 1): each one's gradient and then its constant. A script gets four numbers for each."""

    coefficients: NDArray[Any]


Rows = Annotated[Affine, "Rows"]


class Planes(TypedDict):
    """The log density is the lowest of these. Their order is scrambled, so that the first few are a fair subset."""

    rows: Rows
    ids: Ids
    doomed: Bytes  # 1 for a plane that is pruned before the next step; empty if none is


class Region(TypedDict):
    """Where a density lives, in scene coordinates."""

    dimension: int
    walls: Rows  # The region is where none of these is negative.
    low: list[float]
    high: list[float]
    centre: list[float]  # The mean
    axes: list[list[float]]  # One standard deviation along each whitened axis
    logVolume: float  # Of the cell that `axes` span, in the user's units


class Simplices(TypedDict):
    corners: Numbers  # (S, d + 1, d)
    ids: Ids


class Surface(TypedDict):
    """A density at one step of a solver."""

    planes: Planes
    count: int  # The solver's pieces, of which `planes` or `simplices` may hold only some
    tent: NotRequired[Planes]  # Of the exactly normalised density, where they are not `planes`
    simplices: NotRequired[Simplices]
    region: NotRequired[Region]  # Unless it is the scene's


class Histogram(TypedDict):
    edges: Numbers
    heights: Numbers


class Loadings(TypedDict):
    names: list[str]
    tips: Numbers  # (columns, d)


class Scene(TypedDict):
    """What stays the same through a run. A scene coordinate u stands for the user's origin + scale * u."""

    names: Sequence[str]
    origin: list[float]
    scale: list[float]
    region: Region
    points: Numbers  # (drawn, d)
    count: int
    logFloor: float  # About the lowest log density at a point
    logCeiling: float  # The fit is expected to stay below it.
    pace: NotRequired[tuple[float, float]]  # Steps a second at the start, and the growth of that rate a second
    histogram: NotRequired[Histogram]
    truth: NotRequired[Numbers]  # The true density at even steps across the region
    tips: NotRequired[dict[str, list[str]]]  # For the tooltips: a cell of each drawn row, under its heading
    loadings: NotRequired[Loadings]
    isGrouped: NotRequired[bool]
    methods: NotRequired[list[str]]  # Of a race
    colours: NotRequired[list[Colour]]  # Of those
    given: NotRequired[dict[str, Numbers]]  # As in a frame


class Gaussian(TypedDict):
    mean: list[float]
    root: list[list[float]]  # Its rows span one standard deviation.
    radii: list[float]  # Of the contours


class Mixture(TypedDict):
    """Each cluster has either a component, a Gaussian or outlines."""

    weights: list[float]
    shares: Bytes  # (drawn, K) probabilities, from 0 to 255
    components: NotRequired[Sequence[Surface | None]]
    gaussians: NotRequired[Sequence[Gaussian | None]]
    outlines: NotRequired[Sequence[Sequence[Numbers] | None]]  # In 1-D its curve; in 2-D its closed contours
    scores: NotRequired[Numbers]  # (side, ..., side, K) log probabilities on a grid over the region
    strays: NotRequired[Bytes]
    wrong: NotRequired[Bytes]
    errors: NotRequired[str]  # HTML
    isRival: NotRequired[bool]


class Tint(TypedDict):
    """A byte for each drawn row: its place among `names`, or else on a scale. 255 stands for no value."""

    values: Bytes
    names: NotRequired[Sequence[str]]
    title: NotRequired[str]


class Frame(TypedDict, total=False):
    """One step of a run. A record holds only what has changed since the frame before."""

    step: Required[int]
    caption: str
    story: str  # This and the next four are HTML, for the slots of a readout.
    figures: str
    card: str
    sentence: str
    table: str
    surface: Surface
    exact: Surface  # The triangulated solver's answer
    pruning: bool  # Whether planes may still go
    nodes: Numbers  # (drawn, d)
    nodeCount: int
    objective: float | None
    pieces: int
    isSplit: bool  # Whether cells were cut in two at this step
    chart: "MarkChart"
    overlays: "list[list[PlainMark]]"  # For each of the chart's panels
    given: dict[str, Numbers]  # What a lesson's picture needs to follow its handles and sliders by itself
    rival: Mixture
    mixture: Mixture
    likelihood: float | None
    labels: Tint
    surfaces: dict[str, Surface]  # This and the rest are of a race, by method.
    finished: list[str]
    laps: dict[str, tuple[float, float]]  # Seconds and log-likelihood
    seconds: float
    clock: str
    bracket: tuple[float, float] | None


class Style(TypedDict, total=False):
    colours: Sequence[Colour]  # One for each shape or point
    alpha: float
    edge: Colour  # The outline of polygons
    dashed: bool
    symbol: Literal["dot", "cross", "ring", "tick", "square"]
    align: Literal["left", "center", "right"]


class PlainMark(Style, total=False):
    """Something to draw. Its points have two coordinates in a flat panel, and three in a solid one."""

    kind: Required[Literal["polygons", "lines", "dots", "text", "image"]]
    shapes: list[Numbers]  # For polygons and lines, the corners of each
    points: Numbers  # For dots and text. For an image, two opposite corners
    colour: Colour
    width: float
    size: float
    texts: list[str]


class Scale(TypedDict, total=False):
    log: bool
    ticks: Sequence[float]


class PlainAxis(Scale):
    label: str
    range: list[float]  # In the user's units


class PlainPanel(TypedDict):
    axes: list[PlainAxis]
    marks: Sequence[PlainMark]
    label: NotRequired[str]  # What the picture shows, for those who cannot see it
    fixed: NotRequired[bool]  # Without zoom


class KeyEntry(TypedDict):
    """Without a symbol it is a note."""

    text: str
    symbol: NotRequired[Literal["patch", "line", "dot", "cross", "ring", "square", "scale"]]
    colours: NotRequired[Sequence[Colour]]
    alpha: NotRequired[float]


class PlainPart(TypedDict):
    panel: PlainPanel
    key: list[KeyEntry]


class Direction(TypedDict):
    """A line, in the user's coordinates."""

    through: list[float]
    along: list[float]


class Overlays(TypedDict, total=False):
    """What is drawn only over a run's last step."""

    smoothed: Surface | None
    band: Numbers  # Its outline
    direction: Direction


class RowMarks(TypedDict, total=False):
    """The arrays have a byte for each drawn row."""

    selected: Bytes | None
    selectedCount: int
    pinned: Bytes | None
    tint: Tint | None
    names: Sequence[str]  # Of the clusters


class Scatter(TypedDict):
    """The drawn rows on two or more axes. A value v stands for the user's origin + scale * v."""

    names: list[str]
    origin: list[float]
    scale: list[float]
    values: Numbers  # (drawn, axes), NaN for a gap


class Layers(TypedDict, total=False):
    """The options that need no new data. The browser changes them by itself, and tells the server afterwards."""

    view: str
    points: bool
    contours: bool
    nodes: bool
    marginals: bool
    smooth: bool
    axis: int
    cut: float
    spread: float
    boundary: bool
    errors: bool
    gaussian: bool
    loadings: bool
    steps: bool  # Whether the player's controls are on show
    shaded: bool  # Whether cells have the colour of their density
    bandwidth: float  # This and the rest are of lessons.
    gamma: float
    height: float
    places: str  # The coordinates along which the handles move, with commas between them


class HandleRules(TypedDict):
    noun: str
    moves: Literal["x", "y", "xy"]
    spans: list[tuple[float, float]]  # Those of the picture's frame
    across: NotRequired[Sequence[float]]  # The x of each handle that moves along y
    most: NotRequired[int]  # Up to this many can be added by clicking. Without it, none can be added or deleted.


_Pictures = Literal["fit", "compare", "cluster", "scatter", "groups"]
_LessonPictures = Literal["pair", "rivals", "marks", "chord", "poles", "board", "kernel", "softMax", "kinks"]


class Options(Layers, total=False):
    picture: Required[Literal[_Pictures, _LessonPictures]]
    square: bool  # Keep right angles right.
    roomy: bool  # Leave room for the marginals.
    fixed: bool
    margin: float
    axes: list[PlainAxis]  # In place of the data's
    result: Overlays
    roc: PlainPart | None
    rival: Mixture | None
    scores: list[str]  # HTML for the headings of the two mixtures
    marks: RowMarks
    scatter: Scatter
    plane: list[int]  # The two of three coordinates that a flat picture shows
    handles: HandleRules  # They lie on the last panel, at `places`.
    unfitted: str  # HTML for while they are away from where the fit was made


class MarkChart(TypedDict):
    panels: Sequence[PlainPanel]
    stacked: bool  # One above the other
    key: Sequence[KeyEntry]


class FrameChart(TypedDict):
    """One frame, of a picture that the browser works out."""

    scene: Scene
    frame: Frame | None
    options: Options
    card: str  # HTML that goes beside it
