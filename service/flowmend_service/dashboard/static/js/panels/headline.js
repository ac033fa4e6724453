// The figures to be read from across the room.

import { byId, el, fill } from "../dom.js";
import { amount, clock, count, percent, signed } from "../format.js";
import { partsWhere } from "../parts.js";
import { state, watch } from "../state.js";
import { unitName } from "../units.js";
import { summary } from "./log.js";

export function mountHeadline() {
  watch(["flow", "history"], () => fill(byId("headline"), state.flow && [flow(), unserved(), failed(), lastChange()]));
}

function figure(name, title, value, unit, note) {
  const shown = el("p.value", el("span", { id: name }, value), unit ? [" ", el("small", unit)] : null);
  return el("div.figure", el("h2", title), shown, el("p.hint", note));
}

function flow() {
  const { max_flow, prime_flow, demand } = state.flow;
  const note = demand == null ? "the most that can get through" : `of ${amount(demand)} asked for`;
  const prime = prime_flow != null && ` · ${amount(prime_flow)} is prime`;
  return figure("max-flow", "Getting through", amount(max_flow), unitName(), [note, prime]);
}

function unserved() {
  const { demand, unserved, short_sinks } = state.flow;
  const who = `${count(short_sinks ?? 0, "sink")} short`;
  if (demand == null) return figure("unserved", "Short by", "–", null, short_sinks ? who : "demand has no limit");
  const value = el(unserved > 0 ? "span.loss" : "span", amount(unserved));
  const note = unserved > 0 ? `${percent(unserved / demand, 1)} of demand · ${who}` : "all demand is met";
  return figure("unserved", "Short by", value, unitName(), note);
}

function failed() {
  const out = partsWhere((row) => row.failed);
  const shut = out.filter(({ row }) => row.standby).length;
  const narrowed = state.narrowed.size;
  const others = [shut && `${amount(shut)} shut by choice`, narrowed && `${amount(narrowed)} narrowed`].filter(Boolean);
  const number = out.length - shut;
  return figure("failed-count", "Failed", amount(number), number === 1 ? "part" : "parts", others.join(" · "));
}

function lastChange() {
  const last = state.history.findLast(
    ({ status, revision }) => status === "succeeded" && revision <= state.flow.revision,
  );
  if (!last?.revision) return figure("last-change", "Last change", "–", null, "none reported");
  const difference = last.max_flow - last.previous_max_flow;
  const value = difference ? el(difference < 0 ? "span.loss" : "span.gain", signed(difference)) : "0";
  const what = [clock(last.created_at), " · ", summary(last, ({ id }) => id)];
  return figure("last-change", "Last change", value, unitName(), what);
}
