// Figures over the course of a run, drawn in full colour as far as the frame on show.

const LEAST_STEPS = 10;
const LEAST_SPAN = 0.5; // nats
const TIMES = [-4, -3, -2, -1, 0, 1, 2, 3, 4].flatMap((power) => [10 ** power, 3 * 10 ** power]);

/** @param {number[][]} all @param {number} played @param {Colour} colour @returns {Mark[]} */
const curve = (all, played, colour) => [
  { kind: "lines", shapes: [all.flat()], colour: "faint", width: 2 },
  { kind: "lines", shapes: [all.slice(0, played).flat()], colour, width: 2.2 },
  { kind: "dots", points: all.slice(0, played).slice(-1).flat(), colour, size: 8 },
];

/**
 * Steps lie on a log axis, because most happens in the first few. It has no zero, so the start is just left of step 1.
 * @param {Frame[]} frames @param {number} index @param {Curve[]} curves @returns {Picture}
 */
export function drawProgress(frames, index, curves) {
  const last = Math.max(frames.at(-1)?.step ?? 0, LEAST_STEPS);
  const splits = frames.slice(0, index + 1).flatMap(({ step, isSplit }) => (isSplit ? [[step, 0, step, 1]] : []));
  const panels = curves.map(({ name, title, counts }, place) => {
    const all = frames.map((frame) => [Math.max(frame.step, 0.7), frame[name] ?? NaN]);
    const values = all.map((point) => point[1]).filter(Number.isFinite);
    const [low, high] = values.length ? [counts ? 0 : Math.min(...values), Math.max(...values)] : [0, 1];
    const room = Math.max(0.08 * (high - low), counts ? 1 : 0.05);
    /** @type {Axis[]} */
    const axes = [
      {
        label: place && place === curves.length - 1 ? "step" : "",
        range: [0.55, 1.2 * last],
        log: true,
        ticks: [1, 10, 100, 1000, 10_000],
      },
      { label: "", range: [counts ? 0 : low - room, high + room] },
    ];
    return {
      axes,
      marks: [
        /** @type {Mark} */ ({ kind: "lines", shapes: splits, pinned: "y", colour: "orange", width: 1.5 }),
        ...curve(all, index + 1, "accent"),
      ],
      heading: `<small>${title}</small>`,
      label: title,
      fixed: true,
    };
  });
  const text = "planes were added here";
  const hasSplits = frames.some(({ isSplit }) => isSplit);
  return { panels, key: hasSplits ? [{ text, symbol: "line", colours: ["orange"] }] : [], stacked: true };
}

/**
 * Log-likelihood against each solver's own time, with the certificate's band closing in. The first steps lie far
 * below the rest, so the axis shows only the top.
 * @param {Frame[]} frames @param {number} index @param {Scene} scene @returns {Picture}
 */
export function drawRace(frames, index, scene) {
  const { methods = [], colours = [] } = scene;
  /** The seconds, the log-likelihood and the frame, of each lap. */
  const laps = methods.map((method) =>
    frames.flatMap(({ laps = {} }, i) =>
      laps[method] && laps[method][0] !== frames[i - 1]?.laps?.[method]?.[0] ? [[...laps[method], i]] : [],
    ),
  );
  const [times, values] = [0, 1].map((part) => laps.flat().map((lap) => lap[part]));
  const best = values.length ? Math.max(...values) : 0,
    span = Math.min(Math.max(best - Math.min(...values), LEAST_SPAN), Math.max(20, scene.count / 20));
  const end = 1.5 * Math.max(frames.at(-1)?.seconds ?? 10, 0.01);
  // A proof stays true, so each bracket runs on until the next.
  const brackets = frames
    .slice(0, index + 1)
    .flatMap(({ seconds = 0, bracket }) => (bracket ? [{ seconds, bracket }] : []));
  const shapes = brackets.map(({ seconds, bracket: [lower, upper] }, i) => {
    const [until, top] = [brackets[i + 1]?.seconds ?? end, Math.min(upper, best + span)];
    return [seconds, lower, until, lower, until, top, seconds, top];
  });
  const marks = laps.flatMap((own, i) =>
    curve(
      own.map((lap) => lap.slice(0, 2)),
      own.filter((lap) => lap[2] <= index).length,
      colours[i],
    ),
  );
  /** @type {Axis[]} */
  const axes = [
    {
      label: "the solver's own processor time",
      range: [0.8 * Math.min(...times, 0.01), end],
      log: true,
      ticks: TIMES,
      format: "seconds",
    },
    { label: "log-likelihood", range: [best - span, best + 0.3 * span], format: values.length ? undefined : "none" },
  ];
  return {
    panels: [{ axes, marks: [{ kind: "polygons", shapes, colour: "green", alpha: 0.22 }, ...marks], fixed: true }],
    key: [
      ...methods.map((text, i) => /** @type {KeyEntry} */ ({ text, symbol: "line", colours: [colours[i]] })),
      { text: "the best possible is proved to lie here", symbol: "patch", colours: ["green"], alpha: 0.22 },
    ],
  };
}
