// The shapes of what the scripts pass to each other. wire.d.ts has those of what the server sends them.

/** BokehJS, which Panel puts on the page. The static course does without it. */
declare const Bokeh: any;
declare const katex: any;

/** An array from the server is flat, and has its `shape`. */
type Numbers = ArrayLike<number> & Iterable<number> & { shape?: number[] };

/** Affine functions of up to three coordinates: four numbers each, the gradient and then the constant. */
type Rows = Float64Array;

/** A name from theme.js, "cell:3", "cluster:0", "shade:0.4", or red, green and blue from 0 to 255. */
type Colour = string | number[];

/** The frame on show, and how far the picture has moved on from it towards the next. */
interface Instant {
  frame: Frame | null;
  next: Frame | null;
  share: number;
  moving: boolean;
  atEnd: boolean;
}

interface Mark extends PlainMark {
  alphas?: number[];
  /** A text that would cover an earlier one is left out. */
  isOptional?: boolean;
  image?: HTMLCanvasElement;
  /** This coordinate is a share of the frame, so that zooming does not move it. */
  pinned?: "x" | "y";
  /** The lines of the tooltip for one polygon or dot. */
  tip?: (index: number) => string[][];
}

interface Axis extends PlainAxis {
  format?: "seconds" | "positive" | "none";
  /** Of the marks' coordinates, if they are not the user's. */
  origin?: number;
  scale?: number;
}

interface Panel extends PlainPanel {
  axes: Axis[];
  marks: Mark[];
  /** The server's HTML. */
  heading?: string;
  /** Panels with the same link share their zoom or their camera. */
  link?: string;
  /** Keep right angles right. */
  square?: boolean;
  select?: "lasso" | "interval";
  /** Which two of a pairs plot's axes it has. */
  pair?: number[];
  /** Drawn only in a file, which may be printed in grey. */
  labels?: () => Mark[];
  /** The first camera: its turn and its tilt, in radians. */
  eye?: number[];
}

interface Picture {
  panels: Panel[];
  key: KeyEntry[];
  stacked?: boolean;
  /** HTML in place of the frame's, from a picture that follows the user by itself. */
  card?: string;
  /** What to do with its handles. */
  hint?: string;
}

/** The server's options with every layer filled in, and what a picture adds for its panels. */
interface Settings extends Omit<Options, keyof Layers>, Required<Layers> {
  link?: string;
  noun?: string;
  peak?: number;
  /** Of the dots' size. */
  shrink?: number;
  pruning?: boolean;
  band?: Numbers;
  smoothed?: import("./pictures/common.js").Density;
  /** The frame whose nodes are to be drawn. */
  nodeFrame?: Frame;
  nodeSize?: number;
}

type Draw = (scene: Scene, instant: Instant, options: Settings) => Picture;

/** A component's line to its Python half. */
interface Channel<Kind extends keyof Kinds> {
  props: Kinds[Kind]["props"];
  send(message: unknown): void;
  /** The listener is also called at once. */
  onProps(listener: () => void): void;
  onMessage(listener: (message: Kinds[Kind]["message"]) => void): void;
  /** Aborted when the component leaves the page. */
  signal: AbortSignal;
  /** The Bokeh document that the page is. */
  document: any;
}
