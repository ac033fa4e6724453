// A file that has been read and not stored: its rows for the map, how it was read, and what it would change.

import { assumptions, el } from "../dom.js";
import { fieldValue } from "../events.js";
import { amount, count } from "../format.js";
import { indexed } from "../mirror.js";
import { ofKind, partLink, rowOf } from "../parts.js";
import { unitName } from "../units.js";
import { listing, partColumn } from "./listing.js";
import { beforeAndAfter } from "./preview.js";

const COMPARED = ["kind", "from", "to", "capacity", "reverse_capacity", "supply", "demand", "x", "y"];

/** The rows that the network would have, with nothing flowing. */
export function draftParts({ nodes, edges, sources, sinks, edge_count }) {
  const node = indexed(nodes.map((row) => ({ ...row, kind: "junction", delivered: 0 })));
  for (const [kind, terminals] of Object.entries({ source: sources, sink: sinks })) {
    for (const { node: id, ...fields } of terminals) {
      if (node.has(id)) Object.assign(node.get(id), fields, { kind, delivered: fields.demand ?? 0 });
    }
  }
  return { node, edge: indexed(edges.map((row) => ({ ...row, flow: 0 }))), complete: edges.length === edge_count };
}

export function reading(draft) {
  const { format, node_count, edge_count, source_count, sink_count, unit, warnings, columns, edges } = draft;
  const counts = [
    count(node_count, "node"),
    count(edge_count, "edge"),
    count(source_count, "source"),
    count(sink_count, "sink"),
  ];
  const uses = [
    { heading: "Column", value: ({ heading }) => heading },
    { heading: "Table", value: ({ table }) => table },
    { heading: "Read as", value: ({ role }) => role.replaceAll("_", " ") },
  ];
  return [
    el("h3", "How it was read"),
    el("p", `As ${format}: ${counts.join(", ")}.`, unit && ` Amounts are in ${unitName(unit)}.`),
    edges.length < edge_count && el("p.hint", `The map shows only the first ${amount(edges.length)} edges.`),
    assumptions(warnings, "Assumed or skipped"),
    columns.length > 0 && listing("Columns", uses, columns, 12),
  ];
}

/** `stored` holds the network's present rows, if they are at hand. */
export function differences(result, stored) {
  const parts = (change) => ["edge", "node"].flatMap((kind) => ofKind(kind, result[change][`${kind}s`]));
  const items = ["added", "removed", "changed"].flatMap((change) => parts(change).map((part) => ({ ...part, change })));
  const what = (item) =>
    (item.change === "changed" && fieldChanges(stored?.[item.kind].get(item.id), rowOf(item))) || item.change;
  const columns = [
    partColumn("Part", (item) => (item.change === "removed" ? item.id : partLink(item))),
    { heading: "Kind", value: ({ kind }) => kind, extra: true },
    { heading: "Difference", value: what, show: (item) => el("span.wrapped.wide", what(item)) },
  ];
  const counts = ["added", "removed", "changed"].map((change) => `${amount(parts(change).length)} ${change}`);
  const lostValves = result.valves.removed.length;
  return [
    el("h3", "What would change"),
    beforeAndAfter(result),
    el("p", items.length ? `${counts.join(", ")}.` : "No edge or node differs."),
    lostValves > 0 && el("p.loss", `${count(lostValves, "valve")} would go too.`),
    items.length > 0 && listing("Differences", columns, items),
    el("p.hint", "Reported failures, priorities and valves stay. Capacities and demands become the file's."),
  ];
}

function fieldChanges(before, after) {
  const changed = before && after ? COMPARED.filter((field) => (before[field] ?? null) !== (after[field] ?? null)) : [];
  const words = (field) =>
    `${field.replace("_", " ")} ${fieldValue(field, before[field])} → ${fieldValue(field, after[field])}`;
  return changed.map(words).join(", ");
}
