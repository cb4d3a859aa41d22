// The charts of the report: a distribution, and counts and ranks over the versions.
import { curve, digits, element, ticks, whole } from "./charts.js";

const LEFT = 46;
const brief = (n) => n.toLocaleString("en-US", { notation: n >= 1e4 ? "compact" : "standard" });

// axis returns the height of a count, and the lines and labels of a scale up to most.
function axis(most, width, floor) {
  const levels = ticks(Math.max(most, 1)).filter(Number.isInteger), top = Math.max(levels.at(-1), most), y = (n) => floor - ((floor - 8) * n) / top;
  return [y, levels.flatMap((n) => [
    element("line", { class: "grid", x1: LEFT, x2: width, y1: y(n), y2: y(n) }),
    element("text", { x: LEFT - 6, y: y(n) + 4, "text-anchor": "end" }, brief(n))])];
}

const ends = (left, right, y, first, last) => [element("text", { x: left, y }, first), element("text", { x: right, y, "text-anchor": "end" }, last)];

export function histogram({ low, high, counts }, width) {
  const height = 200, floor = height - 20, [y, scale] = axis(Math.max(...counts), width, floor), step = (width - LEFT) / counts.length;
  const bound = (i) => digits(low + ((high - low) * i) / counts.length, 4);
  return element("svg", { width, height, role: "img", "aria-label": "Vertices by closeness" }, ...scale,
    ...counts.map((n, i) => element("rect", { class: "mark", x: LEFT + i * step + 0.5, width: step - 1, y: y(n) - (n ? 1 : 0), height: floor - y(n) + (n ? 1 : 0) },
      element("title", {}, `${bound(i)} to ${bound(i + 1)}: ${whole(n)}`))),
    ...ends(LEFT, width, height - 3, bound(0), bound(counts.length)));
}

// when names a line of the timeline by its time in a replay, and else by its version.
function when(line, lines) {
  if (!line.time) return `version ${whole(line.version)}`;
  const days = (Date.parse(lines.at(-1).time) - Date.parse(lines[0].time)) / 864e5;
  return line.time.slice(0, days < 5 ? 19 : 10).replace("T", " ");
}

const along = (lines, left, right) => (line) => left + ((right - left) * (line.version - lines[0].version)) / (lines.at(-1).version - lines[0].version || 1);

export function countChart(lines, read, width) {
  const height = 140, floor = height - 20, [y, scale] = axis(Math.max(...lines.map(read)), width, floor), x = along(lines, LEFT, width - 4);
  return element("svg", { width, height, role: "img", "aria-label": "The count over time" }, ...scale,
    ...curve(lines.map((line) => [x(line), y(read(line))]), floor),
    ...ends(LEFT, width, height - 3, when(lines[0], lines), when(lines.at(-1), lines)));
}

// rankChart follows the vertices that have led the longest, and the last leader. A line breaks off while its vertex is outside the top ten.
export function rankChart(lines, width) {
  const ranks = 10, height = 270, y = (rank) => 10 + 25 * rank, x = along(lines, 26, width - 6), points = new Map();
  const rankIn = (line, name) => (line.top ?? []).findIndex((v) => v.vertex === name && v.closeness > 0);
  for (const line of lines) (line.top ?? []).forEach((v, rank) => v.closeness > 0 && points.set(v.vertex, (points.get(v.vertex) ?? 0) + (ranks - rank) ** 2));
  const last = lines.at(-1).top?.[0]?.vertex, leaders = [...points.keys()].sort((a, b) => (b === last) - (a === last) || points.get(b) - points.get(a)).slice(0, 8);
  const paths = leaders.map((name, i) => element("path", {
    class: `series s${i}`,
    d: lines.map((line, at) => {
      const rank = rankIn(line, name), joined = at > 0 && rankIn(lines[at - 1], name) >= 0;
      return rank < 0 ? "" : `${joined ? "L" : "M"}${x(line).toFixed(1)} ${y(rank)}h0`;
    }).join(""),
  }, element("title", {}, name)));
  const stress = (i) => paths.forEach((path, j) => path.classList.toggle("faint", i >= 0 && i !== j));
  const keys = leaders.map((name, i) => element("span", { tabindex: 0 }, element("i", { class: `bridge s${i}` }), name));
  [keys, paths].forEach((nodes) => nodes.forEach((node, i) => Object.assign(node, { onpointerenter: () => stress(i), onfocus: () => stress(i), onpointerleave: () => stress(-1), onblur: () => stress(-1) })));
  return [
    element("svg", { width, height, role: "img", "aria-label": "The ranks of the leaders over time" },
      ...Array.from({ length: ranks }, (_, rank) => [
        element("line", { class: "grid", x1: 26, x2: width, y1: y(rank), y2: y(rank) }),
        element("text", { x: 18, y: y(rank) + 4, "text-anchor": "end" }, rank + 1)]).flat(),
      ...paths, ...ends(26, width, height - 8, when(lines[0], lines), when(lines.at(-1), lines))),
    element("div", { class: "legend" }, ...keys),
  ];
}
