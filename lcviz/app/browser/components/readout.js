// The words, figures and curves of the frame on show.
import { make, setHtml } from "../dom.js";
import { Figure } from "../draw/figure.js";
import { page } from "../draw/theme.js";
import { drawProgress, drawRace } from "../pictures/curves.js";
import { playerNamed } from "../player/player.js";

/** @param {HTMLElement} element @param {Channel<"readout">} channel */
export function readout(element, channel) {
  const { signal } = channel,
    { name, slots, curves = [] } = channel.props,
    player = playerNamed(name);
  const /** @type {HTMLElement[]} */ places = slots.map((slot) =>
      make("div", { className: `slot-${slot}`, tabIndex: slot === "table" ? 0 : -1 }),
    );
  const after = make("div", { className: "after" });
  element.append(...places, after);
  const figure = curves.length ? new Figure(element) : null;
  let /** @type {unknown[]} */ drawn = [];

  function show() {
    const { props } = channel,
      { frames, index, scene } = player,
      frame = frames[index];
    element.classList.toggle("playing", player.playing);
    places.forEach((place, i) => {
      const instead = i ? "" : !frame ? props.waiting : player.atEnd && props.atEnd;
      const ending = (!i && player.atEnd && props.ending) || "";
      setHtml(place, instead || (!i && player.card) || (frame?.[slots[i]] ?? "") + ending);
    });
    setHtml(after, props.after ?? "");
    const inputs = [frame, frames.length, scene, page.theme];
    if (!figure || !scene || !element.offsetParent || inputs.every((input, i) => input === drawn[i])) return;
    drawn = inputs;
    figure.show(curves === "race" ? drawRace(frames, index, scene) : drawProgress(frames, index, curves), page.theme);
  }
  const appearing = new ResizeObserver(() => requestAnimationFrame(show));
  appearing.observe(element);
  signal.addEventListener("abort", () => (appearing.disconnect(), figure?.clear()));
  player.addEventListener("change", show, { signal });
  player.addEventListener("card", show, { signal });
  page.addEventListener("change", show, { signal });
  channel.onProps(show);
}
