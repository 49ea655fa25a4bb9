// As much of a canvas's context as our pictures use, which writes SVG. Text stays text.

/** @param {number} value */
const brief = (value) => +value.toFixed(2);
/** XML has no place for control characters. @param {string} text */
const escaped = (text) => text.replace(/\p{Cc}/gu, "").replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** Editors of SVG do not all read rgba(). @param {string} name @param {string} colour */
function paintOf(name, colour) {
  const [red, green, blue, alpha] = colour.startsWith("rgba") ? colour.slice(5, -1).split(",") : [];
  if (red === undefined) return `${name}="${colour}"`;
  return `${name}="rgb(${red},${green},${blue})"${+alpha < 1 ? ` ${name}-opacity="${brief(+alpha)}"` : ""}`;
}

export class SvgContext {
  fillStyle = "#000";
  strokeStyle = "#000";
  lineWidth = 1;
  font = "";
  textAlign = "left";
  textBaseline = "alphabetic";
  dashes = "";
  path = "";
  clips = 0;
  /** @type {string[]} */
  parts = [];
  /** For each save, the groups that have been opened since. */
  opened = [0];
  ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

  /** @param {string} attributes */
  group(attributes) {
    this.parts.push(`<g ${attributes}>`);
    this.opened[this.opened.length - 1]++;
  }
  save() {
    this.opened.push(0);
  }
  restore() {
    this.parts.push("</g>".repeat(this.opened.pop() ?? 0));
  }
  /** @param {number} x @param {number} y */
  translate(x, y) {
    this.group(`transform="translate(${brief(x)} ${brief(y)})"`);
  }
  /** @param {number} angle */
  rotate(angle) {
    this.group(`transform="rotate(${brief((180 * angle) / Math.PI)})"`);
  }
  clip() {
    this.parts.push(`<clipPath id="clip${++this.clips}"><path d="${this.path}"/></clipPath>`);
    this.group(`clip-path="url(#clip${this.clips})"`);
  }

  beginPath() {
    this.path = "";
  }
  closePath() {
    this.path += "Z";
  }
  /** @param {number} x @param {number} y */
  moveTo(x, y) {
    this.path += `M${brief(x)} ${brief(y)}`;
  }
  /** @param {number} x @param {number} y */
  lineTo(x, y) {
    this.path += `L${brief(x)} ${brief(y)}`;
  }
  /** @param {number} x @param {number} y @param {number} width @param {number} height */
  rect(x, y, width, height) {
    this.path += `M${brief(x)} ${brief(y)}h${brief(width)}v${brief(height)}h${brief(-width)}Z`;
  }
  /** Always a whole circle. @param {number} x @param {number} y @param {number} radius */
  arc(x, y, radius) {
    const r = brief(radius);
    this.path += `M${brief(x - r)} ${brief(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z`;
  }
  /** @param {number[]} dashes */
  setLineDash(dashes) {
    this.dashes = dashes.length ? ` stroke-dasharray="${dashes.join(" ")}"` : "";
  }

  /** A row without a value has no place. @param {string} attributes */
  addPath(attributes) {
    if (!this.path.includes("NaN")) this.parts.push(`<path d="${this.path}" ${attributes}/>`);
  }
  fill() {
    this.addPath(paintOf("fill", this.fillStyle));
  }
  stroke() {
    this.addPath(
      `fill="none" ${paintOf("stroke", this.strokeStyle)} stroke-width="${brief(this.lineWidth)}"${this.dashes}`,
    );
  }
  /** @param {[number, number, number, number]} box */
  fillRect(...box) {
    this.beginPath();
    this.rect(...box);
    this.fill();
  }

  /** @param {string} text */
  measureText(text) {
    return Object.assign(this.ruler, { font: this.font }).measureText(text);
  }
  /** @param {string} text @param {number} x @param {number} y */
  fillText(text, x, y) {
    const size = parseFloat(this.font),
      anchor = { center: "middle", right: "end" }[this.textAlign] ?? "start",
      baseline = y + (this.textBaseline === "middle" ? 0.35 * size : 0);
    const style = `font-size="${size}" text-anchor="${anchor}" ${paintOf("fill", this.fillStyle)}`;
    if (Number.isFinite(x + y))
      this.parts.push(`<text x="${brief(x)}" y="${brief(baseline)}" ${style}>${escaped(text)}</text>`);
  }
  /** @param {HTMLCanvasElement} image @param {number[]} box */
  drawImage(image, ...box) {
    const [x, y, width, height] = box.map(brief);
    const place = `x="${x}" y="${y}" width="${width}" height="${height}" preserveAspectRatio="none"`;
    this.parts.push(`<image ${place} xlink:href="${image.toDataURL()}"/>`);
  }

  /** @param {number} width @param {number} height In CSS pixels, of which there are 96 to the inch */
  file(width, height) {
    const [across, down] = [width, height].map((side) => brief((side * 25.4) / 96));
    const spaces = `xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"`;
    const size = `width="${across}mm" height="${down}mm" viewBox="0 0 ${brief(width)} ${brief(height)}"`;
    const style = `font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round" stroke-linecap="round"`;
    return `<svg ${spaces} ${size} ${style}>${this.parts.join("\n")}</svg>`;
  }
}
