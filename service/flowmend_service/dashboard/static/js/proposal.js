// Changes that are being tried. They pile up in `state.proposed` until they are reported or withdrawn.

import { subject } from "./events.js";
import { rowOf } from "./parts.js";
import { state, update } from "./state.js";

const FIELDS_SET = {
  fail: { failed: true, standby: false },
  repair: { failed: false, standby: false },
  add_source: { kind: "source" },
  add_sink: { kind: "sink" },
  remove_source: { kind: "junction", supply: null },
  remove_sink: { kind: "junction", demand: null },
};
const AMOUNTS = ["capacity", "reverse_capacity", "supply", "demand"];

/** Of two events with one topic, only the later is meant. */
const topic = (event) => JSON.stringify([subject(event), event.type === "repair" ? "fail" : event.type]);

/** Adds events to the preview, in place of those `replaced` and of any on the same topic. */
export function propose(events, replaced = []) {
  const topics = new Set(events.map(topic));
  const kept = state.proposed.filter((event) => !replaced.includes(event) && !topics.has(topic(event)));
  update({ proposed: [...kept, ...events], preview: null });
}

export const withdraw = () => update({ proposed: [], preview: null, isolation: null });

/** Proposes that these nodes become of one `kind`: "source", "sink" or "junction". */
export function proposeRole(ids, kind) {
  const chosen = new Set(ids);
  const replaced = state.proposed.filter((event) => FIELDS_SET[event.type]?.kind && chosen.has(event.node));
  const steps = (node, was) => [
    ...(was === "junction" || was === kind ? [] : [{ type: `remove_${was}`, node }]),
    ...(kind === "junction" || was === kind ? [] : [{ type: `add_${kind}`, node }]),
  ];
  propose(
    ids.flatMap((id) => steps(id, rowOf({ kind: "node", id }).kind)),
    replaced,
  );
}

/** Returns a function from `{kind, id}` to the part's row as the preview has it. */
export function previewedRows() {
  const changed = { edge: new Map(), node: new Map() };
  const row = (part) => changed[part.kind].get(part.id) ?? rowOf(part);
  const change = (part, fields) => row(part) && changed[part.kind].set(part.id, { ...row(part), ...fields(row(part)) });
  for (const event of state.proposed) {
    const amounts = AMOUNTS.filter((name) => name in event).map((name) => [name, event[name] && Number(event[name])]);
    if (subject(event)) change(subject(event), () => ({ ...FIELDS_SET[event.type], ...Object.fromEntries(amounts) }));
  }
  const { preview, flow, network } = state;
  if (!preview || preview.revision !== flow?.revision) return row;

  const rounded = (value) => Number(value.toFixed(network.decimals));
  const gain = (id, more) =>
    change({ kind: "node", id }, ({ kind, delivered, supplied }) =>
      kind === "source" ? { supplied: rounded(supplied - more) } : { delivered: rounded(delivered + more) },
    );
  for (const { id, flow } of preview.flows) {
    const edge = rowOf({ kind: "edge", id });
    if (!edge) continue;
    change({ kind: "edge", id }, () => ({ flow }));
    gain(edge.to, flow - edge.flow);
    gain(edge.from, edge.flow - flow);
  }
  // The flows above may be only the first of many, and these amounts are exact.
  for (const { id, after } of preview.lost_delivery) change({ kind: "node", id }, () => ({ delivered: after }));
  for (const edge of changed.edge.values()) {
    const limit = edge.flow < 0 && !edge.two_way ? edge.reverse_capacity : edge.capacity;
    edge.utilization = limit == null ? null : Math.abs(edge.flow) / (limit || 1);
  }
  return row;
}
