function save(filename, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: filename });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Drawn afresh out of sight, because only a figure built for SVG gives true vector graphics.
async function imageOf(figure, format) {
  const place = document.createElement("div");
  place.style.cssText = "position: fixed; left: -2000px; top: 0; width: 1200px; height: 900px";
  document.body.append(place);
  const [view] = await Bokeh.embed.embed_item(JSON.parse(figure), place);
  try {
    // Polygons are put together just after the first layout.
    for (let calm = 0; calm < 3; calm = view.has_finished() ? calm + 1 : 0) {
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
    await view.ready;
    return await view.export(format).to_blob();
  } finally {
    view.model.document.clear();
    place.remove();
  }
}

export function render({ model }) {
  model.on("msg:custom", async ({ filename, content, figure }) => {
    save(filename, figure ? await imageOf(figure, filename.split(".").pop()) : new Blob([content]));
  });
}
