"""Each kind of component: the props that its half in the browser is given, and the messages that it is sent."""

from dataclasses import dataclass
from typing import Annotated, Generic, Literal, NotRequired, Required, TypedDict, TypeVar

from lcviz.app.wire.records import HandleRules

Packed = Annotated[bytes, "ArrayBuffer"]  # By `packing.pack`
Status = Literal["idle", "compiling", "waiting", "running", "done", "stopped", "failed"]
Props = TypeVar("Props")
Message = TypeVar("Message")


@dataclass
class Kind(Generic[Props, Message]):
    name: str


class Layer(TypedDict):
    """The entry of `Layers` that a control changes in the browser, without waiting for the server."""

    player: str
    option: Annotated[str, "keyof Layers"]
    values: NotRequired[list[str | int]]  # For each of a choice's options


class FieldOptions(TypedDict, total=False):
    key: str  # Tells it from the others of its row; by default its kind and label
    classes: str
    layer: Layer
    isAction: bool  # A menu that goes back to its first option
    placeholder: str
    inputMode: str
    html: str  # Of a button, in place of its label
    disabled: bool
    pressed: bool
    title: str


class ChoiceField(FieldOptions):
    kind: Literal["buttons", "tabs", "select"]
    label: str
    options: list[str]
    value: int


class CheckField(FieldOptions):
    kind: Literal["check"]
    label: str
    value: bool


class SliderField(FieldOptions):
    kind: Literal["slider"]
    label: str
    value: float
    min: float
    max: float
    step: float


class TextField(FieldOptions):
    kind: Literal["text", "html"]
    label: str
    value: str


class ButtonField(FieldOptions):
    """The fields that follow a dialog go into it."""

    kind: Literal["button", "dialog"]
    label: str


Field = ChoiceField | CheckField | SliderField | TextField | ButtonField


class ControlsProps(TypedDict):
    fields: list[Field]


class HtmlProps(TypedDict):
    html: str


class Placing(TypedDict):
    rules: HandleRules
    points: list[list[float]]
    revision: int  # Counts the placings, since the handles may have moved on from equal `points`


class ChartProps(TypedDict, total=False):
    chart: Packed | None
    handles: Placing | None
    hint: str


class PictureSize(TypedDict):
    """Of a saved picture, as its menu tells the server."""

    millimetres: float
    dpi: float


class RunProps(ControlsProps):
    """Its fields stand beside Play."""

    hasFigure: NotRequired[bool]  # Whether the server can make a figure of the result
    name: str  # Of its player
    options: Packed | None  # None on the static site, which confirms them itself


class RunNews(TypedDict):
    records: Packed  # Those that are new: first a Scene, and then Frames
    isNew: bool  # Whether they begin another run
    status: Status
    progress: str  # Of the compiler
    start: str  # If not empty, the Play button has this label and starts the run
    request: Literal["", "play", "finish"]


class Export(TypedDict):
    """The browser is to make a file of the picture."""

    save: Literal["screenshot", "gif", "video"]
    stem: str


class Download(TypedDict):
    filename: str
    content: Packed


class Curve(TypedDict):
    name: Literal["objective", "pieces", "likelihood"]
    title: str
    counts: NotRequired[bool]


Slot = Literal["story", "figures", "card", "sentence", "table"]


class Instead(TypedDict, total=False):
    """HTML for a readout."""

    waiting: str  # In the first slot, while there is no frame
    atEnd: str  # In the first slot, in place of the last frame's
    ending: str  # In the first slot, after the last frame's
    after: str  # Below the slots


class ReadoutProps(Instead, total=False):
    name: Required[str]  # Of its player
    slots: Required[list[Slot]]
    curves: list[Curve] | Literal["race"]


class HeaderProps(TypedDict):
    tabs: list[str]
    tab: str
    message: str
    query: str
    move: int  # The number of the last Back or Forward that the query follows
    undo: str  # What Undo would take back; empty if nothing
    redo: str


class ColumnPickerProps(TypedDict):
    names: list[str]
    chosen: list[int]
    components: list[str]
    explained: list[float]
    loadings: list[list[float]]  # For each chosen column


class Memo(TypedDict):
    """What the browser keeps, and sends back after a reload."""

    text: str
    files: list[str]  # The digests of the files that it needs
    steps: list[str]  # A digest of each step of the history
    place: int  # Of the present step


class FileDropProps(TypedDict):
    isShown: bool
    memo: Memo


class UploadNews(TypedDict):
    """Without an `offset`, the upload is over."""

    number: int
    offset: NotRequired[int]  # Of the chunk that is wanted
    digest: NotRequired[str]  # Of the whole file


class SampleDropProps(TypedDict):
    isShown: bool


class ChunkRequest(TypedDict):
    number: int  # Of a file that the browser has announced
    offset: int


class ProseProps(TypedDict):
    html: str
    katex: str  # Its folder


class Way(TypedDict):
    text: str
    query: str
    kind: Literal["", "next"]


class OnwardProps(TypedDict):
    links: list[Way]


CHART = Kind[ChartProps, Download]("chart")
COLUMN_PICKER = Kind[ColumnPickerProps, None]("column_picker")
CONTROLS = Kind[ControlsProps, None]("controls")
FILE_DROP = Kind[FileDropProps, UploadNews | Download]("file_drop")
HEADER = Kind[HeaderProps, Literal["pong"]]("header")
HTML = Kind[HtmlProps, None]("html")
ONWARD = Kind[OnwardProps, None]("onward")
PROSE = Kind[ProseProps, None]("prose")
READOUT = Kind[ReadoutProps, None]("readout")
SAMPLE_DROP = Kind[SampleDropProps, ChunkRequest]("sample_drop")
RUN = Kind[RunProps, RunNews | Export | Download]("run")
