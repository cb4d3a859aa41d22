// Figures and charts. All text goes in as text nodes, never as markup, because vertex names can be anything.

const SVG = new Set(["svg", "path", "line", "circle", "rect", "text", "title"]);

export function element(tag, attributes = {}, ...children) {
  const node = SVG.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const whole = (n) => n.toLocaleString("en-US");
export const digits = (x, n = 6) => x.toLocaleString("en-US", { maximumSignificantDigits: n, notation: x && (Math.abs(x) < 1e-6 || Math.abs(x) >= 1e12) ? "scientific" : "standard" });
export const figure = (x) => (Number.isSafeInteger(x) ? whole(x) : digits(x, 8));
// score keeps its trailing zeros, so that a column lines up.
export const score = (x, n = 4) => (x && (x < 1e-6 || x >= 1e6) ? x.toExponential(n - 1) : x.toLocaleString("en-US", { minimumSignificantDigits: n, maximumSignificantDigits: n }));
export const percent = (x) => `${digits(100 * x, 2)}%`;

export function bytes(n) {
  const power = Math.min(Math.floor(Math.log2(Math.max(n, 1)) / 10), 4);
  return `${digits(n / 1024 ** power, 3)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

export function duration(seconds) {
  if (seconds < 1) return `${digits(1000 * seconds, 2)} ms`;
  if (seconds < 120) return `${digits(seconds, 2)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${digits(seconds / 3600, 2)} h`;
}

// curve draws points, in pixels, as a line over a shaded area.
export function curve(points, floor) {
  const line = "M" + points.join("L"), [x, y] = points.at(-1);
  return [
    element("path", { class: "area", d: `${line}V${floor}H${points[0][0]}Z` }),
    element("path", { class: "curve", d: line }),
    element("circle", { class: "mark", cx: x, cy: y, r: 3 }),
  ];
}

export function sparkline(values, width) {
  const height = 34, low = Math.min(...values), range = Math.max(...values) - low;
  const shown = values.length > 1 ? values : [values[0], values[0]];
  const points = shown.map((v, i) => [(width * i) / (shown.length - 1), range ? 28 - (24 * (v - low)) / range : 16]);
  return element("svg", { width, height, "aria-hidden": true }, ...curve(points, height));
}

// ticks returns round values from 0 to the first that is no less than most.
export function ticks(most) {
  const unit = 10 ** Math.floor(Math.log10(most / 5)), step = unit * [1, 2, 5, 10].find((n) => 5.001 * n * unit >= most);
  return Array.from({ length: Math.ceil(most / step - 1e-9) + 1 }, (_, i) => i * step);
}

// errorChart takes samples of seconds and mean relative error.
export function errorChart(samples, width) {
  const height = 150, left = 44, floor = height - 20;
  const times = ticks(Math.max(samples.at(-1)[0], 1)), levels = ticks(Math.max(...samples.map((s) => s[1])) || 0.01);
  const x = (t) => left + ((width - left - 4) * t) / times.at(-1), y = (e) => floor - ((floor - 6) * e) / levels.at(-1);
  return element("svg", { width, height, role: "img", "aria-label": "Mean error against time" },
    ...levels.flatMap((e) => [
      element("line", { class: "grid", x1: left, x2: width, y1: y(e), y2: y(e) }),
      element("text", { x: left - 6, y: y(e) + 4, "text-anchor": "end" }, percent(e))]),
    ...times.map((t) => element("text", { x: x(t), y: height - 3, "text-anchor": t === times.at(-1) ? "end" : "middle" }, `${digits(t, 3)} s`)),
    ...curve(samples.map(([t, e]) => [x(t), y(e)]), floor));
}

// interval draws a score with its error, on a scale from low to high.
function interval(score, error, low, high) {
  const at = (value) => `${high > low ? (100 * (value - low)) / (high - low) : 50}%`;
  return element("svg", { "aria-hidden": true },
    element("line", { class: "grid", x1: 0, x2: "100%", y1: 6, y2: 6 }),
    element("line", { class: "interval", x1: at(score - error), x2: at(score + error), y1: 6, y2: 6 }),
    element("circle", { class: "mark", cx: at(score), cy: 6, r: 4 }));
}

// ranking returns a row for each vertex. onPick is told the name of one that is clicked.
export function ranking(top, exact, onPick) {
  const low = Math.min(...top.map((v) => v.closeness - v.error)), high = Math.max(...top.map((v) => v.closeness + v.error));
  return top.map((v) => element("div", { class: "rank", title: v.vertex },
    Object.assign(element("button", {}, v.vertex), { onclick: () => onPick(v.vertex) }),
    interval(v.closeness, v.error, low, high),
    element("span", {}, score(v.closeness), element("small", {}, exact ? "" : ` ± ${score(v.error, 2)}`))));
}

// heatMap adds up neighbouring workers once there are too many to tell apart.
export function heatMap(sent, width) {
  const step = Math.ceil(sent.length / 32), n = Math.ceil(sent.length / step), margin = 18;
  const sums = Array.from({ length: n }, () => Array(n).fill(0));
  sent.forEach((row, from) => row.slice(0, sent.length).forEach((size, to) => (sums[Math.floor(from / step)][Math.floor(to / step)] += size)));
  const cellWidth = (width - margin) / n, cellHeight = Math.min(cellWidth, Math.max(Math.min(136 / n, 40), 8)), most = Math.max(1, ...sums.flat());
  const map = element("svg", { width, height: margin + n * cellHeight, role: "img", "aria-label": "Bytes sent between workers" });
  const label = (x, y, text, kind = "") => map.append(element("text", { class: kind, x, y: y + 3, "text-anchor": "middle" }, text));
  const centre = (i, size) => margin + (i + 0.5) * size - 1;
  sums.forEach((row, from) => {
    if (from % Math.ceil(n / 8) === 0) {
      label(centre(from, cellWidth), 7, from * step);
      label(6, centre(from, cellHeight), from * step);
    }
    row.forEach((size, to) => {
      const cell = { x: margin + to * cellWidth, y: margin + from * cellHeight, width: cellWidth - 2, height: cellHeight - 2 };
      map.append(element("rect", { class: "mark", ...cell, rx: 3, opacity: 0.05 + (0.45 * size) / most }, element("title", {}, `${from * step} to ${to * step}: ${bytes(size)}`)));
      if (size && cellWidth > 56) label(centre(to, cellWidth), centre(from, cellHeight), bytes(size), "amount");
    });
  });
  return map;
}
