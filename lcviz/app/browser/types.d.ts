// The shapes of what the scripts pass to each other, and of what the server sends them.

/** BokehJS, which Panel puts on the page. */
declare const Bokeh: any;
declare const katex: any;

type Numbers = ArrayLike<number> & Iterable<number>;

/** Affine functions of up to three coordinates: four numbers each, the gradient and then the constant. */
type Rows = Float64Array;

/** The log density is the lowest of these. They are in a scrambled order, so that the first few are a fair subset. */
interface Planes {
  rows: Rows;
  ids: Int32Array;
  /** 1 for a plane that is pruned before the next step. */
  dying: Uint8Array;
}

/** Where a density lives, in scene coordinates. */
interface Region {
  dimension: number;
  /** The region is where none of these is negative. */
  walls: Rows;
  low: number[];
  high: number[];
  /** The mean of the data, and one standard deviation along each of its whitened axes. */
  centre: number[];
  axes: number[][];
  /** The log volume, in the user's units, of the cell that `axes` span. */
  logVolume: number;
}

/** A density at one step of a solver. */
interface Surface {
  planes: Planes;
  /** The solver's count of pieces, of which `planes` or `simplices` may hold only some. */
  count: number;
  /** The planes of the exactly normalised tent, where they are not `planes` themselves. */
  tent?: Planes;
  /** The corners of each simplex in turn, for a solver that works with simplices. */
  simplices?: { corners: Numbers; heights: Numbers; ids: Int32Array };
  /** A cluster has a region of its own. */
  region?: Region;
}

/** What stays the same through a run. A scene coordinate u stands for the user's origin + scale * u. */
interface Scene {
  names: string[];
  origin: number[];
  scale: number[];
  region: Region;
  /** The drawn points, one after another. */
  points: Numbers;
  count: number;
  logFloor: number;
  logCeiling: number;
  histogram?: { edges: Numbers; heights: Numbers };
  truth?: Numbers;
  [more: string]: any;
}

type Frame = { step: number; [key: string]: any };

/** The frame on show, and how far the picture has moved on from it towards the next. */
interface Instant {
  frame: Frame | null;
  next: Frame | null;
  share: number;
  moving: boolean;
  atEnd: boolean;
}

/** A name from theme.js, "cell:3", "cluster:0", "shade:0.4", or red, green and blue from 0 to 255. */
type Colour = string | number[];

/** Something to draw. Its points have two coordinates in a flat panel, and three in a solid one. */
interface Mark {
  kind: "polygons" | "lines" | "dots" | "text" | "image";
  /** For polygons and lines, the corners of each. */
  shapes?: Numbers[];
  /** For dots and text. For an image, two opposite corners. */
  points?: Numbers;
  colour?: Colour;
  colours?: Colour[];
  alpha?: number;
  alphas?: number[];
  /** The outline of polygons. */
  edge?: Colour;
  width?: number;
  dashed?: boolean;
  size?: number;
  symbol?: "dot" | "cross" | "ring" | "tick" | "square";
  texts?: string[];
  align?: CanvasTextAlign;
  image?: HTMLCanvasElement;
  /** This coordinate is a share of the frame, so that zooming does not move it. */
  pinned?: "x" | "y";
  /** The lines of the tooltip for one polygon or dot. */
  tip?: (index: number) => string[][];
}

interface Axis {
  label: string;
  /** In the user's units. */
  range: number[];
  log?: boolean;
  ticks?: number[];
  format?: "seconds" | "positive" | "none";
  /** Of the marks' coordinates, if they are not the user's. */
  origin?: number;
  scale?: number;
}

interface Panel {
  axes: Axis[];
  marks: Mark[];
  /** The server's HTML. */
  heading?: string;
  /** What the picture shows, for those who cannot see it. */
  label?: string;
  /** Panels with the same link share their zoom or their camera. */
  link?: string;
  /** Keep right angles right. */
  square?: boolean;
  fixed?: boolean;
  select?: "lasso" | "interval";
  /** The first camera: its turn and its tilt, in radians. */
  eye?: number[];
}

/** One entry of the key. Without a symbol it is a note. */
interface KeyEntry {
  text: string;
  symbol?: "patch" | "line" | "dot" | "cross" | "ring" | "square" | "scale";
  colours?: Colour[];
  alpha?: number;
}

interface Picture {
  panels: Panel[];
  key: KeyEntry[];
  stacked?: boolean;
}

type Options = Record<string, any>;
type Draw = (scene: Scene, instant: Instant, options: Options) => Picture;

/** A component's line to its Python half. */
interface Channel {
  props: any;
  send(message: unknown): void;
  /** The listener is also called at once. */
  onProps(listener: () => void): void;
  onMessage(listener: (message: any) => void): void;
  /** Aborted when the component leaves the page. */
  signal: AbortSignal;
  /** The Bokeh document that the page is. */
  document: any;
}
