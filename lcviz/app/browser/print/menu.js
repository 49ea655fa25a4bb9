// The menu in a picture's corner. It saves the picture, at a width and resolution that the user chooses.
import { download, icon, make } from "../dom.js";
import { screenshot } from "./screenshot.js";

const LIMITS = { millimetres: [50, 400], dpi: [72, 1200] }; // As in ui/save_menu.py
const ARROW = "M11 4h2v8h3.5L12 17l-4.5-5H11zM5 18h14v2H5z";

/** One size serves every picture on the page. @type {PictureSize} */
export const size = { millimetres: 170, dpi: 300 };
const sizeChanges = new EventTarget();
let isSizeChosen = false;

/** @param {keyof PictureSize} name @param {string} label */
function sizeField(name, label) {
  const [min, max] = LIMITS[name];
  const input = make("input", { type: "number", min, max, name });
  input.onchange = () => {
    size[name] = Math.min(Math.max(input.valueAsNumber || size[name], min), max);
    input.valueAsNumber = size[name];
    isSizeChosen = true;
    sizeChanges.dispatchEvent(new Event("change"));
  };
  return make("label", {}, label, input);
}

/** @typedef {{ send(message: unknown): void, signal: AbortSignal }} Server */

/** Buttons that ask the server for its figure. It is also kept told of the size. @param {Server} server @param {() => void} close */
function figureButtons(server, close) {
  const tellSize = () => server.send({ size: { ...size } });
  sizeChanges.addEventListener("change", tellSize, { signal: server.signal });
  if (isSizeChosen) tellSize();
  const buttons = ["png", "svg", "pdf"].map((format) => {
    function onclick() {
      server.send({ figure: format });
      close();
    }
    return make("button", { onclick, ariaLabel: `Save ${format.toUpperCase()}` }, format.toUpperCase());
  });
  return [
    make("p", { className: "help" }, "The result, as a figure. A journal's column is about 85 mm wide."),
    make("p", { className: "formats" }, ...buttons),
  ];
}

/**
 * @param {() => Picture | undefined} picture The one on show
 * @param {string} stem Of a screenshot's file name
 * @param {Server} [server] If it has a figure of this picture
 */
export function saveMenu(picture, stem, server) {
  const complaint = make("p", { className: "error", role: "status" });
  function close() {
    menu.open = false;
    complaint.textContent = "";
  }
  async function saveScreenshot() {
    const shown = picture();
    try {
      if (!shown?.panels.length) throw new Error("There is no picture yet.");
      download(`${stem}-screenshot.png`, await screenshot(shown, size));
      close();
    } catch (error) {
      complaint.textContent = /** @type {Error} */ (error).message;
    }
  }
  const label = "Save the picture";
  const summary = make("summary", { ariaLabel: label, title: label, innerHTML: icon(ARROW) });
  const choices = make(
    "div",
    {},
    sizeField("millimetres", "Width, mm"),
    sizeField("dpi", "Dots per inch"),
    ...(server ? figureButtons(server, close) : []),
    make("p", { className: "help" }, "The picture as it is now."),
    make("p", { className: "formats" }, make("button", { onclick: saveScreenshot }, "Save a screenshot")),
    complaint,
  );
  const menu = make("details", { className: "saver" }, summary, choices);
  // Another picture's menu may have changed the size.
  summary.addEventListener("click", () => {
    for (const input of menu.querySelectorAll("input"))
      input.valueAsNumber = size[/** @type {keyof PictureSize} */ (input.name)];
  });
  return menu;
}
