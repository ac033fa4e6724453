// The four analyses: what each asks for, and how its result is shown.
// `present(result, request)` gives the view, and the parts to mark on the map in the order of its table.

import { stepChart } from "../chart.js";
import { bar, el, facts, table } from "../dom.js";
import { amount, hours, percent } from "../format.js";
import { partLink } from "../parts.js";
import { state } from "../state.js";

const TOP = 25;

export const ANALYSES = [
  {
    type: "criticality",
    tab: "Critical",
    question: "Which single failure would lose the most flow?",
    fields: [{ name: "parts", label: "Among", choices: ["edges", "nodes"] }],
    fixed: { top: TOP },
    present: criticality,
  },
  {
    type: "upgrades",
    tab: "Upgrades",
    question: "Which edge, enlarged alone, would gain the most flow?",
    fields: [],
    fixed: { top: TOP },
    present: upgrades,
  },
  {
    type: "repair_plan",
    tab: "Repairs",
    question: "In what order should the failed parts be repaired?",
    fields: [{ name: "crews", label: "Crews", value: 1, min: 1 }],
    present: repairPlan,
  },
  {
    type: "availability",
    tab: "Availability",
    question: "How much of the flow is delivered in the long run, as parts fail and are repaired at random?",
    fields: [
      { name: "horizon_hours", label: "Hours", value: 8760, min: 0, step: "any" },
      { name: "runs", label: "Runs", value: 100, min: 2 },
      { name: "seed", label: "Seed", value: 1 },
      { name: "mttf_hours", label: "Default MTTF, h", min: 0, step: "any" },
      { name: "mttr_hours", label: "Default MTTR, h", min: 0, step: "any" },
    ],
    present: availability,
  },
];

/** A numbered table of parts. The numbers are those on the map. */
function ranking(parts, headings, cells, ifNone) {
  const rows = parts.map((part, rank) => [[el("span.rank", `${rank + 1}.`), partLink(part)], ...cells(part)]);
  return parts.length ? table(headings, rows) : el("p.hint", ifNone);
}

function criticality({ items }, request) {
  const kind = request.parts === "nodes" ? "node" : "edge";
  const parts = items.map((item) => ({ ...item, kind }));
  const cells = ({ loss, max_flow }) => [bar(loss / items[0].loss, "short"), amount(loss), amount(max_flow)];
  return { parts, view: ranking(parts, [kind, "", "Loss", "Left"], cells, "No single failure loses any flow.") };
}

function upgrades({ items }) {
  const parts = items.map((item) => ({ ...item, kind: "edge" }));
  const best = Math.max(...items.map(({ gain }) => gain));
  const cells = ({ gain, useful_increase }) => [
    bar(gain == null ? 1 : gain / best, "good"),
    amount(gain),
    amount(useful_increase),
  ];
  return { parts, view: ranking(parts, ["Edge", "", "Gain", "Add"], cells, "No edge gains any flow on its own.") };
}

function repairPlan(result) {
  const parts = result.items;
  if (parts.length === 0) return { parts, view: el("p.hint", "Nothing has failed.") };
  const finished = parts.toSorted((one, other) => one.end_hours - other.end_hours);
  const last = finished.at(-1);
  const chart = el("div.chart");
  stepChart(chart, { xLabel: hours, describe: (x, y) => `${amount(y)} after ${hours(x)}` })(
    [0, ...finished.map(({ end_hours }) => end_hours), 1.1 * last.end_hours],
    [result.max_flow, ...finished.map(({ max_flow }) => max_flow), last.max_flow],
  );
  const cells = ({ start_hours, end_hours, max_flow }) => [
    bar(end_hours / last.end_hours, "plain", start_hours / last.end_hours),
    `${amount(start_hours)}–${hours(end_hours)}`,
    amount(max_flow),
  ];
  const summary = facts([
    ["Lost meanwhile", `${amount(result.lost_volume)} ${state.network.unit ?? "flow"} × h`],
    ["This order is", result.optimal ? "proven best" : "good, but not proven best"],
  ]);
  return { parts, view: [summary, ranking(parts, ["Repair", "", "When", "Then"], cells), el("h2", "Flow"), chart] };
}

function availability(result) {
  return { parts: [], view: el("p.outcome", percent(result.production_availability, 2)) };
}
