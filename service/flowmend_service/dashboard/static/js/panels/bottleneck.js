// What holds the flow back, and what is out of service or narrowed.

import { bar, byId, el, fill } from "../dom.js";
import { amount, count } from "../format.js";
import { bottleneck, ofKind, partLink, partsWhere, rowOf } from "../parts.js";
import { state, watch } from "../state.js";
import { limitColumn, listing, partColumn } from "./listing.js";

export function mountBottleneck() {
  watch(["flow"], () => {
    fill(byId("cut"), state.flow && cut());
    fill(byId("damage"), state.flow && damage());
  });
}

/** A cut or a wall as a list, largest first. */
export function limitList(title, parts, first) {
  const limits = parts.toSorted((one, other) => other.capacity - one.capacity);
  const condition = (part) => (part.failed ? (rowOf(part)?.standby ? "shut" : "failed") : "full");
  const columns = [
    partColumn("Part", (part) => [partLink(part), part.limit !== "edge" && el("span.tag", part.limit)]),
    { heading: "Limit", value: ({ limit }) => limit, extra: true },
    { heading: "State", value: condition, extra: true },
    {
      show: (part) =>
        part.failed
          ? el(`span.tag.${condition(part)}`, condition(part))
          : bar(part.capacity / limits[0].capacity, "cut"),
    },
    { heading: "Lets through", value: ({ capacity }) => capacity },
    limitColumn("When working", ({ repaired_capacity }) => repaired_capacity, { extra: true }),
  ];
  return listing(title, columns, limits, first);
}

function cut() {
  const { sinks, capacity: total } = state.cut;
  const limits = bottleneck(state.cut);
  if (limits.length === 0) return el("p", "Nothing: every sink that the sources can reach gets all it asks for.");
  const sum = (parts) => amount(parts.reduce((sum, { capacity }) => sum + capacity, 0));
  const summary = sinks.length
    ? `${sum(sinks)} goes to ${count(sinks.length, "sink")} served in full. The others get ${sum(limits)}`
    : `The flow is ${amount(total)}`;
  return [el("p.hint", `${summary}, and more can pass only if these carry more.`), limitList("Bottleneck", limits, 10)];
}

function damage() {
  const out = partsWhere((row) => row.failed).sort(
    (one, other) => Boolean(one.row.standby) - Boolean(other.row.standby),
  );
  const condition = ({ row }) => (row.standby ? "shut" : "failed");
  const outColumns = [
    partColumn("Out of service"),
    { heading: "State", value: condition, show: (part) => el(`span.tag.${condition(part)}`, condition(part)) },
    limitColumn("Capacity", ({ row }) => row.capacity),
  ];
  const narrowed = ofKind("edge", state.narrowed.keys()).filter(rowOf);
  const narrowedColumns = [
    partColumn("Narrowed"),
    limitColumn("Was", ({ id }) => state.narrowed.get(id)),
    limitColumn("Now", (part) => rowOf(part).capacity),
  ];
  return [
    out.length ? listing("Out of service", outColumns, out) : el("p", "Nothing is out of service."),
    narrowed.length > 0 && listing("Narrowed", narrowedColumns, narrowed),
  ];
}
