// The status page: follows the events, polls the status, and sends what the forms ask for.
import { bytes, digits, duration, element, errorChart, figure, heatMap, percent, ranking, sparkline, whole } from "./charts.js";
import { drawingPanel } from "./drawing.js";
import { describe, follow } from "./events.js";

const $ = (id) => document.getElementById(id);
const show = (id, ...children) => $(id).replaceChildren(...children);

const empty = (text) => element("p", { class: "empty" }, text);

// The curve of the last version that was seen with estimates, as seconds since then and error.
const errors = { version: -1, began: 0, samples: [] };
let paused = false;
let timer;

async function call(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(path, { ...options, headers: { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) } });
  if (response.ok) return response;
  $("login").hidden = response.status !== 401;
  const refusal = await response.json();
  throw Object.assign(new Error(refusal.error), { status: response.status, phase: response.status === 401 ? "locked" : refusal.phase });
}

const get = async (path, query = {}, options = {}) => (await call(`${path}?${new URLSearchParams(query)}`, options)).json();

function showPhase(text, kind) {
  show("phase", text);
  $("phase").className = `badge ${kind}`;
}

const showTrouble = (error) => show("trouble", error?.message ?? "");

// redraw leaves alone what has not changed, so that focus and clicks survive a poll.
const drawn = {};
function redraw(id, data, draw) {
  const key = JSON.stringify(data);
  if (drawn[id] !== key) show(id, ...draw());
  drawn[id] = key;
}

function showOverview(status) {
  paused = status.paused;
  if (paused) showPhase(status.exact ? "paused, exact" : status.closeness_version < status.version ? "paused, behind" : "paused, estimates", "paused");
  else showPhase(status.exact ? "exact" : "computing closeness", status.exact ? "exact" : "working");
  show("pause", paused ? "Resume" : "Pause");
  show("graph", [status.input.file.split("/").pop(), status.directed ? "directed" : "undirected"].filter(Boolean).join(" · "));
  for (const name of ["version", "vertices", "edges"]) show(name, whole(status[name]));
  for (const node of document.querySelectorAll(".closeness, #pause")) node.hidden = !status.closeness;
  if (!status.writable) show("outcome", "This run takes batches only from --updates.");
  $("submit").disabled = $("batch").disabled = !status.writable;
  $("crew").classList.toggle("alone", !status.closeness);
  redraw("files", status.files, () => status.files.map((name) => Object.assign(element("button", {}, `↓ ${name}`), { onclick: () => download(name).then(showTrouble, showTrouble) })));
}

function showCloseness({ closeness, progress, exact, version, closeness_version: scored }) {
  show("error", exact ? "none" : scored < version ? `as of version ${whole(scored)}` : `± ${percent(closeness.mean_relative_error)}`);
  show("left", exact ? "done" : progress.seconds_left === null || paused ? "–" : duration(progress.seconds_left));
  show("targets", `${whole(progress.targets_done)} of ${whole(progress.targets)} targets are exact`);
  $("progress").value = exact ? 1 : progress.targets_done / Math.max(progress.targets, 1);
  showErrors(scored, closeness.mean_relative_error === 0, closeness.mean_relative_error);
  showRanking(closeness.top, closeness.mean_relative_error === 0);
}

function showErrors(version, exact, error) {
  if (errors.version !== version && !exact) Object.assign(errors, { version, began: performance.now(), samples: [] });
  if (errors.version === version && errors.samples.at(-1)?.[1] !== error) {
    if (errors.samples.length > 600) errors.samples = errors.samples.filter((_, i) => i % 2 === 0);
    errors.samples.push([(performance.now() - errors.began) / 1000, error]);
  }
  $("estimates").hidden = !errors.samples.length;
  if (!errors.samples.length) return;
  show("charted", `of version ${whole(errors.version)}`);
  show("errors", errorChart(errors.samples, $("errors").clientWidth));
}

function lookUp(name) {
  $("id").value = name;
  $("find").requestSubmit();
}

function showRanking(top, exact) {
  const onPick = (name) => (lookUp(name), picture.find(name));
  redraw("top", [top, exact], () => (top.length ? ranking(top, exact, onPick) : [empty("There are no vertices yet. Submit a batch below.")]));
}

// What the drawing shows, and when it may next be fetched. It costs the server far more than the status does.
const pictured = { around: undefined, state: "", request: undefined, notBefore: 0 };
const picture = drawingPanel($("drawing"), { explore, onPick: lookUp });

// A later request takes the place of an earlier one, which then fails with an AbortError.
async function explore(around) {
  pictured.request?.abort();
  const request = (pictured.request = new AbortController());
  try {
    picture.show(await get("api/drawing", around === undefined ? {} : { around }, { signal: request.signal }));
    pictured.around = around;
  } finally {
    if (pictured.request === request) pictured.request = undefined;
  }
}

async function refreshDrawing({ version, closeness_version: scored, closeness }) {
  const state = JSON.stringify([version, scored, closeness?.mean_relative_error]), began = performance.now();
  if (state === pictured.state || began < pictured.notBefore || pictured.request || document.hidden) return;
  // The vertex whose surroundings are shown may have left.
  await explore(pictured.around).catch((error) => (error.status === 404 ? explore() : Promise.reject(error))).then(() => (pictured.state = state), () => {});
  pictured.notBefore = began + 10 * (performance.now() - began);
}

// The server says which fields of each analysis to show, and what to call them.
let captions = [];
const captionsOf = (what) => captions.filter((caption) => caption.of === what);

// An analysis with sources has a list of facts, one for each.
function facts(vertex, { analysis, field, label }) {
  return [vertex[analysis] ?? []].flat().map(({ source, [field]: value }) => {
    if (value === null) return [source ? `${label} ${source}` : label, source ? "no path" : "none"];
    return [source ? `${label} ${source}` : label, { number: digits, boolean: (yes) => (yes ? "yes" : "no"), string: String }[typeof value](value)];
  });
}

function showTrends(timeline, status) {
  captions = status.captions;
  const lines = timeline.at(-1)?.version >= status.version ? timeline : [...timeline, { ...status, seconds: undefined }];
  const trends = [
    ...captionsOf("version").map((c) => [c.label, (line) => line[c.analysis]?.[c.field], figure]),
    ["Batch latency", (line) => (line.version ? line.seconds : undefined), duration],
  ].map(([name, read, format]) => ({ name, format, values: lines.map(read).filter((v) => v !== undefined) })).filter((t) => t.values.length);
  const cards = trends.map((t) => element("section", { class: "card" }, element("small", {}, t.name), element("b", {}, t.format(t.values.at(-1)))));
  show("trends", ...cards);
  const span = `Versions ${whole(lines[0].version)} to ${whole(lines.at(-1).version)}`;
  cards.forEach((card, i) => Object.assign(card, { title: span }).append(sparkline(trends[i].values, card.clientWidth - 32)));
}

// Lost workers come last, so a row's number is that of the heat map.
function showWorkers(workers) {
  const number = (text, kind = "") => element("td", { class: `number ${kind}` }, text);
  redraw("workers", workers, () => workers.map((w, i) => element("tr", {},
    element("td", {}, w.cause ? "" : `${i} `, element("small", {}, `${w.host}, pid ${w.pid}`)),
    element("td", {}, element("span", { class: `badge ${w.state}` }, w.state)),
    ...(w.cause ? [element("td", { colspan: 4, class: "note" }, w.cause)] : [
      number(whole(w.rows), "part"), number(whole(w.ghosts), "part"), number(bytes(w.peak_memory_bytes)), element("td", {}, (w.updaters ?? []).join(", "))]))));
  const sent = workers.filter((w) => !w.cause).map((w) => w.bytes_sent ?? []), width = $("traffic").clientWidth;
  redraw("traffic", [sent, width], () => [width && sent.length > 1 ? heatMap(sent, width) : empty("There is no second worker to send to.")]);
}

function showStale(phase, kind) {
  showPhase(phase, kind);
  document.querySelector("main").classList.add("stale");
}

async function poll() {
  let wait = 1000;
  // Queries wait while lost workers are replaced.
  const overdue = setTimeout(showStale, 5000, "waiting for an answer", "paused");
  try {
    const status = await get("api/status"), timeline = await get("api/timeline", { last: 120 });
    Object.assign(document.querySelector("main"), { hidden: false, className: "" });
    $("login").hidden = true;
    showOverview(status);
    if (status.closeness) showCloseness(status);
    refreshDrawing(status);
    showTrends(timeline, status);
    showWorkers(status.workers);
    if (status.phase === "closeness") wait = 300;
  } catch (error) {
    showStale(error.phase ?? "unreachable", error.phase ? "working" : "lost");
  }
  clearTimeout(overdue);
  clearTimeout(timer);
  timer = setTimeout(poll, wait);
}

// A version brings the next poll forward, but a stream of them causes no more than four a second.
let hurried = false;
function onEvent(name, event) {
  const rows = name === "version" ? describe(event) : [element("dt", {}, `Version ${whole(event.version)}`), element("dd", {}, "Some earlier changes were missed.")];
  if (rows.length) {
    show("changes", ...rows, ...[...$("changes").children].slice(0, 14));
    $("unchanged").hidden = true;
  }
  if (hurried) return;
  hurried = true;
  setTimeout(() => poll().finally(() => { hurried = false; }), 250);
}
follow(call, onEvent);

async function download(name) {
  const link = element("a", { download: name, href: URL.createObjectURL(await (await call(`api/results/${name}`)).blob()) });
  link.click();
  URL.revokeObjectURL(link.href);
}

// onSubmit shows what answer returns, or its error, in the element with the given id.
function onSubmit(form, id, answer) {
  $(form).onsubmit = async (event) => {
    event.preventDefault();
    try {
      show(id, ...(await answer()));
    } catch (error) {
      show(id, element("span", { class: "bad" }, error.message));
    }
  };
}

onSubmit("find", "found", async () => {
  const v = await get("api/vertex", { id: $("id").value });
  return [
    ["Vertex", `${v.vertex}, in version ${v.version}`],
    ["Degree", whole(v.degree)],
    v.closeness && ["Closeness", digits(v.closeness.closeness, 5) + (v.exact ? "" : v.closeness_version < v.version ? `, as of version ${whole(v.closeness_version)}` : ` ± ${digits(v.closeness.error, 2)}`)],
    ...captionsOf("vertex").flatMap((caption) => facts(v, caption)),
  ].filter(Boolean).flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
});

onSubmit("route", "path", async () => {
  const { distance, path, version } = await get("api/distance", { from: $("from").value, to: $("to").value });
  if (distance === null) return [`Version ${version} has no such path.`];
  const shown = path.length > 40 ? [...path.slice(0, 20), `(${whole(path.length - 40)} more)`, ...path.slice(-20)] : path;
  return [element("b", {}, `Distance ${digits(distance, 10)}`), element("p", { class: "note" }, shown.join(" → "))];
});

// A text keeps its key until it is acknowledged, so a double click or a retry applies it once.
let unsent = {};
onSubmit("change", "outcome", async () => {
  const body = $("batch").value;
  if (unsent.body !== body) unsent = { body, key: crypto.getRandomValues(new Uint32Array(4)).join("-") };
  const { version } = await (await call("api/batches", { method: "POST", body, headers: { "Idempotency-Key": unsent.key } })).json();
  if ($("batch").value === body) $("batch").value = "";
  unsent = {};
  poll();
  return [`Applied as version ${version}.`];
});

onSubmit("login", "refused", async () => {
  // fetch throws on a header that it cannot encode.
  sessionStorage.setItem("token", $("token").value.trim().replace(/[^ -~]/g, "?"));
  await poll();
  if (!$("login").hidden) throw new Error("That is not this server's token.");
  return [];
});

$("pause").onclick = () => call(paused ? "api/resume" : "api/pause", { method: "POST" }).then(() => showTrouble(), showTrouble).finally(poll);
poll();
