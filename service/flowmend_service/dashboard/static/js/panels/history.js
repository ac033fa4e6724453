// Flow over time, and the log of events beside it.

import { stepChart } from "../chart.js";
import { byId, el, fill } from "../dom.js";
import { amount, clock, predicate, signed, subject } from "../format.js";
import { partLink } from "../parts.js";
import { state, watch } from "../state.js";

const EVENTS_NAMED = 3;
const REDRAW_SECONDS = 10;

export function mountHistory() {
  const plot = stepChart(byId("trend-chart"), { describe: (x, y) => `${amount(y)} at ${clock(1000 * x)}` });
  const draw = () => plot(...series());
  watch(["history"], draw);
  setInterval(draw, 1000 * REDRAW_SECONDS);
  watch(["history"], () => fill(byId("log-entries"), state.history.map(entry).reverse()));
}

/** The line runs on to the present, and always far enough that the last step can be seen. */
function series() {
  const applied = state.history.filter(({ status }) => status === "succeeded");
  if (applied.length === 0) return [[], []];
  const times = [];
  // Workers' clocks may differ, and the chart needs time to run forward.
  for (const { finished_at } of applied) times.push(Math.max(times.at(-1) ?? 0, Date.parse(finished_at) / 1000));
  const end = Math.max(Date.now() / 1000, times.at(-1) + Math.max(5, 0.04 * (times.at(-1) - times[0])));
  const flows = applied.map(({ max_flow }) => max_flow);
  return [
    [...times, end],
    [...flows, flows.at(-1)],
  ];
}

function entry(row) {
  const { events } = row;
  const more = events.length > EVENTS_NAMED && `, and ${events.length - EVENTS_NAMED} more`;
  const what = events.length ? events.slice(0, EVENTS_NAMED).flatMap(sentence) : "First solve";
  const remarks = [row.error, ...events.slice(0, EVENTS_NAMED).map(({ note }) => note), row.sender].filter(Boolean);
  return el(
    "li",
    { title: `Revision ${row.revision}` },
    el("time", clock(row.created_at)),
    el("span", what, more, remarks.length > 0 && el("span.hint", ` · ${remarks.join(" · ")}`)),
    el("span.result", result(row)),
  );
}

function sentence(event, index) {
  return [index > 0 && ", ", partLink(subject(event)), ` ${predicate(event)}`];
}

function result({ revision, status, max_flow, previous_max_flow }) {
  if (status === "failed") return el("span.tag.failed", "rejected");
  if (status !== "succeeded") return el("span.tag", "waiting");
  const difference = revision === 0 ? 0 : max_flow - previous_max_flow;
  const change = difference !== 0 && el(difference < 0 ? "span.loss" : "span.gain", `${signed(difference)} → `);
  return [change, amount(max_flow)];
}
