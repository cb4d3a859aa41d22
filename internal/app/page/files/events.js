// The stream of events, and the words for what they say has changed.
import { element, whole } from "./charts.js";

// EventSource cannot send a token, so this reads the stream itself. It reconnects where it left off.
export async function follow(call, onEvent) {
  for (let last; ; await new Promise((resume) => setTimeout(resume, 1000))) {
    try {
      const response = await call("api/events", { headers: last === undefined ? {} : { "Last-Event-ID": last } });
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      for (let rest = "", piece; !(piece = await reader.read()).done; ) {
        const blocks = (rest + piece.value).split("\n\n");
        rest = blocks.pop();
        for (const block of blocks) {
          const field = (name) => block.split("\n").find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2);
          if (!field("event")) continue;
          last = field("id");
          onEvent(field("event"), JSON.parse(field("data")));
        }
      }
    } catch {
      // The poll for the status says what is wrong.
    }
  }
}

const shown = 3;

// A row is one or two vertices. The name of the second field joins them, as in "a into b".
function row(fields) {
  const [[, first], second] = Object.entries(fields);
  return second ? `${first} ${second[0] === "target" ? "–" : second[0]} ${second[1]}` : first;
}

const move = ({ vertex, from, to }) => (to === null ? `${vertex} leaves` : from === null ? `${vertex} enters at ${to}` : `${vertex} ${from} → ${to}`);

const phrase = (label, texts, count) => `${label}: ${texts.slice(0, shown).join(", ")}${count > shown ? ` and ${whole(count - shown)} more` : ""}`;

// describe returns a term and its description, or nothing if the version has changed nothing of note.
export function describe({ version, changes: { top, ...analyses } }) {
  const phrases = Object.values(analyses).flatMap(Object.entries).filter(([, list]) => list.count)
    .map(([key, list]) => phrase(key.replaceAll("_", " "), list.first.map(row), list.count));
  if (top?.moves.length) phrases.push(phrase("top ten", top.moves.map(move), top.moves.length));
  return phrases.length ? [element("dt", {}, `Version ${whole(version)}`), element("dd", {}, phrases.join(" · "))] : [];
}
