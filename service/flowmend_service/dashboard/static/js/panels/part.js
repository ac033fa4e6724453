// What there is to know about the selected edge or node.

import { button, byId, el, facts, fill, problem } from "../dom.js";
import { amount, hours, percent } from "../format.js";
import { fetchRow } from "../mirror.js";
import { isSink, isSource, partLink, rowOf } from "../parts.js";
import { state, update, watch } from "../state.js";

const MOST_LINKS = 8;

const close = () => update({ selected: null });

export function mountPart() {
  watch(["selected", "flow"], render);
  watch(["selected"], async () => {
    const { selected } = state;
    byId("part").parentElement.scrollTop = 0;
    if (!selected || rowOf(selected) || state.parts.complete) return;
    try {
      await fetchRow(selected);
      if (state.selected === selected && rowOf(selected)) update({ selected: { ...selected } });
    } catch (error) {
      byId("part-facts").append(problem(error));
    }
  });
  addEventListener("keydown", (event) => event.key === "Escape" && !document.querySelector("dialog[open]") && close());
}

function render() {
  const { selected } = state;
  byId("part").hidden = !selected;
  if (!selected) return;
  const row = rowOf(selected);
  const closer = Object.assign(button(".quiet", "×", close), { ariaLabel: "Close" });
  const title = el("div.title", el("h2", selected.id), closer);
  if (!row) return fill(byId("part-facts"), title, el("p.hint", `The network has no such ${selected.kind}.`));
  const tags = [
    el("span.tag", row.kind ?? (row.two_way ? "two-way edge" : "edge")),
    row.failed && el("span.tag.failed", "failed"),
    row.in_cut && el("span.tag.cut", "on the cut"),
  ];
  const own = selected.kind === "edge" ? edgeFacts(row) : nodeFacts(row);
  fill(byId("part-facts"), title, el("p", tags), facts([...own, ...commonFacts(row)]));
}

const node = (id) => partLink({ kind: "node", id });

/** Links to the edges that pass `test`, or null if there are none. */
function edgesWhere(test) {
  const edges = [...state.parts.edge.values()].filter(test);
  const links = edges.slice(0, MOST_LINKS).map(({ id }, index) => [index > 0 && ", ", partLink({ kind: "edge", id })]);
  return edges.length ? el("span", links, edges.length > MOST_LINKS && ", …") : null;
}

function used(flow, { utilization }) {
  return `${amount(flow)} ${state.network.unit ?? ""}${utilization == null ? "" : ` · ${percent(utilization)} used`}`;
}

function edgeFacts(edge) {
  const [from, to] = edge.flow < 0 ? [edge.to, edge.from] : [edge.from, edge.to];
  const joinsSameNodes = (other) =>
    other !== edge && ((other.from === from && other.to === to) || (other.from === to && other.to === from));
  const back = edge.reverse_capacity == null ? "" : ` to ${edge.to}, ${amount(edge.reverse_capacity)} back`;
  return [
    ["Flow", used(Math.abs(edge.flow), edge)],
    ["Capacity", amount(edge.capacity) + back],
    ["Runs", [node(from), edge.flow === 0 && edge.two_way ? " ↔ " : " → ", node(to)]],
    ["Alongside", edgesWhere(joinsSameNodes)],
  ];
}

function nodeFacts(row) {
  return [
    ["Supplies", isSource(row) && `${amount(row.supplied)} of ${amount(row.supply)}`],
    ["Receives", isSink(row) && `${amount(row.delivered)} of ${amount(row.demand)}`],
    ["Prime ratio", row.prime_ratio],
    ["Flow", row.flow != null && used(row.flow, row)],
    ["Capacity", amount(row.capacity)],
    ["Through traffic", !row.through && "not allowed"],
    ["Edges", edgesWhere(({ from, to }) => from === row.id || to === row.id)],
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
