// Finding a part by a piece of its id, or of a name or other value in its attributes.

import { networkPath, request } from "../api.js";
import { button, byId, el, fill, problem } from "../dom.js";
import { amount } from "../format.js";
import { partsWhere, reveal } from "../parts.js";
import { state, watch } from "../state.js";
import { openTable, partColumn } from "./listing.js";

const MOST_OFFERED = 10;
const MOST_FETCHED = 1000;
const PAUSE_SECONDS = 0.3;
const COLUMNS = [
  partColumn("Part"),
  { heading: "Kind", value: ({ kind }) => kind },
  { heading: "Holds", value: ({ held }) => held },
];

export function mountSearch() {
  const input = byId("search");
  const list = byId("matches");
  const clear = () => {
    input.value = "";
    fill(list);
  };
  const offer = (part) =>
    button(".quiet", [el("span.tag", part.kind), " ", el("b", part.id), " ", part.held], () => {
      clear();
      reveal(part);
    });
  const offers = (found) => [
    found.length ? found.slice(0, MOST_OFFERED).map(offer) : el("p.hint", "No such part"),
    found.length > MOST_OFFERED &&
      button(".quiet", `${amount(found.length)} matches…`, () => openTable("Matches", COLUMNS, found)),
  ];
  let searching = new AbortController();
  let offered;
  input.oninput = () => {
    searching.abort();
    searching = new AbortController();
    const { signal } = searching;
    const wanted = input.value.trim().toLowerCase();
    fill(list);
    if (!wanted || !state.parts) return;
    offered = matches(wanted, signal).then(
      (found) => fill(list, offers(found)),
      (error) => signal.aborted || fill(list, problem(error)),
    );
  };
  // Some browsers do not focus a clicked button, and the list would close under the pointer.
  list.onmousedown = (event) => event.preventDefault();
  input.parentElement.onkeydown = (event) => {
    const stops = [input, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === input)
      offered?.then(() => list.querySelector("button")?.click());
    else return;
    event.preventDefault();
  };
  watch(["name"], clear);
}

/** Ids before attributes and shortest first, which puts an exact match on top. `held` is the value that matched. */
async function matches(wanted, signal) {
  const holds = (value) => typeof value !== "object" && String(value).toLowerCase().includes(wanted);
  const held = ({ attributes }) => Object.values(attributes ?? {}).find(holds);
  const isLocal = state.parts.complete || state.drafting;
  const found = isLocal ? partsWhere((row) => holds(row.id) || held(row) != null) : await fetchMatches(wanted, signal);
  const length = (part) => (part.held ?? part.id).length;
  return found
    .map(({ kind, id, row }) => ({ kind, id, held: holds(id) ? null : String(held(row) ?? "") }))
    .sort((one, other) => (one.held != null) - (other.held != null) || length(one) - length(other));
}

async function fetchMatches(search, signal) {
  await new Promise((resume) => setTimeout(resume, 1000 * PAUSE_SECONDS));
  const ofKind = async (kind) => {
    const get = (query) =>
      request(networkPath(state.name, `${kind}s`), { query: { ...query, revision: state.flow.revision }, signal });
    // The exact id may not be among the first matches.
    const pages = await Promise.all([get({ id: byId("search").value.trim() }), get({ search, limit: MOST_FETCHED })]);
    const rows = new Map(pages.flatMap(({ items }) => items).map((row) => [row.id, row]));
    return [...rows].map(([id, row]) => ({ kind, id, row }));
  };
  return (await Promise.all([ofKind("edge"), ofKind("node")])).flat();
}
