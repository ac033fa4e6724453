// Questions about the API's rows, and the link by which any panel points at a part.

import { button } from "./dom.js";
import { state, update } from "./state.js";

export const rowOf = ({ kind, id }) => state.parts?.[kind].get(id);

export const isSource = (node) => node.kind === "source";
export const isSink = (node) => node.kind === "sink";
export const isBroken = (row) => row.failed && !row.standby;
export const isShort = (node) => isSink(node) && node.demand != null && node.delivered < node.demand;

/**
 * The parts of a cut that hold flow back, each with `kind` (its id space) and `limit` (which of its limits is meant).
 * Sinks whose demand is met are on the cut too, but are left out. A what-if's cut gives bare ids.
 */
export function bottleneck(cut) {
  const entry = (kind, limit) => (part) => ({ ...(typeof part === "string" ? { id: part } : part), kind, limit });
  return [
    ...cut.edges.map(entry("edge", "edge")),
    ...cut.nodes.map(entry("node", "node")),
    ...cut.sources.map(entry("node", "supply")),
  ];
}

export const ofKind = (kind, ids) => [...ids].map((id) => ({ kind, id }));

/** The rows of both kinds that pass `test`, as `{kind, id, row}`. */
export function partsWhere(test) {
  const ofOne = (kind) => [...state.parts[kind].values()].filter(test).map((row) => ({ kind, id: row.id, row }));
  return [...ofOne("edge"), ...ofOne("node")];
}

export function reveal({ kind, id }) {
  update({ selected: { kind, id, reveal: true } });
}

export function partLink(part) {
  return Object.assign(
    button(".link", part.id, () => reveal(part)),
    { title: `${part.kind} ${part.id}` },
  );
}

export const partLinks = (parts) => parts.map((part, index) => [index > 0 && ", ", partLink(part)]);
