// The report: shows the results that are written into its own page.
import { element, figure, percent, ranking, whole } from "./charts.js";
import { drawingPanel } from "./drawing.js";
import { countChart, histogram, rankChart } from "./trends.js";

const $ = (id) => document.getElementById(id);
const show = (id, ...children) => $(id).replaceChildren(...children);
const several = (n, one, many = `${one}s`) => `${whole(n)} ${n === 1 ? one : many}`;

const { summary, drawing, top: leaders, distribution, components, timeline, captions } = JSON.parse($("data").textContent);
const { input, closeness } = summary, file = input.file.split("/").pop();
const counts = [
  ["Vertices", (line) => line.vertices], ["Edges", (line) => line.edges],
  ...captions.filter((c) => c.of === "version").map((c) => [c.label, (line) => line[c.analysis]?.[c.field]]),
].filter(([, read]) => read(summary) >= 0);

document.title = `${file} · Tidegraph`;
show("graph", summary.version ? `${file}, at version ${whole(summary.version)}` : file);
show("phase", summary.exact ? "exact" : `estimates, ± ${percent(closeness?.mean_relative_error ?? 0)} on average`);
$("phase").classList.add(summary.exact ? "exact" : "paused");
show("figures", ...counts.map(([name, read]) => element("div", {}, element("dt", {}, name), element("dd", {}, figure(read(summary))))));

const picture = drawingPanel($("drawing"));
picture.show(drawing);

$("ranked").hidden = !leaders;
$("drawing").classList.toggle("alone", !leaders);
if (leaders) {
  show("top", ...ranking(leaders, summary.exact, picture.find));
  show("intervals", summary.exact ? "exact" : "with 95% intervals");
  show("formula", `The scores are closeness by the formula ${closeness.formula}.${summary.directed ? ` Distances lead ${closeness.direction === "in" ? "to" : "away from"} each vertex.` : ""}`);
}

$("parted").hidden = !components;
if (components) {
  const listed = components.length > 9 ? components.slice(0, 8) : components, rest = components.slice(listed.length);
  const sum = (tallies, of) => tallies.reduce((total, t) => total + of(t), 0);
  const row = (size, tallies) => {
    const share = sum(tallies, (t) => t.size * t.count) / summary.vertices;
    return element("tr", {}, element("td", { class: "number" }, size), element("td", { class: "number" }, whole(sum(tallies, (t) => t.count))),
      element("td", { class: "bar" }, element("progress", { value: share })), element("td", { class: "number" }, percent(share)));
  };
  show("sizes", ...listed.map((t) => row(whole(t.size), [t])), ...(rest.length ? [row(`${whole(rest[0].size)} or fewer`, rest)] : []));
}

show("reading", ...[
  ["File", input.file], ["Format", input.format], ["Direction", summary.directed ? "directed" : "undirected"],
  ["Weights", !input.weighted ? "none, so each edge has length 1" : input.strength ? "strengths, so a length is 1 / weight" : "lengths, so heavier is farther"],
  ["Cleaning", `${several(input.self_loops, "self-loop")} dropped, and ${several(input.duplicates, "duplicate")} merged`],
  ...input.notes.map((note) => ["Note", note]),
].flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));

// The charts are drawn to the width that they have.
function drawCharts() {
  $("spread").hidden = !distribution?.counts.length;
  if (!$("spread").hidden) {
    show("histogram", histogram(distribution, $("histogram").clientWidth));
    show("zeros", distribution.zeros ? `This leaves out ${several(distribution.zeros, "vertex", "vertices")} with a closeness of 0.` : "");
  }
  $("race").hidden = timeline.length < 2 || !timeline.some((line) => line.top?.length);
  if (!$("race").hidden) show("ranks", ...rankChart(timeline, $("ranks").clientWidth));
  $("counts").hidden = timeline.length < 2;
  if ($("counts").hidden) return;
  const cards = counts.map(([name]) => element("section", { class: "card" }, element("h2", {}, name)));
  show("counts", ...cards);
  cards.forEach((card, i) => card.append(countChart(timeline, (line) => counts[i][1](line) ?? 0, card.clientWidth - 32)));
}
drawCharts();
addEventListener("resize", drawCharts);
