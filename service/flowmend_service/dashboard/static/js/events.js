// Events in words.

import { amount } from "./format.js";
import { partLink } from "./parts.js";

const PREDICATES = {
  fail: "failed",
  repair: "repaired",
  add_edge: "added",
  add_node: "added",
  add_valve: "got a valve",
  add_source: "made a source",
  add_sink: "made a sink",
  remove_edge: "removed",
  remove_node: "removed",
  remove_source: "no longer a source",
  remove_sink: "no longer a sink",
};
const NOT_FIELDS = ["type", "edge", "node", "note", "occurred_at"];

/** The edge or node that an event is about, as `{kind, id}`, or null. A new edge may have no id yet. */
export function subject(event) {
  if (event.type === "add_edge") return { kind: "edge", id: String(event.id ?? `${event.from}-${event.to}`) };
  if (event.type === "add_node") return { kind: "node", id: String(event.id) };
  const kind = ["edge", "node"].find((name) => event[name] != null);
  return kind ? { kind, id: String(event[kind]) } : null;
}

/** The event as a phrase, with a link to its part unless `name` shows the part in another way. */
export function phrase(event, name = partLink) {
  if (event.type === "remove_valve") return [`valve ${event.valve} removed`];
  const part = subject(event);
  return [part && [name(part), " "], PREDICATES[event.type] ?? settings(event)];
}

function settings(event) {
  const fields = Object.entries(event).filter(([field]) => !NOT_FIELDS.includes(field));
  return fields.map(([field, value]) => `${field.replaceAll("_", " ")} ${setting(field, value)}`).join(", ");
}

function setting(field, value) {
  if (typeof value === "object" && value != null) return "changed";
  return `set to ${fieldValue(field, value)}`;
}

export function fieldValue(field, value) {
  if (value == null) return ["capacity", "supply", "demand"].includes(field) ? "unlimited" : "none";
  return typeof value === "boolean" || Number.isNaN(Number(value)) ? String(value) : amount(value);
}
