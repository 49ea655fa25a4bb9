// Plays a recorded run at a pace that a person can follow. It needs nothing from the server but the frames.

export const SPEEDS = [0.25, 0.5, 1, 2, 4];
const GLIDE_SECONDS = 0.25; // For a single step
const LAG_SECONDS = 1.5; // Behind a solver that is slower than playback
const LONGEST_TICK_SECONDS = 0.25; // A stall of the browser must not swallow a stretch of the story.
const calm = globalThis.matchMedia?.("(prefers-reduced-motion: reduce)");

/** It fires "change" whenever there is something new to show, and "card" when only that is new. */
export class Player extends EventTarget {
  /** @type {Scene | null} */
  scene = null;
  /** @type {Frame[]} */
  frames = [];
  /** Whether no more frames will come. */
  complete = false;
  playing = false;
  speed = 1;
  /** In steps. It is beyond the last frame while it waits for the solver. */
  position = 0;
  /** Where a single step is gliding from, in steps. @type {number | null} */
  gliding = null;
  glideRate = 0;
  /** @type {number | null} */
  lastTick = null;
  /** HTML from the picture, in place of the frame's. */
  card = "";

  /** @param {string} card */
  setCard(card) {
    if (this.card !== (this.card = card)) this.dispatchEvent(new Event("card"));
  }

  clear() {
    Object.assign(this, { scene: null, frames: [], complete: false, playing: false, position: 0, gliding: null });
    this.changed();
  }

  /** The first record is the scene. Each later one is what a frame changes in the frame before. @param {any[]} records @param {boolean} complete */
  add(records, complete) {
    for (const record of records) {
      const last = this.frames.at(-1);
      if (this.scene) this.frames.push({ ...last, ...record, surfaces: { ...last?.surfaces, ...record.surfaces } });
      else this.scene = record;
    }
    this.complete = complete;
    this.changed();
  }

  /** A paused player with the frames so far, which nothing else changes. */
  copy() {
    const { scene, complete, speed, position } = this;
    return Object.assign(new Player(), { scene, frames: [...this.frames], complete, speed, position });
  }

  get lastStep() {
    return this.frames.at(-1)?.step ?? 0;
  }

  /** Of the frame on show. */
  get index() {
    return this.indexAt(this.position);
  }

  get atEnd() {
    return this.complete && this.frames.length > 0 && this.position >= this.lastStep;
  }

  /** @param {number} step */
  indexAt(step) {
    return this.frames.findLastIndex((frame) => frame.step <= step);
  }

  /** What is to be drawn at a position. While paused, that is always a true step. @returns {Instant} */
  instantAt(position = this.gliding ?? this.position, moving = this.playing || this.gliding !== null) {
    const index = this.indexAt(position),
      [frame = null, next = null] = this.frames.slice(index, index + 2);
    const share = moving && frame && next && !calm?.matches ? (position - frame.step) / (next.step - frame.step) : 0;
    const isFollowing = position > this.lastStep && !this.complete;
    return { frame, next, share, moving: (moving && next !== null) || isFollowing, atEnd: this.complete && !next };
  }

  /** When playback at normal speed reaches a step. Most happens early, so the pace starts low and grows. @param {number} step */
  secondsTo(step) {
    const [rate, growth] = this.scene?.pace ?? [1, 1];
    return Math.log1p((step * growth) / rate) / growth;
  }

  /** @param {number} seconds */
  stepAfter(seconds) {
    const [rate, growth] = this.scene?.pace ?? [1, 1];
    return (Math.expm1(seconds * growth) * rate) / growth;
  }

  /** The share of the playing time that has passed. */
  get fraction() {
    return this.lastStep ? Math.min(this.secondsTo(this.position) / this.secondsTo(this.lastStep), 1) : 0;
  }

  /** From here, or again from the start if this is the end. */
  play() {
    Object.assign(this, {
      position: this.atEnd ? 0 : Math.min(this.position, this.lastStep),
      playing: true,
      gliding: null,
    });
    this.startTicking();
  }

  pause() {
    if (this.playing) this.goTo(this.frames[this.index]?.step ?? 0);
  }

  /** @param {number} step Infinity keeps up with the solver, all the way to the result. */
  goTo(step) {
    Object.assign(this, { position: step, playing: false, gliding: null });
    this.changed();
  }

  /** @param {number} fraction */
  seek(fraction) {
    const step = Math.round(this.stepAfter(fraction * this.secondsTo(this.lastStep)));
    this.goTo(this.frames[this.indexAt(step)]?.step ?? 0);
  }

  /** One frame on, or back if negative. @param {number} direction */
  step(direction) {
    const [from, to] = [this.frames[this.index], this.frames[this.index + direction]];
    if (!to) return this.pause();
    Object.assign(this, {
      position: to.step,
      playing: false,
      gliding: calm?.matches ? null : from.step,
      glideRate: (to.step - from.step) / GLIDE_SECONDS,
    });
    this.startTicking();
  }

  startTicking() {
    if (this.lastTick === null) requestAnimationFrame((time) => this.tick(time));
    this.lastTick = performance.now();
    this.changed();
  }

  /** @param {number} time */
  tick(time) {
    const seconds = Math.min(Math.max(time - (this.lastTick ?? time), 0) / 1000, LONGEST_TICK_SECONDS),
      before = this.gliding ?? this.position;
    this.lastTick = time;
    this.advance(seconds);
    if (this.playing || this.gliding !== null) requestAnimationFrame((next) => this.tick(next));
    else this.lastTick = null;
    if (!this.playing || this.position !== before) this.changed();
  }

  /** @param {number} seconds */
  advance(seconds) {
    if (this.gliding !== null) {
      this.gliding += seconds * this.glideRate;
      if ((this.position - this.gliding) * this.glideRate <= 0) this.gliding = null;
    } else if (this.playing) {
      // While frames are still coming, it slows down as it nears the last, so that it need not stop and start.
      const share = this.complete ? 1 : Math.min((seconds * this.speed) / LAG_SECONDS, 1);
      const furthest = share < 1 ? this.position + share * (this.lastStep - this.position) : this.lastStep;
      this.position = Math.min(this.stepAfter(this.secondsTo(this.position) + seconds * this.speed), furthest);
      this.playing = !this.atEnd;
    }
  }

  changed() {
    this.dispatchEvent(new Event("change"));
  }
}

/** @type {Map<string, Player>} */
const players = new Map();

/** The player that a tab's picture, words and curves share. @param {string} name */
export function playerNamed(name) {
  if (!players.has(name)) players.set(name, new Player());
  return /** @type {Player} */ (players.get(name));
}
