// The four analyses: what each asks for, and how its result is shown.
// `present(result)` gives the view. The result's `items` are marked on the map.

import { stepChart } from "../chart.js";
import { bar, el, facts, table } from "../dom.js";
import { amount, hours, percent } from "../format.js";
import { partLink } from "../parts.js";
import { state } from "../state.js";

const TOP = 12;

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
      { name: "seed", label: "Seed", value: 0, min: 0 },
      { name: "mttf_hours", label: "Default MTTF, h", min: 0, step: "any" },
      { name: "mttr_hours", label: "Default MTTR, h", min: 0, step: "any" },
    ],
    fixed: { top: TOP },
    present: availability,
  },
];

/** A numbered table of a result's parts. The numbers are those on the map. */
function ranking({ items, count }, headings, cells, ifNone) {
  const rows = items.map((item, rank) => [[el("span.rank", `${rank + 1}.`), partLink(item)], ...cells(item)]);
  const more = count > items.length && el("p.hint", `and ${amount(count - items.length)} more`);
  return items.length ? [table(headings, rows), more] : el("p.hint", ifNone);
}

const volume = (value) => `${amount(value)} ${state.network.unit ?? "flow"} × h`;

function criticality(result) {
  const cells = ({ loss, max_flow }) => [bar(loss / result.items[0].loss, "short"), amount(loss), amount(max_flow)];
  return ranking(result, ["If it fails", "", "Loss", "Left"], cells, "No single failure loses any flow.");
}

function upgrades(result) {
  const best = Math.max(...result.items.map(({ gain }) => gain));
  const cells = ({ gain, field }) => [
    field === "reverse_capacity" && el("span.tag", "way back"),
    bar(gain == null ? 1 : gain / best, "good"),
    amount(gain),
  ];
  const ifNone = "No edge gains any flow on its own: demand is met, or another limit is just as tight.";
  const hint = result.items.length > 0 && el("p.hint", "Capacity added beyond the gain would go unused.");
  return [ranking(result, ["If enlarged", "", "", "Gain"], cells, ifNone), hint];
}

function repairPlan(result) {
  if (result.items.length === 0) return el("p.hint", "There is nothing to repair.");
  const finished = result.items.toSorted((one, other) => one.end_hours - other.end_hours);
  const last = finished.at(-1);
  const chart = el("div.chart");
  stepChart(chart, { xLabel: hours, describe: (x, y) => `${amount(y)} after ${hours(x)}` })(
    [0, ...finished.map(({ end_hours }) => end_hours), 1.1 * last.end_hours],
    [result.max_flow, ...finished.map(({ max_flow }) => max_flow), last.max_flow],
  );
  const cells = ({ crew, start_hours, end_hours, max_flow }) => [
    String(crew),
    bar(end_hours / last.end_hours, "plain", start_hours / last.end_hours),
    hours(end_hours),
    amount(max_flow),
  ];
  return [
    facts([
      ["Lost meanwhile", volume(result.lost_volume)],
      ["This order is", result.optimal ? "proven best" : "good, but not proven best"],
    ]),
    el("h2", "Flow as repairs end"),
    chart,
    ranking(result, ["Repair", "Crew", "", "Done", "Flow"], cells),
  ];
}

const PERCENTILES = [1, 10, 50, 90];

function availability(result) {
  const share = (value) => percent(value, 2);
  const worst = 1 - result.percentiles.p1;
  const spread = PERCENTILES.map((rank) => {
    const value = result.percentiles[`p${rank}`];
    return [`${rank}% of runs were worse than`, bar((1 - value) / worst, "short"), share(value)];
  });
  const cells = (item) => [bar(item.share / result.items[0].share, "short"), percent(item.share, 1)];
  return [
    el("p.outcome", `${share(result.production_availability)} delivered`),
    facts([
      ["95% confidence", result.confidence_interval.map(share).join(" to ")],
      ["Lost in a run", volume(result.lost_volume)],
    ]),
    table(["Spread", "Shortfall", "Delivered"], spread),
    ranking(result, ["Loss by part", "", "Share"], cells, "No run lost any flow."),
  ];
}
