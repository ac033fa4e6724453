// The analyses: the question that each answers, the tab that it stands on, and how its result is shown.
//
// `present(result)` gives the view. The first `items` are marked on the map, unless `marks(result)` names others.
// One that `waits` runs only when asked to, and one that does not apply to the network is hidden.

import { stepChart } from "../chart.js";
import { bar, button, el, facts, table } from "../dom.js";
import { amount, hours, percent } from "../format.js";
import { ofKind, partLink, partLinks } from "../parts.js";
import { propose } from "../proposal.js";
import { state } from "../state.js";
import { volume, withUnit } from "../units.js";
import { limitColumn, listing, partColumn } from "./listing.js";

export const MOST_MARKED = 10;

export const hasStocks = () => state.parts.node.values().some(({ stock }) => stock != null);

export const ANALYSES = [
  {
    type: "endurance",
    view: "now",
    question: "How long do stocks last?",
    applies: hasStocks,
    present: endurance,
  },
  {
    type: "repair_plan",
    view: "repairs",
    question: "What should be repaired first?",
    fields: [{ name: "crews", label: "Crews", value: 1, min: 1 }],
    present: repairPlan,
  },
  { type: "upgrades", view: "repairs", question: "What is worth enlarging?", present: upgrades },
  {
    type: "criticality",
    view: "risks",
    question: "Which failure would hurt most next?",
    fields: [{ name: "parts", label: "Among", choices: ["edges", "nodes", "segments"] }],
    present: criticality,
  },
  {
    type: "worst_case",
    view: "risks",
    question: "Which failures together would hurt most?",
    fields: [
      { name: "failures", label: "At once", value: 2, min: 1 },
      { name: "time_limit_seconds", label: "Search for, s", value: 20, min: 1 },
    ],
    marks: ({ items }) => ofKind("edge", items[0]?.ids ?? []).map((part) => ({ ...part, isUnranked: true })),
    present: worstCase,
  },
  {
    type: "availability",
    view: "risks",
    question: "How much is delivered in the long run?",
    waits: true,
    fields: [
      { name: "horizon_hours", label: "Hours", value: 8760, min: 0, step: "any" },
      { name: "runs", label: "Runs", value: 100, min: 2 },
      { name: "seed", label: "Seed", value: 0, min: 0 },
      { name: "mttf_hours", label: "Default hours to failure", min: 0, step: "any" },
      { name: "mttr_hours", label: "Default hours to repair", min: 0, step: "any" },
    ],
    present: availability,
  },
];

const figure = (heading, field, more) => ({ heading, value: (item) => item[field], ...more });

/** A numbered list of a result's parts. The numbers are those on the map. */
function ranking(title, items, heading, columns, ifNone) {
  const ranked = items.map((item, index) => ({ ...item, rank: index + 1 }));
  const name = partColumn(heading, (item) => [el("span.rank", `${item.rank}.`), partLink(item)]);
  return items.length ? listing(title, [name, ...columns], ranked, MOST_MARKED) : el("p.hint", ifNone);
}

function endurance(result) {
  if (result.hours == null) return el("p", "The present flow needs no stocks.");
  return [
    el("p.outcome", `${hours(result.hours)} at best`),
    el("p.hint", `So long can the present flow be held. With no stocks it is ${withUnit(result.flow_without_stocks)}.`),
    ranking("Stocks", result.items, "Runs dry then", [figure("Drawn at", "rate")]),
  ];
}

function criticality({ items }) {
  const share = { show: ({ loss }) => bar(loss / items[0].loss, "short") };
  const columns = [share, figure("Loss", "loss"), figure("Left", "max_flow")];
  return ranking("Critical parts", items, "If it fails", columns, "No single failure loses any flow.");
}

function worstCase({ items, optimal }) {
  if (items.length === 0) return el("p.hint", "No such failures were found to lose any flow.");
  const preview = ({ ids }) => button(".link", "Try", () => propose(ids.map((edge) => ({ type: "fail", edge }))));
  const show = ({ ids }) => el("span.wrapped", partLinks(ofKind("edge", ids)));
  const together = { heading: "If these fail", value: ({ ids }) => ids.join(" + "), show };
  return [
    listing("Worst cases", [together, figure("Loss", "loss"), figure("Left", "max_flow"), { show: preview }], items, 5),
    el("p.hint", optimal ? "It is proved that none is worse than the first." : "Time ran out, so there may be worse."),
  ];
}

function upgrades({ items }) {
  const best = items.reduce((most, { gain }) => Math.max(most, gain), 0);
  const columns = [
    { show: ({ field }) => field === "reverse_capacity" && el("span.tag", "way back") },
    figure("Limit", "field", { extra: true }),
    { show: ({ gain }) => bar(gain == null ? 1 : gain / best, "good") },
    limitColumn("Gain", ({ gain }) => gain),
  ];
  const ifNone = "No edge gains any flow on its own: demand is met, or another limit is just as tight.";
  const hint = items.length > 0 && el("p.hint", "Capacity added beyond the gain would go unused.");
  return [ranking("Upgrades", items, "If enlarged", columns, ifNone), hint];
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
  const columns = [
    figure("Crew", "crew"),
    { show: (item) => bar(item.end_hours / last.end_hours, "plain", item.start_hours / last.end_hours) },
    figure("From hour", "start_hours", { extra: true }),
    figure("Done", "end_hours", { show: ({ end_hours }) => hours(end_hours) }),
    figure("Flow", "max_flow"),
  ];
  return [
    ranking("Repair plan", result.items, "Repair", columns),
    facts([
      ["Lost meanwhile", volume(result.lost_volume)],
      ["This order is", result.optimal ? "proven best" : "good, but not proven best"],
    ]),
    el("h3", "Flow as repairs end"),
    chart,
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
  const columns = [
    { show: (item) => bar(item.share / result.items[0].share, "short") },
    figure("Share", "share", { show: (item) => percent(item.share, 1) }),
  ];
  return [
    el("p.outcome", `${share(result.production_availability)} delivered`),
    facts([
      ["95% confidence", result.confidence_interval.map(share).join(" to ")],
      ["All demand met", result.time_in_full != null && `${share(result.time_in_full)} of the time`],
      ["Lost in a run", volume(result.lost_volume)],
    ]),
    table(["Spread", "Shortfall", "Delivered"], spread),
    ranking("Loss by part", result.items, "Loss by part", columns, "No run lost any flow."),
  ];
}
