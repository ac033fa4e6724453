// What there is to know about the selected edge or node.

import { allPages, networkPath } from "../api.js";
import { button, byId, el, facts, fill, problem } from "../dom.js";
import { amount, hours, percent } from "../format.js";
import { fetchPart } from "../mirror.js";
import { bottleneck, isBroken, isShort, isSink, isSource, partLink, rowOf } from "../parts.js";
import { state, update, watch } from "../state.js";
import { volume, withUnit } from "../units.js";
import { partsBriefly } from "./listing.js";
import { openLog } from "./log.js";

const MOST_LINKS = 6;

const card = byId("part");

export function mountPart() {
  watch(["selected", "flow", "parts"], render);
  watch(["selected"], () => {
    if (card.hidden) return;
    // The keyboard goes on from here, and on a narrow screen the map shows above the card.
    byId("stage").scrollIntoView({ block: "start" });
    card.focus({ preventScroll: true });
    card.scrollIntoView({ block: "nearest" });
    byId("work").scrollTop = 0;
  });
  watch(["selected", "network"], () => {
    const { selected, parts, flow } = state;
    if (selected && flow && !parts.complete && !rowOf(selected)) fetchPart(selected).catch(complain);
  });
  byId("part-close").onclick = close;
  addEventListener("keydown", ({ key }) => key === "Escape" && !document.querySelector("dialog[open]") && close());
}

function close() {
  if (card.contains(document.activeElement)) byId("search").focus({ preventScroll: true });
  update({ selected: null });
}

const complain = (error) => byId("part-facts").append(problem(error));

function render() {
  const { selected, parts, flow } = state;
  card.hidden = !selected || !parts;
  if (card.hidden) return;
  const row = rowOf(selected);
  fill(byId("part-name"), selected.id);
  fill(byId("part-tags"), row && tags(selected, row));
  if (!row) return fill(byId("part-facts"), el("p.hint", `The network has no such ${selected.kind}.`));
  const own = selected.kind === "edge" ? edgeFacts(row) : nodeFacts(row);
  const history = flow && button(".link.more", "Its history…", () => showHistory(selected).catch(complain));
  fill(byId("part-facts"), facts([...own, ...commonFacts(row)]), history);
}

function tags({ kind, id }, row) {
  const isLimit = state.cut && bottleneck(state.cut).some((part) => part.kind === kind && part.id === id);
  return [
    el("span.tag", row.kind ?? (row.two_way ? "two-way edge" : "edge")),
    isBroken(row) && el("span.tag.failed", "failed"),
    row.standby && el("span.tag", "shut by choice"),
    kind === "edge" &&
      state.narrowed.has(id) &&
      el("span.tag.short", `narrowed from ${amount(state.narrowed.get(id))}`),
    isShort(row) && el("span.tag.short", "short"),
    isLimit && el("span.tag.cut", "bottleneck"),
  ];
}

async function showHistory({ kind, id }) {
  const { items } = await allPages(networkPath(state.name, "revisions"), { query: { [kind]: id, order: "newest" } });
  openLog(`History of ${id}`, items);
}

const node = (id) => partLink({ kind: "node", id });

/** Links to the edges that pass `test`, or null if there are none. */
function edgesWhere(test) {
  const edges = [...state.parts.edge.values()].filter(test).map(({ id }) => ({ kind: "edge", id }));
  return edges.length ? partsBriefly("Edges", edges, MOST_LINKS) : null;
}

function used(flow, { utilization }) {
  return `${withUnit(flow)}${utilization == null ? "" : ` · ${percent(utilization)} used`}`;
}

function edgeFacts(edge) {
  const [from, to] = edge.flow < 0 ? [edge.to, edge.from] : [edge.from, edge.to];
  const joinsSameNodes = (other) =>
    other !== edge && ((other.from === from && other.to === to) || (other.from === to && other.to === from));
  const back = edge.reverse_capacity == null ? "" : ` to ${edge.to}, ${amount(edge.reverse_capacity)} back`;
  return [
    ["Flow", state.flow && used(Math.abs(edge.flow), edge)],
    ["Capacity", amount(edge.capacity) + back],
    ["Runs", [node(from), edge.flow === 0 && edge.two_way ? " ↔ " : " → ", node(to)]],
    ["Alongside", edgesWhere(joinsSameNodes)],
  ];
}

function outOf(actual, limit) {
  if (limit == null) return state.flow ? `${withUnit(actual)}, with no limit` : "with no limit";
  return state.flow ? `${amount(actual)} of ${withUnit(limit)}` : `up to ${withUnit(limit)}`;
}

function nodeFacts(row) {
  return [
    ["Supplies", isSource(row) && outOf(row.supplied, row.supply)],
    ["Stock", row.stock != null && volume(row.stock)],
    ["Receives", isSink(row) && outOf(row.delivered, row.demand)],
    ["Priority", row.priority],
    ["Prime ratio", row.prime_ratio],
    ["Flow", row.flow != null && used(row.flow, row)],
    ["Capacity", row.capacity != null && amount(row.capacity)],
    ["Through traffic", row.through === false && "not allowed"],
    [state.parts.complete ? "Edges" : "Edges drawn", edgesWhere(({ from, to }) => from === row.id || to === row.id)],
  ];
}

function commonFacts({ mttf_hours, mttr_hours, attributes }) {
  const text = (value) => (typeof value === "string" ? value : JSON.stringify(value));
  return [
    ["Fails every", mttf_hours != null && hours(mttf_hours)],
    ["Repair takes", mttr_hours != null && hours(mttr_hours)],
    ...Object.entries(attributes ?? {}).map(([name, value]) => [name, text(value)]),
  ];
}
