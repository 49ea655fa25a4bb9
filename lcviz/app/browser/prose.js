function loadKatex(model) {
  // A component's own style sheets cannot declare fonts.
  for (const { family, style, url } of model.fonts) document.fonts.add(new FontFace(family, `url(${url})`, { style }));
  return new Promise((resolve, reject) => {
    const script = { src: `${model.katex_url}/katex.min.js`, onload: resolve, onerror: reject };
    document.head.append(Object.assign(document.createElement("script"), script));
  });
}

// Large type or a narrow window must not cut a formula off.
function shrinkToFit(formula) {
  formula.style.fontSize = "";
  const needed = [...formula.querySelectorAll(".base")].reduce((sum, part) => sum + part.offsetWidth, 0);
  if (needed > formula.clientWidth) formula.style.fontSize = `${(0.98 * formula.clientWidth) / needed}em`;
}

export function render({ model, el }) {
  el.innerHTML = `<link rel="stylesheet" href="${model.katex_url}/katex.min.css"><article></article>`;
  const article = el.lastChild;
  const fit = () => article.querySelectorAll(".formula").forEach(shrinkToFit);
  window.lcvizKatex ??= loadKatex(model);

  async function show() {
    await window.lcvizKatex;
    article.innerHTML = model.html;
    for (const place of article.querySelectorAll("var, .formula")) {
      katex.render(place.textContent, place, { displayMode: place.matches(".formula") });
    }
    fit();
    document.fonts.ready.then(fit);
  }
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(article);
  model.on("html", show);
  show();
}
