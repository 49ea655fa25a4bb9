// Plotly is several megabytes, so it is fetched only when the first scene is shown.
function loadPlotly(url) {
  window.lcvizPlotly ??= new Promise((resolve, reject) => {
    document.head.append(Object.assign(document.createElement("script"), { src: url, onload: resolve, onerror: reject }));
  });
  return window.lcvizPlotly;
}

const CONFIG = { displayModeBar: false, showTips: false, plotGlPixelRatio: Math.min(Math.max(devicePixelRatio, 1), 2) };
const TURN = Math.PI / 18;

// Bokeh's arrays are subclasses that Plotly cannot slice.
function plain(value) {
  if (ArrayBuffer.isView(value)) return new Float64Array(value);
  if (Array.isArray(value)) return value.map(plain);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, plain(entry)]));
}

export function render({ model, el }) {
  const plot = Object.assign(document.createElement("div"), { className: "scene", tabIndex: 0, role: "img" });
  plot.ariaLabel = "3-D view. Drag to turn it, or hold Shift and use the arrow keys.";
  el.append(plot);

  // Scenes of one group share a camera, which outlives them: a rebuilt scene is seen from the same place.
  window.lcvizCameras ??= {};
  const group = (window.lcvizCameras[model.group || model.name] ??= { camera: null, scenes: new Set(), held: false });
  let stale = true;
  let drawing = false;
  let removed = false;

  async function draw() {
    // Redrawing would cancel a drag, so frames are held back until the pointer is up.
    if (!stale || drawing || group.held || removed || !plot.clientWidth || !model.figure.data) return;
    drawing = true;
    await loadPlotly(model.plotly_url);
    stale = false;
    const { data, layout } = plain(model.figure);
    // A mesh that took the place of one with coloured faces would keep its colour scale.
    data.forEach((trace, position) => (trace.uid = `${trace.intensity ? "faces" : "plain"}${position}`));
    layout.scene.camera = structuredClone(group.camera ?? layout.scene.camera);
    const first = !plot.layout;
    try {
      await Plotly.react(plot, data, { ...layout, width: plot.clientWidth, height: plot.clientHeight }, CONFIG);
    } finally {
      drawing = false;
    }
    // A surface would hide the points inside it from the pointer, even though it has no hover text itself.
    for (const object of plot._fullLayout?.scene._scene?.glplot.objects ?? []) {
      if (object._trace?.data.hoverinfo === "skip") object.drawPick = () => {};
    }
    // This redraws what the pointer can pick, and with it the whole scene.
    if (layout.scene.hovermode) plot._fullLayout?.scene._scene?.glplot.update();
    if (first) for (const event of ["plotly_relayouting", "plotly_relayout"]) plot.on(event, share);
    plot.dataset.frames = Number(plot.dataset.frames ?? 0) + 1;
    draw();
  }

  function redraw() {
    stale = true;
    draw();
  }

  function share(change) {
    // While the others follow a scene, their own reports are only echoes.
    if (!change["scene.camera"] || (group.sharing && group.leader !== plot)) return;
    look(change["scene.camera"], plot);
  }

  async function look(camera, leader) {
    Object.assign(group, { camera: structuredClone(camera), leader });
    if (group.sharing) return;
    group.sharing = true;
    // Moves that arrive meanwhile are not lost: the others go on until they have the latest.
    for (let shown; shown !== group.camera; ) {
      shown = group.camera;
      const others = [...group.scenes].filter((scene) => scene.plot !== group.leader && scene.plot.layout);
      await Promise.allSettled(others.map((scene) => Plotly.relayout(scene.plot, { "scene.camera": structuredClone(shown) })));
    }
    group.sharing = false;
  }

  function release() {
    if (!group.held) return;
    // After Plotly's own handler, which reports where the camera ended up.
    setTimeout(() => {
      group.held = false;
      for (const scene of group.scenes) scene.draw();
    });
  }

  plot.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: [TURN, 0], ArrowRight: [-TURN, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2] }[event.key];
    if (!move || !event.shiftKey || !plot.layout) return;
    const camera = group.camera ?? plot.layout.scene.camera;
    const [{ x, y, z }, cos, sin] = [camera.eye, Math.cos(move[0]), Math.sin(move[0])];
    look({ ...camera, eye: { x: x * cos - y * sin, y: x * sin + y * cos, z: z + move[1] } });
  });
  plot.addEventListener("pointerdown", () => (group.held = true), true);
  for (const event of ["pointerup", "pointercancel"]) addEventListener(event, release, true);

  const scene = { plot, draw };
  const resizing = new ResizeObserver(redraw);
  group.scenes.add(scene);
  resizing.observe(plot);
  model.on("figure", redraw);
  model.on("msg:custom", ({ format, filename }) => {
    if (!plot.layout) return;
    // The layout does not follow the pointer.
    const layout = { ...plot.layout, scene: { ...plot.layout.scene, camera: group.camera ?? plot.layout.scene.camera } };
    Plotly.downloadImage({ data: plot.data, layout }, { format, filename, width: 1100, height: 850, scale: 2 });
  });
  model.on("remove", () => {
    removed = true;
    resizing.disconnect();
    group.scenes.delete(scene);
    for (const event of ["pointerup", "pointercancel"]) removeEventListener(event, release, true);
    // A browser allows only a handful of WebGL contexts, and frees them late unless told.
    const gl = plot.querySelector("canvas")?.getContext("webgl");
    if (plot.layout) Plotly.purge(plot);
    gl?.getExtension("WEBGL_lose_context")?.loseContext();
  });
}
