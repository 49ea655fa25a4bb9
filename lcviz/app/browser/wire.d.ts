// Made from lcviz/app/wire/, which explains each field, by `python -m tests.scripts.wire_types`.

interface Planes { rows: Rows; ids: Int32Array; doomed: Uint8Array }
interface Region { dimension: number; walls: Rows; low: Array<number>; high: Array<number>; centre: Array<number>; axes: Array<Array<number>>; logVolume: number }
interface Simplices { corners: Numbers; ids: Int32Array }
interface Surface { planes: Planes; count: number; tent?: Planes; simplices?: Simplices; region?: Region }
interface Histogram { edges: Numbers; heights: Numbers }
interface Loadings { names: Array<string>; tips: Numbers }
interface Scene { names: Array<string>; origin: Array<number>; scale: Array<number>; region: Region; points: Numbers; count: number; logFloor: number; logCeiling: number; pace?: [number, number]; histogram?: Histogram; truth?: Numbers; tips?: Record<string, Array<string>>; loadings?: Loadings; isGrouped?: boolean; methods?: Array<string>; colours?: Array<Colour>; given?: Record<string, Numbers> }
interface Gaussian { mean: Array<number>; root: Array<Array<number>>; radii: Array<number> }
interface Mixture { weights: Array<number>; shares: Uint8Array; components?: Array<Surface | null>; gaussians?: Array<Gaussian | null>; outlines?: Array<Array<Numbers> | null>; scores?: Numbers; strays?: Uint8Array; wrong?: Uint8Array; errors?: string; isRival?: boolean }
interface Tint { values: Uint8Array; names?: Array<string>; title?: string }
interface Frame { step: number; caption?: string; story?: string; figures?: string; card?: string; sentence?: string; table?: string; surface?: Surface; exact?: Surface; pruning?: boolean; nodes?: Numbers; nodeCount?: number; objective?: number | null; pieces?: number; isSplit?: boolean; chart?: MarkChart; overlays?: Array<Array<PlainMark>>; given?: Record<string, Numbers>; rival?: Mixture; mixture?: Mixture; likelihood?: number | null; labels?: Tint; surfaces?: Record<string, Surface>; finished?: Array<string>; laps?: Record<string, [number, number]>; seconds?: number; clock?: string; bracket?: [number, number] | null }
interface Style { colours?: Array<Colour>; alpha?: number; edge?: Colour; dashed?: boolean; symbol?: "dot" | "cross" | "ring" | "tick" | "square"; align?: "left" | "center" | "right" }
interface PlainMark { colours?: Array<Colour>; alpha?: number; edge?: Colour; dashed?: boolean; symbol?: "dot" | "cross" | "ring" | "tick" | "square"; align?: "left" | "center" | "right"; kind: "polygons" | "lines" | "dots" | "text" | "image"; shapes?: Array<Numbers>; points?: Numbers; colour?: Colour; width?: number; size?: number; texts?: Array<string> }
interface Scale { log?: boolean; ticks?: Array<number> }
interface PlainAxis { log?: boolean; ticks?: Array<number>; label: string; range: Array<number> }
interface PlainPanel { axes: Array<PlainAxis>; marks: Array<PlainMark>; label?: string; fixed?: boolean }
interface KeyEntry { text: string; symbol?: "patch" | "line" | "dot" | "cross" | "ring" | "square" | "scale"; colours?: Array<Colour>; alpha?: number }
interface PlainPart { panel: PlainPanel; key: Array<KeyEntry> }
interface Direction { through: Array<number>; along: Array<number> }
interface Overlays { smoothed?: Surface | null; band?: Numbers; direction?: Direction }
interface RowMarks { selected?: Uint8Array | null; selectedCount?: number; pinned?: Uint8Array | null; tint?: Tint | null; names?: Array<string> }
interface Scatter { names: Array<string>; origin: Array<number>; scale: Array<number>; values: Numbers }
interface Layers { view?: string; points?: boolean; contours?: boolean; nodes?: boolean; marginals?: boolean; smooth?: boolean; axis?: number; cut?: number; spread?: number; boundary?: boolean; errors?: boolean; gaussian?: boolean; loadings?: boolean; steps?: boolean; shaded?: boolean; bandwidth?: number; gamma?: number; height?: number; places?: string }
interface HandleRules { noun: string; moves: "x" | "y" | "xy"; spans: Array<[number, number]>; across?: Array<number>; most?: number }
interface Options { view?: string; points?: boolean; contours?: boolean; nodes?: boolean; marginals?: boolean; smooth?: boolean; axis?: number; cut?: number; spread?: number; boundary?: boolean; errors?: boolean; gaussian?: boolean; loadings?: boolean; steps?: boolean; shaded?: boolean; bandwidth?: number; gamma?: number; height?: number; places?: string; picture: "fit" | "compare" | "cluster" | "scatter" | "groups" | "pair" | "rivals" | "marks" | "chord" | "poles" | "board" | "kernel" | "softMax" | "kinks"; square?: boolean; roomy?: boolean; fixed?: boolean; margin?: number; axes?: Array<PlainAxis>; result?: Overlays; roc?: PlainPart | null; rival?: Mixture | null; scores?: Array<string>; marks?: RowMarks; scatter?: Scatter; plane?: Array<number>; handles?: HandleRules; cameras?: Record<string, Array<number>>; unfitted?: string }
interface MarkChart { panels: Array<PlainPanel>; stacked: boolean; key: Array<KeyEntry> }
interface FrameChart { scene: Scene; frame: Frame | null; options: Options; card: string }
interface Layer { player: string; option: keyof Layers; values?: Array<string | number> }
interface FieldOptions { key?: string; classes?: string; layer?: Layer; isAction?: boolean; placeholder?: string; inputMode?: string; html?: string; disabled?: boolean; pressed?: boolean; title?: string }
interface ChoiceField { key?: string; classes?: string; layer?: Layer; isAction?: boolean; placeholder?: string; inputMode?: string; html?: string; disabled?: boolean; pressed?: boolean; title?: string; kind: "buttons" | "tabs" | "select"; label: string; options: Array<string>; value: number }
interface CheckField { key?: string; classes?: string; layer?: Layer; isAction?: boolean; placeholder?: string; inputMode?: string; html?: string; disabled?: boolean; pressed?: boolean; title?: string; kind: "check"; label: string; value: boolean }
interface SliderField { key?: string; classes?: string; layer?: Layer; isAction?: boolean; placeholder?: string; inputMode?: string; html?: string; disabled?: boolean; pressed?: boolean; title?: string; kind: "slider"; label: string; value: number; min: number; max: number; step: number }
interface TextField { key?: string; classes?: string; layer?: Layer; isAction?: boolean; placeholder?: string; inputMode?: string; html?: string; disabled?: boolean; pressed?: boolean; title?: string; kind: "text" | "html"; label: string; value: string }
interface ButtonField { key?: string; classes?: string; layer?: Layer; isAction?: boolean; placeholder?: string; inputMode?: string; html?: string; disabled?: boolean; pressed?: boolean; title?: string; kind: "button" | "dialog"; label: string }
type Field = ChoiceField | CheckField | SliderField | TextField | ButtonField;
interface ControlsProps { fields: Array<ChoiceField | CheckField | SliderField | TextField | ButtonField> }
interface HtmlProps { html: string }
interface Placing { rules: HandleRules; points: Array<Array<number>>; revision: number }
interface ChartProps { chart?: ArrayBuffer | null; handles?: Placing | null; hint?: string }
interface PictureSize { millimetres: number; dpi: number }
interface RunProps { fields: Array<ChoiceField | CheckField | SliderField | TextField | ButtonField>; hasFigure?: boolean; name: string; options: ArrayBuffer | null }
interface RunNews { records: ArrayBuffer; isNew: boolean; status: "idle" | "compiling" | "waiting" | "running" | "done" | "stopped" | "failed"; progress: string; start: string; request: "" | "play" | "finish" }
interface Export { save: "screenshot" | "gif" | "video"; stem: string }
interface Download { filename: string; content: ArrayBuffer }
interface Curve { name: "objective" | "pieces" | "likelihood"; title: string; counts?: boolean }
interface Instead { waiting?: string; atEnd?: string; ending?: string; after?: string }
interface ReadoutProps { waiting?: string; atEnd?: string; ending?: string; after?: string; name: string; slots: Array<"story" | "figures" | "card" | "sentence" | "table">; curves?: Array<Curve> | "race" }
interface HeaderProps { tabs: Array<string>; tab: string; message: string; query: string; move: number; undo: string; redo: string }
interface ColumnPickerProps { names: Array<string>; chosen: Array<number>; components: Array<string>; explained: Array<number>; loadings: Array<Array<number>> }
interface Memo { text: string; files: Array<string>; steps: Array<string>; place: number }
interface FileDropProps { isShown: boolean; memo: Memo }
interface UploadNews { number: number; offset?: number; digest?: string }
interface SampleDropProps { isShown: boolean }
interface ChunkRequest { number: number; offset: number }
interface ProseProps { html: string; katex: string }
interface Way { text: string; query: string; kind: "" | "next" }
interface OnwardProps { links: Array<Way> }
interface SiteControl { field: ChoiceField | CheckField | SliderField | TextField | ButtonField; setting: string; values?: Array<string> }
interface SitePage { key: string; title: string; chapter: string; html: string; controls: Array<SiteControl>; defaults: Record<string, string>; inputs: Array<string>; grip: string; runs: Record<string, string>; slots: Array<"story" | "figures" | "card" | "sentence" | "table"> }
interface Site { title: string; contents: string; first: string; app: string; pages: Array<SitePage> }
interface Recording { options: Options; links: Array<Way>; startsAtEnd: boolean }
interface Kinds {
  chart: { props: ChartProps; message: Download };
  column_picker: { props: ColumnPickerProps; message: never };
  controls: { props: ControlsProps; message: never };
  file_drop: { props: FileDropProps; message: UploadNews | Download };
  header: { props: HeaderProps; message: "pong" };
  html: { props: HtmlProps; message: never };
  onward: { props: OnwardProps; message: never };
  prose: { props: ProseProps; message: never };
  readout: { props: ReadoutProps; message: never };
  sample_drop: { props: SampleDropProps; message: ChunkRequest };
  run: { props: RunProps; message: RunNews | Export | Download };
}
