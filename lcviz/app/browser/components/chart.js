// A picture that the server has worked out, perhaps with handles on its lowest panel.
import { Figure } from "../draw/figure.js";
import { page } from "../draw/theme.js";
import { drawPicture } from "../../tabs/pictures.js";
import { unpack } from "../player/records.js";
import { saveControl } from "../print/stills.js";
import { Handles } from "./handles.js";

/** @param {HTMLElement} element @param {Channel<"chart">} channel */
export function chart(element, channel) {
  const handles = new Handles((move) => channel.send(move)),
    /** @type {Figure} */ figure = new Figure(element, { onPaint: () => handles.cover(figure) });
  element.append(handles.element);
  if (element.classList.contains("picture"))
    element.append(
      saveControl(
        () => figure.picture,
        () => "lcviz",
      ),
    );
  /** @type {unknown[]} */
  let drawn = [];

  function show() {
    const { chart: packed, handles: placing, hint = "" } = channel.props;
    handles.show(placing, hint);
    if (packed === drawn[0] && page.theme === drawn[1]) return;
    drawn = [packed, page.theme];
    if (!packed) return figure.clear();
    // It is either panels of marks, or one frame for a picture that the browser works out.
    const /** @type {Chart} */ chart = unpack(packed)[0],
      still = { next: null, share: 0, moving: false, atEnd: true };
    figure.show(
      "scene" in chart ? drawPicture(chart.scene, { ...still, frame: chart.frame }, chart.options) : chart,
      page.theme,
    );
  }
  page.addEventListener("change", show, { signal: channel.signal });
  channel.signal.addEventListener("abort", () => figure.clear());
  channel.onProps(show);
}
