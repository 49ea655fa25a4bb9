// Marks in space, drawn by WebGL with one small program.
import { normalOf } from "../geometry/polyhedron.js";

/** @typedef {import("./theme.js").Theme} Theme */

const VERTEX_SHADER = `
attribute vec3 position, extra; // The extra is a face's normal, or a dot's size and symbol.
attribute vec4 colour;
uniform mat4 camera;
uniform mat3 turn;
uniform float mode, pixel;
varying vec4 paint;
varying float symbol;
void main() {
  gl_Position = camera * vec4(position, 1);
  gl_PointSize = extra.x * pixel;
  symbol = mode == 2. ? extra.y : -1.;
  float light = 1.;
  if (mode == 0.) {
    vec3 normal = normalize(turn * extra);
    light = .66 + .42 * max(dot(normal.z < 0. ? -normal : normal, vec3(-.38, .6, .7)), 0.);
  } else gl_Position.z -= mode * .002; // Edges and dots win against the face that they lie on.
  paint = vec4(min(colour.rgb * light, 1.) * colour.a, colour.a);
}`;
const FRAGMENT_SHADER = `
precision mediump float;
varying vec4 paint;
varying float symbol;
void main() {
  gl_FragColor = paint;
  if (symbol >= 0.) {
    vec2 p = abs(2. * gl_PointCoord - 1.);
    float r = symbol > 2.5 ? max(p.x, p.y) : length(p);
    if (symbol > .5 && symbol < 1.5 ? abs(p.x - p.y) > .33 : r > 1. || (symbol > 1.5 && r < .68)) discard;
  }
}`;
const SYMBOLS = ["dot", "cross", "ring", "square"];
const WIDTH = 10; // Numbers for each vertex

/** @type {boolean | undefined} */
let software;

/** Whether the browser has no graphics card to draw with. */
export function isInSoftware() {
  if (software === undefined) {
    const gl = document.createElement("canvas").getContext("webgl"),
      info = gl?.getExtension("WEBGL_debug_renderer_info");
    software = /swiftshader|llvmpipe|basic render/i.test(info ? gl?.getParameter(info.UNMASKED_RENDERER_WEBGL) : "");
    gl?.getExtension("WEBGL_lose_context")?.loseContext();
  }
  return software;
}

/** A growing list of vertices. */
class Vertices {
  data = new Float32Array(1024 * WIDTH);
  count = 0;

  /** @param {Numbers} points @param {number} at @param {Numbers} extra @param {number[]} rgb @param {number} alpha */
  add(points, at, extra, rgb, alpha) {
    if ((this.count + 1) * WIDTH > this.data.length) {
      const larger = new Float32Array(2 * this.data.length);
      larger.set(this.data);
      this.data = larger;
    }
    const start = WIDTH * this.count++;
    for (let i = 0; i < 3; i++) {
      this.data[start + i] = points[at + i];
      this.data[start + 3 + i] = extra[i];
      this.data[start + 6 + i] = rgb[i] / 255;
    }
    this.data[start + 9] = alpha;
  }
}

export class Renderer {
  /** @param {WebGLRenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [kind, source] of /** @type {const} */ ([
      [gl.VERTEX_SHADER, VERTEX_SHADER],
      [gl.FRAGMENT_SHADER, FRAGMENT_SHADER],
    ])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    ["position", "extra", "colour"].forEach((name, index) => gl.bindAttribLocation(this.program, index, name));
    gl.linkProgram(this.program);
    gl.useProgram(this.program);
    this.uniforms = Object.fromEntries(
      ["camera", "turn", "mode", "pixel"].map((name) => [name, gl.getUniformLocation(this.program, name)]),
    );
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    // In the order of drawing: what can be seen through comes last.
    this.batches = [
      [gl.TRIANGLES, 0],
      [gl.LINES, 1],
      [gl.POINTS, 2],
      [gl.TRIANGLES, 0],
    ].map(([primitive, mode]) => ({ primitive, mode, vertices: new Vertices(), buffer: gl.createBuffer() }));
  }

  /** @param {Mark[]} marks @param {number[]} stretch From the marks' coordinates to the cube's @param {Theme} theme */
  load(marks, stretch, theme) {
    const { gl } = this,
      [solid, lines, dots, glass] = this.batches.map(({ vertices }) => Object.assign(vertices, { count: 0 }));
    for (const mark of marks) {
      const rgbOf = (/** @type {number} */ index) => theme.rgb(mark.colours?.[index] ?? mark.colour ?? "ink");
      const { alpha = 1, points = [] } = mark,
        extra = [(mark.size ?? 4) * theme.zoom, SYMBOLS.indexOf(mark.symbol ?? "dot"), 0];
      for (let at = 0; at < points.length; at += 3)
        dots.add(points, at, extra, rgbOf(at / 3), mark.alphas?.[at / 3] ?? alpha);
      mark.shapes?.forEach((shape, index) => {
        const rgb = rgbOf(index);
        if (mark.kind === "lines") {
          for (let at = 3; at < shape.length; at += 3)
            for (const end of [at - 3, at]) lines.add(shape, end, extra, rgb, alpha);
          return;
        }
        const normal = normalOf(shape).map((value, axis) => value / stretch[axis]),
          length = Math.hypot(...normal);
        if (!length) return;
        const [unit, faces] = [normal.map((value) => value / length), alpha < 1 ? glass : solid];
        for (let at = 6; at < shape.length; at += 3)
          for (const corner of [0, at - 3, at]) faces.add(shape, corner, unit, rgb, alpha);
        if (!mark.edge) return;
        const ink = theme.rgb(mark.edge),
          edge = rgb.map((value, i) => 0.5 * (value + ink[i]));
        for (let at = 0; at < shape.length; at += 3)
          for (const end of [at, (at + 3) % shape.length]) lines.add(shape, end, extra, edge, 1);
      });
    }
    for (const { vertices, buffer } of this.batches) {
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      gl.bufferData(gl.ARRAY_BUFFER, vertices.data.subarray(0, WIDTH * vertices.count), gl.DYNAMIC_DRAW);
    }
  }

  /** @param {number[]} camera 4 by 4, from the marks' coordinates to the screen @param {number[]} turn 3 by 3, from the cube to the eye @param {number} pixel */
  draw(camera, turn, pixel) {
    const { gl, uniforms } = this;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix4fv(uniforms.camera, false, camera);
    gl.uniformMatrix3fv(uniforms.turn, false, turn);
    gl.uniform1f(uniforms.pixel, pixel);
    this.batches.forEach(({ primitive, mode, vertices, buffer }, place) => {
      if (!vertices.count) return;
      gl.depthMask(place < 3);
      if (place) gl.enable(gl.BLEND);
      else gl.disable(gl.BLEND);
      gl.uniform1f(uniforms.mode, mode);
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      [3, 3, 4].forEach((size, index) => {
        gl.enableVertexAttribArray(index);
        gl.vertexAttribPointer(index, size, gl.FLOAT, false, 4 * WIDTH, 12 * index);
      });
      gl.drawArrays(primitive, 0, vertices.count);
    });
  }
}
