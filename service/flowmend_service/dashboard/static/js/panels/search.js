// Finding a part by a piece of its id.

import { button, byId, el, fill } from "../dom.js";
import { reveal } from "../parts.js";
import { state, watch } from "../state.js";

const MOST_MATCHES = 10;

export function mountSearch() {
  const input = byId("search");
  const list = byId("matches");
  const clear = () => {
    input.value = "";
    fill(list);
  };
  const offer = (part) =>
    button(".quiet", [el("span.tag", part.kind), " ", el("b", part.id)], () => {
      clear();
      reveal(part);
    });
  input.oninput = () => {
    const found = input.value && state.parts ? matches(input.value) : null;
    fill(list, found && (found.length ? found.map(offer) : el("p.hint", "No such part")));
  };
  // Some browsers do not focus a clicked button, and the list would close under the pointer.
  list.onmousedown = (event) => event.preventDefault();
  input.parentElement.onkeydown = (event) => {
    const stops = [input, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === input) stops[1]?.click();
    else return;
    event.preventDefault();
  };
  watch(["name"], clear);
}

/** Shortest first, which puts an exact match on top. */
function matches(text) {
  const kinds = ["edge", "node"];
  if (!state.parts.complete) return kinds.map((kind) => ({ kind, id: text }));
  const wanted = text.trim().toLowerCase();
  const holders = (kind) => [...state.parts[kind].keys()].filter((id) => id.toLowerCase().includes(wanted));
  return kinds
    .flatMap((kind) => holders(kind).map((id) => ({ kind, id })))
    .sort((one, other) => one.id.length - other.id.length)
    .slice(0, MOST_MATCHES);
}
