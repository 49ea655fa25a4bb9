// The picture on show as PNG or SVG, at a width and resolution that the user chooses in the picture's corner.
import { download, icon, make } from "../dom.js";
import { layOut, printSheet } from "./sheet.js";
import { SvgContext } from "./svg.js";

const MILLIMETRES_AN_INCH = 25.4;
const LIMITS = { width: [50, 400], dpi: [72, 1200] };
const MOST_PIXELS = 16_000; // Along a side, in every browser
const ARROW = "M11 4h2v8h3.5L12 17l-4.5-5H11zM5 18h14v2H5z";

/** For every picture on the page. The width is in millimetres. */
const size = { width: 170, dpi: 300 };

/** @param {Picture} picture @param {"png" | "svg"} format @returns {Promise<Blob>} */
export async function still(picture, format) {
  const layout = layOut(picture, (96 * size.width) / MILLIMETRES_AN_INCH);
  if (format === "svg") {
    const context = new SvgContext();
    printSheet(/** @type {any} */ (context), picture, layout);
    return new Blob([context.file(layout.width, layout.height)], { type: "image/svg+xml" });
  }
  const ratio = size.dpi / 96,
    canvas = make("canvas", { width: Math.round(ratio * layout.width), height: Math.round(ratio * layout.height) });
  const context = Math.max(canvas.width, canvas.height) <= MOST_PIXELS ? canvas.getContext("2d") : null;
  context?.scale(ratio, ratio);
  if (context) printSheet(context, picture, layout);
  const /** @type {Blob | null} */ plain = context && (await new Promise((resolve) => canvas.toBlob(resolve)));
  if (!plain) throw new Error("It would be too large. Choose a smaller width or resolution.");
  return withResolution(plain, size.dpi);
}

/** A chunk after the header tells word processors the picture's size on paper. @param {Blob} png @param {number} dpi */
function withResolution(png, dpi) {
  const chunk = new DataView(new ArrayBuffer(21)),
    perMetre = Math.round((1000 * dpi) / MILLIMETRES_AN_INCH),
    headerEnd = 33;
  [9, 0x70485973, perMetre, perMetre].forEach((word, place) => chunk.setUint32(4 * place, word)); // Length, "pHYs"
  chunk.setUint8(16, 1);
  let checksum = -1;
  for (let at = 4; at < 17; at++) {
    checksum ^= chunk.getUint8(at);
    for (let bit = 0; bit < 8; bit++) checksum = (checksum >>> 1) ^ (checksum & 1 ? 0xedb88320 : 0);
  }
  chunk.setInt32(17, ~checksum);
  return new Blob([png.slice(0, headerEnd), chunk, png.slice(headerEnd)], { type: "image/png" });
}

/** A button that unfolds the choices. @param {() => Picture | undefined} picture @param {() => string} stem */
export function saveControl(picture, stem) {
  const complaint = make("p", { className: "error", role: "status" });
  /** @param {keyof size} name @param {string} label */
  function field(name, label) {
    const [min, max] = LIMITS[name],
      input = make("input", { type: "number", min, max, name });
    input.onchange = () =>
      (input.valueAsNumber = size[name] = Math.min(Math.max(input.valueAsNumber || size[name], min), max));
    return make("label", {}, label, input);
  }
  /** @param {"png" | "svg"} format */
  async function save(format) {
    const shown = picture();
    try {
      if (!shown?.panels.length) throw new Error("There is no picture yet.");
      download(`${stem()}.${format}`, await still(shown, format));
      [control.open, complaint.textContent] = [false, ""];
    } catch (error) {
      complaint.textContent = /** @type {Error} */ (error).message;
    }
  }
  const label = "Save the picture";
  const control = make(
    "details",
    { className: "saver" },
    make("summary", { ariaLabel: label, title: label, innerHTML: icon(ARROW) }),
    make(
      "div",
      {},
      field("width", "Width, mm"),
      field("dpi", "Dots per inch"),
      make("p", { className: "help" }, "A journal's column is about 85 mm wide."),
      make("button", { onclick: () => save("png") }, "Save PNG"),
      make("button", { onclick: () => save("svg") }, "Save SVG"),
      complaint,
    ),
  );
  control.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLInputElement))
      for (const input of control.querySelectorAll("input"))
        input.valueAsNumber = size[/** @type {keyof size} */ (input.name)];
  });
  return control;
}
