// The minimum cut as a table, and the other parts that an operator asks about first.

import { bar, el, table } from "../dom.js";
import { amount, count, percent } from "../format.js";
import { bottleneck, isShort, partLink } from "../parts.js";
import { state } from "../state.js";

const MOST_ROWS = 100;

export function bottleneckView() {
  return state.cut ? [cutTable(), state.parts.complete && [...shortSinks(), ...failedElsewhere()]] : [];
}

function limited(headings, items, cells) {
  const more = items.length > MOST_ROWS && el("p.hint", `and ${amount(items.length - MOST_ROWS)} more`);
  return [table(headings, items.slice(0, MOST_ROWS).map(cells)), more];
}

function cutTable() {
  const { sinks, capacity: total } = state.cut;
  const limits = bottleneck(state.cut).sort((one, other) => other.capacity - one.capacity);
  if (limits.length === 0) {
    const met = "There is no bottleneck: every sink that the sources can reach gets all it asks for.";
    return [el("p", { id: "cut" }, met)];
  }
  const cells = (part) => [
    [partLink(part), part.limit !== "edge" && el("span.tag", part.limit)],
    part.failed ? el("span.tag.failed", "failed") : bar(part.capacity / limits[0].capacity, "cut"),
    part.failed ? el("span.hint", `0 of ${amount(part.repaired_capacity)}`) : amount(part.capacity),
  ];
  const served = sinks.reduce((sum, sink) => sum + sink.capacity, 0);
  const held = limits.reduce((sum, part) => sum + part.capacity, 0);
  const summary = sinks.length
    ? `${amount(served)} goes to ${count(sinks.length, "sink")} served in full. The others get ${amount(held)}`
    : `The flow is ${amount(total)}`;
  return [
    el("p.hint", `${summary}, and more can pass only if these limits carry more.`),
    el("div.stack", { id: "cut" }, limited(["Minimum cut", "", "Capacity"], limits, cells)),
  ];
}

function failedElsewhere() {
  const failed = ["edge", "node"].flatMap((kind) =>
    [...state.parts[kind].values()].filter((row) => row.failed && !row.in_cut).map((row) => ({ ...row, kind })),
  );
  const cells = (part) => [partLink(part), amount(part.capacity)];
  return failed.length ? limited(["Failed, off the cut", "Capacity"], failed, cells) : [];
}

const RULES = {
  pro_rata: "Priority 1 is served first. Sinks of one priority get the same share, as far as the network allows.",
  any: "Priority 1 is served first. Within a priority, another flow just as large might share it out differently.",
};

function shortSinks() {
  const share = ({ demand, delivered }) => delivered / demand;
  const turn = ({ priority }) => priority ?? Number.MAX_SAFE_INTEGER;
  const short = [...state.parts.node.values()]
    .filter(isShort)
    .sort((one, other) => turn(one) - turn(other) || other.unserved - one.unserved);
  const cells = (sink) => [
    partLink({ kind: "node", id: sink.id }),
    String(sink.priority ?? "none"),
    percent(share(sink)),
    [amount(sink.unserved), el("span.hint", ` of ${amount(sink.demand)}`)],
  ];
  const list = limited(["Sinks left short", "Priority", "Gets", "Unserved"], short, cells);
  return short.length ? [el("div.stack", { id: "short" }, list), el("p.hint", RULES[state.flow.sharing])] : [];
}
