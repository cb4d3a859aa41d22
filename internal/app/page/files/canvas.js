// A graph on a canvas, which can be moved, zoomed and pointed at. It takes the answers of /api/drawing.

// The colours of closeness, from low to high. Neither end is lost on a light or on a dark page.
const RAMP = [[94, 79, 182], [52, 120, 200], [26, 163, 170], [104, 196, 98], [244, 204, 42]];
const SHADES = 48, MARGIN = 22, MOST_ZOOM = 400;

export function shade(share) {
  const at = share * (RAMP.length - 1), i = Math.min(Math.floor(at), RAMP.length - 2);
  return `rgb(${RAMP[i].map((low, c) => Math.round(low + (RAMP[i + 1][c] - low) * (at - i)))})`;
}

// align turns and mirrors a new layout to match the one before it, so that a batch does not spin the picture.
function align(next, last) {
  const known = new Map(last.names.map((name, i) => [name, i]));
  const pairs = next.names.flatMap((name, i) => (known.has(name) ? [[next.x[i], next.y[i], last.x[known.get(name)], last.y[known.get(name)]]] : []));
  if (pairs.length < 3) return;
  const means = [0, 1, 2, 3].map((k) => pairs.reduce((sum, p) => sum + p[k], 0) / pairs.length);
  const product = (j, k) => pairs.reduce((sum, p) => sum + (p[j] - means[j]) * (p[k] - means[k]), 0);
  const [xx, xy, yx, yy] = [product(0, 2), product(0, 3), product(1, 2), product(1, 3)];
  const mirror = Math.hypot(xx - yy, xy + yx) > Math.hypot(xx + yy, xy - yx) ? -1 : 1;
  // Quarter turns keep the rows of small components straight.
  const angle = (Math.round(Math.atan2(xy - mirror * yx, xx + mirror * yy) / (Math.PI / 2)) * Math.PI) / 2, [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const centred = next.x.map((x, i) => [x - means[0], mirror * (next.y[i] - means[1])]);
  [next.x, next.y] = [centred.map(([x, y]) => means[2] + cos * x - sin * y), centred.map(([x, y]) => means[3] + sin * x + cos * y)];
}

const extent = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

export class GraphCanvas {
  marked = true;
  chosen = -1;
  hovered = -1;
  zoom = 1;
  #pointers = new Map();
  #frame = 0;

  // onPoint is told of the vertex to describe, or -1, and onPick of one that is clicked.
  constructor(canvas, onPoint, onPick) {
    Object.assign(this, { canvas, onPoint });
    const at = (event) => [event.offsetX, event.offsetY];
    let travelled = 0;
    canvas.addEventListener("wheel", (event) => {
      if (this.zoom === 1 && event.deltaY > 0) return; // the page scrolls on
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...at(event));
    }, { passive: false });
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, at(event));
      travelled = 0;
    };
    canvas.onpointermove = (event) => {
      const [x, y] = at(event), from = this.#pointers.get(event.pointerId);
      if (!from) return this.#hover(this.#nearest(x, y));
      const other = [...this.#pointers.values()].find((p) => p !== from);
      this.#pointers.set(event.pointerId, [x, y]);
      travelled += Math.hypot(x - from[0], y - from[1]);
      if (other) this.zoomBy(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(from[0] - other[0], from[1] - other[1]) || 1), ...other);
      else this.#move(x - from[0], y - from[1]);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      this.#pointers.delete(event.pointerId);
      if (event.type !== "pointerup" || travelled > 5) return;
      this.choose(this.#nearest(...at(event)));
      if (this.chosen >= 0) onPick(this.graph.names[this.chosen]);
    };
    canvas.onpointerleave = () => this.#hover(-1);
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
      if (step) event.preventDefault(), this.#move(...step);
    };
    new ResizeObserver(() => this.redraw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  // show keeps the view if the drawing is a later version of the same part.
  show(graph, samePart) {
    const chosen = this.graph?.names[this.chosen];
    if (samePart && this.graph && !graph.from_file) align(graph, this.graph);
    this.graph = graph;
    this.box = [extent(graph.x), extent(graph.y)];
    this.values = graph.closeness ?? graph.degrees;
    this.order = graph.names.map((_, i) => i).sort((i, j) => this.values[i] - this.values[j]);
    // A few outliers, such as small components, must not take most of the colours.
    const positive = this.order.map((i) => this.values[i]).filter((v) => v > 0), usual = positive.filter((v) => v >= positive[positive.length >> 1] / 4);
    [this.low, this.high] = [usual[Math.floor(0.03 * usual.length)] ?? 0, usual.at(-1) ?? 0];
    this.linked = Math.max(new Set(graph.edges.flat()).size, graph.names.length / 5, 1);
    this.shares = this.values.map((v) => (this.high > this.low ? Math.max(v - this.low, 0) / (this.high - this.low) : v > 0 ? 1 : 0));
    [this.chosen, this.hovered] = [graph.names.indexOf(chosen), -1];
    if (samePart && this.zoom > 1) this.redraw();
    else this.fit();
  }

  fit() {
    if (!this.graph) return;
    [this.zoom, this.centre] = [1, this.box.map(([low, high]) => (low + high) / 2 || 0)];
    this.redraw();
  }

  choose(i) {
    this.chosen = i;
    this.redraw();
  }

  // reveal chooses a vertex, and moves in until it stands clear of the others.
  reveal(i) {
    this.centre = [this.graph.x[i], this.graph.y[i]];
    this.zoom = Math.max(this.zoom, Math.sqrt(this.graph.names.length) / 12, 1.3);
    this.choose(i);
  }

  // zoomBy leaves a point of the canvas where it is.
  zoomBy(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    if (!this.graph || this.zoom * factor <= 1) return this.fit();
    const [dx, dy] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    this.#move(-dx, -dy);
    this.zoom = Math.min(this.zoom * factor, MOST_ZOOM);
    this.#move(dx, dy);
  }

  get #scale() {
    const room = [this.canvas.clientWidth, this.canvas.clientHeight];
    return this.zoom * Math.min(...this.box.map(([low, high], axis) => Math.max(room[axis] - 2 * MARGIN, 1) / Math.max(high - low, 1e-6)));
  }

  #move(dx, dy) {
    if (!this.graph) return;
    this.centre = [this.centre[0] - dx / this.#scale, this.centre[1] + dy / this.#scale];
    this.redraw();
  }

  #hover(i) {
    if (i !== this.hovered) (this.hovered = i), this.redraw();
  }

  #nearest(x, y) {
    let [best, least] = [-1, 14];
    this.screen?.forEach(([px, py], i) => {
      const away = Math.hypot(px - x, py - y);
      if (away < least) [best, least] = [i, away];
    });
    return best;
  }

  redraw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.graph && this.#paint());
  }

  #paint() {
    const { canvas, graph } = this, [width, height, scale] = [canvas.clientWidth, canvas.clientHeight, this.#scale];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    canvas.classList.toggle("zoomed", this.zoom > 1);
    const pen = canvas.getContext("2d"), style = getComputedStyle(canvas), colour = (name) => style.getPropertyValue(`--${name}`);
    pen.scale(devicePixelRatio, devicePixelRatio);
    const screen = (this.screen = graph.x.map((x, i) => [width / 2 + (x - this.centre[0]) * scale, height / 2 - (graph.y[i] - this.centre[1]) * scale]));
    const visible = (i) => screen[i][0] > -9 && screen[i][0] < width + 9 && screen[i][1] > -9 && screen[i][1] < height + 9;
    const size = Math.max(0.7, Math.min(6, 0.11 * Math.sqrt((width * height * this.zoom ** 1.5) / this.linked)));
    const radius = (i) => size * (this.values[i] || graph.directed ? 0.7 + 0.6 * this.shares[i] : 0.45);
    // Short paths are far quicker to draw than one long one.
    const inPieces = (items, trace, finish) => {
      for (let first = 0; first < items.length; first += 64) {
        pen.beginPath();
        items.slice(first, first + 64).forEach(trace);
        finish();
      }
    };
    const lines = (edges, strokeStyle, lineWidth, globalAlpha = 1) => {
      Object.assign(pen, { strokeStyle, lineWidth, globalAlpha });
      inPieces(edges, ([a, b]) => (pen.moveTo(...screen[a]), pen.lineTo(...screen[b])), () => pen.stroke());
      pen.globalAlpha = 1;
    };
    const circle = (i, r) => (pen.moveTo(screen[i][0] + r, screen[i][1]), pen.arc(...screen[i], r, 0, 2 * Math.PI));
    const rings = (vertices, strokeStyle, lineWidth, gap) => {
      Object.assign(pen, { strokeStyle, lineWidth });
      inPieces(vertices.filter(visible), (i) => circle(i, radius(i) + gap), () => pen.stroke());
    };

    const focus = this.hovered >= 0 ? this.hovered : this.chosen, crowd = graph.edges.length / this.linked;
    lines(graph.edges, colour("muted"), 0.8, Math.min(0.55, Math.max(0.03, 1.1 / crowd ** 1.2, 120 / graph.edges.length)));
    if (this.marked) lines((graph.bridges ?? []).map((e) => graph.edges[e]), colour("mark"), Math.max(0.9, size / 3), 0.85);
    lines(graph.edges.filter((ends) => ends.includes(focus)), colour("text"), 1.2, 0.7);
    const byShade = Array.from({ length: SHADES + 1 }, () => []);
    for (const i of this.order) if (visible(i)) byShade[Math.round(SHADES * this.shares[i])].push(i);
    byShade.forEach((vertices, s) => {
      pen.fillStyle = shade(s / SHADES);
      inPieces(vertices, (i) => circle(i, radius(i)), () => pen.fill());
    });
    if (this.marked) rings(graph.cut_vertices ?? [], colour("mark"), Math.max(0.5, size / 3.5), size / 5);
    rings([this.chosen, this.hovered].filter((i) => i >= 0), colour("text"), 2, 4);
    this.#label(pen, this.order.filter(visible).slice(-150).reverse(), radius, colour);
    this.onPoint(focus >= 0 && visible(focus) ? focus : -1, screen[focus]);
  }

  // Names go to the most central vertices in view, as far as they do not cover each other.
  #label(pen, vertices, radius, colour) {
    Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: colour("card"), fillStyle: colour("text") });
    const taken = [], most = this.linked > 150 * this.zoom ** 2 ? 6 : 30;
    for (const i of vertices) {
      const letters = [...this.graph.names[i]], text = letters.length > 24 ? `${letters.slice(0, 23).join("")}…` : letters.join("");
      const [[cx, y], width] = [this.screen[i], pen.measureText(text).width];
      const x = cx + radius(i) + 3 + width > this.canvas.clientWidth ? cx - radius(i) - 3 - width : cx + radius(i) + 3;
      if (taken.some(([left, right, level]) => x < right + 8 && x + width > left - 8 && Math.abs(y - level) < 16)) continue;
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
      if (taken.push([x, x + width, y]) === most) break;
    }
  }
}
