// The panel around the drawn graph: its search, buttons, legend and caption.
import { GraphCanvas, shade } from "./canvas.js";
import { digits, element, whole } from "./charts.js";

function caption({ part, names, vertices, directed, from_file: fromFile }) {
  const some = `${whole(names.length)} of the ${whole(vertices)} vertices`;
  return [
    {
      whole: vertices ? "This is the whole graph." : "There are no vertices to draw.",
      central: `The graph is large, so this is its most central part: ${some}.`,
      connected: `The graph is large, so this is only the part with the highest degrees: ${some}.`,
      surroundings: `These are the surroundings of ${names[0]}: ${some}.`,
    }[part],
    vertices && (fromFile ? "The places are the file's own." : "The places follow the distances in what is drawn."),
    vertices && directed && "Directions are not shown.",
  ].filter(Boolean).join(" ");
}

// drawingPanel fills an element. A page that can fetch other parts gives explore, which takes a vertex's name, or nothing for the overview.
export function drawingPanel(panel, { explore, onPick = () => {} } = {}) {
  const canvas = element("canvas", { tabindex: 0, role: "img", "aria-label": "The graph. The arrow keys move it." });
  const tip = element("div", { class: "tip", hidden: "" }), legend = element("div", { class: "legend" });
  const said = element("p", { class: "note caption" }), missing = element("span", { class: "note bad", role: "status" });
  const name = element("input", { type: "search", placeholder: "Find a vertex", "aria-label": "Find a vertex in the drawing" });
  const marks = element("input", { type: "checkbox", checked: "" });
  const complain = (error) => missing.replaceChildren(!error || error.name === "AbortError" ? "" : error.message);
  let graph;

  function describe(i, at) {
    tip.hidden = i < 0;
    if (i < 0) return;
    const facts = [
      graph.closeness && `closeness ${digits(graph.closeness[i], 4)}${graph.errors[i] ? ` ± ${digits(graph.errors[i], 2)}` : ""}`,
      `degree ${whole(graph.degrees[i])}`, graph.cut_vertices?.includes(i) && "cut vertex",
    ];
    tip.replaceChildren(element("b", {}, graph.names[i]), facts.filter(Boolean).join(" · "));
    tip.style.left = `${Math.max(0, Math.min(at[0] - tip.offsetWidth / 2, canvas.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${at[1] > tip.offsetHeight + 16 ? at[1] - tip.offsetHeight - 14 : at[1] + 14}px`;
  }
  const view = new GraphCanvas(canvas, describe, onPick);

  // A whole name wins, even outside the drawing. Failing that, the most central name with the text in it does.
  async function find(text) {
    missing.replaceChildren();
    if (!graph || !text) return view.choose(-1);
    if (graph.names.includes(text)) return view.reveal(graph.names.indexOf(text));
    if (graph.part !== "whole" && explore) {
      const error = await explore(text).then(() => view.choose(0), (error) => error);
      if (error?.status !== 404) return complain(error);
    }
    const alike = view.order.findLast((i) => graph.names[i].toLowerCase().includes(text.toLowerCase()));
    if (alike !== undefined) view.reveal(alike);
    else missing.append(graph.part === "whole" ? "There is no such vertex." : `No such vertex is in this part. ${explore ? "Outside it, give the whole name." : "The flag --around draws another."}`);
  }

  const button = (text, title, onclick) => Object.assign(element("button", { type: "button", title, "aria-label": title }, text), { onclick });
  const around = button("Surroundings", "Draw the surroundings of the chosen vertex", () =>
    view.chosen < 0 ? missing.replaceChildren("Choose a vertex first.") : explore(graph.names[view.chosen]).catch(complain));
  const overview = button("Overview", "Back to the overview", () => explore().catch(complain));
  const tools = element("form", {}, name, button("+", "Zoom in", () => view.zoomBy(1.6)), button("−", "Zoom out", () => view.zoomBy(1 / 1.6)),
    button("Fit", "Show all that is drawn", () => view.fit()), around, overview, missing);
  tools.onsubmit = (event) => (event.preventDefault(), find(name.value));
  marks.onchange = () => ((view.marked = marks.checked), view.redraw());
  panel.append(tools, element("div", { class: "sheet" }, canvas, tip), legend, said);

  function show(next) {
    view.show(next, graph?.part === next.part && (next.part !== "surroundings" || graph.names[0] === next.names[0]));
    graph = next;
    [around.hidden, overview.hidden] = [!explore || graph.part === "whole", !explore || graph.part !== "surroundings"];
    const ramp = element("span", { class: "ramp" });
    ramp.style.background = `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(shade)})`;
    legend.replaceChildren(
      element("span", {}, `${graph.closeness ? "Closeness" : "Degree"} ≤ ${digits(view.low, 3)}`, ramp, digits(view.high, 3)),
      graph.bridges ? element("label", {}, marks, element("i", { class: "cut" }), "cut vertex", element("i", { class: "bridge" }), "bridge") : "");
    legend.hidden = !graph.names.length;
    said.replaceChildren(caption(graph));
  }
  return { show, find };
}
