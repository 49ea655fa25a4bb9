// One frame of a picture, with handles on its lowest panel. The server sends a new frame when they move.
import { download } from "../dom.js";
import { Figure } from "../draw/figure.js";
import { page } from "../draw/theme.js";
import { drawPicture } from "../../tabs/pictures.js";
import { unpack } from "../player/records.js";
import { saveMenu } from "../print/menu.js";
import { Handles } from "./handles.js";

/** @param {HTMLElement} element @param {Channel<"chart">} channel */
export function chart(element, channel) {
  const handles = new Handles((move) => channel.send(move)),
    /** @type {Figure} */ figure = new Figure(element, { onPaint: () => handles.cover(figure) });
  element.append(
    handles.element,
    saveMenu(() => figure.picture, "lcviz", channel),
  );
  channel.onMessage(({ filename, content }) => download(filename, new Blob([content])));
  /** @type {unknown[]} */
  let drawn = [];

  function show() {
    const { chart: packed, handles: placing, hint = "" } = channel.props;
    handles.show(placing, hint);
    if (packed === drawn[0] && page.theme === drawn[1]) return;
    drawn = [packed, page.theme];
    if (!packed) return figure.clear();
    const /** @type {FrameChart} */ { scene, frame, options } = unpack(packed)[0];
    const instant = { frame, next: null, share: 0, moving: false, atEnd: true };
    figure.show(drawPicture(scene, instant, options), page.theme);
  }
  page.addEventListener("change", show, { signal: channel.signal });
  channel.signal.addEventListener("abort", () => figure.clear());
  channel.onProps(show);
}
