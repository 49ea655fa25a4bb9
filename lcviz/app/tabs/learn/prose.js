// A lesson's words, or the contents: HTML in which every `var` and every element of class "formula" holds TeX.
import { isPlainClick, make, servedFile } from "../../browser/dom.js";

// Panel serves KaTeX without its fonts, so they are ours. A browser fetches only those that a formula needs.
const FONTS = {
  AMS: ["Regular"],
  Caligraphic: ["Regular", "Bold"],
  Fraktur: ["Regular", "Bold"],
  Main: ["Regular", "Bold", "Italic", "BoldItalic"],
  Math: ["Italic", "BoldItalic"],
  SansSerif: ["Regular", "Bold", "Italic"],
  Script: ["Regular"],
  Size1: ["Regular"],
  Size2: ["Regular"],
  Size3: ["Regular"],
  Size4: ["Regular"],
  Typewriter: ["Regular"],
};

/** @type {Promise<unknown> | undefined} */
let loading;

/** @param {string} folder */
function loadKatex(folder) {
  // A component's own style sheets cannot declare fonts.
  for (const [family, faces] of Object.entries(FONTS))
    for (const face of faces) {
      const source = `url(${servedFile(`fonts/KaTeX_${family}-${face}.woff2`)})`;
      const style = face.includes("Italic") ? "italic" : "normal";
      const weight = face.includes("Bold") ? "bold" : "normal";
      document.fonts.add(new FontFace(`KaTeX_${family}`, source, { style, weight }));
    }
  return new Promise((onload, onerror) =>
    document.head.append(make("script", { src: `${folder}/katex.min.js`, onload, onerror })),
  );
}

/** Large type or a narrow window must not cut a formula off. @param {HTMLElement} formula */
function shrinkToFit(formula) {
  formula.style.fontSize = "";
  const needed = [...formula.querySelectorAll(".base")].reduce(
    (sum, part) => sum + part.getBoundingClientRect().width,
    0,
  );
  if (needed > formula.clientWidth) formula.style.fontSize = `${(0.98 * formula.clientWidth) / needed}em`;
}

/** @param {HTMLElement} element @param {Channel<"prose">} channel */
export function prose(element, channel) {
  const article = make("article", { tabIndex: 0 });
  element.append(make("link", { rel: "stylesheet", href: `${channel.props.katex}/katex.min.css` }), article);
  const fit = () => article.querySelectorAll(/** @type {"div"} */ (".formula")).forEach(shrinkToFit);
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(article);
  article.onclick = (event) => {
    const query = /** @type {HTMLElement} */ (event.target).closest("a")?.getAttribute("href"),
      lesson = query?.startsWith("?") && new URLSearchParams(query).get("lesson");
    return !lesson || !isPlainClick(event) || (channel.send({ lesson, query }), false);
  };
  let shown = "";
  channel.onProps(async () => {
    await (loading ??= loadKatex(channel.props.katex));
    if (shown === (shown = channel.props.html)) return;
    article.innerHTML = shown;
    element.scrollTop = 0;
    for (const place of article.querySelectorAll("var, .formula"))
      katex.render(place.textContent, place, { displayMode: place.matches(".formula"), throwOnError: false });
    fit();
    document.fonts.ready.then(fit);
  });
}
