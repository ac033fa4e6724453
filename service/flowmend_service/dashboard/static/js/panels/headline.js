// The figures to be read from across the room.

import { byId, el, fill } from "../dom.js";
import { amount, count, percent, signed } from "../format.js";
import { isShort } from "../parts.js";
import { state, watch } from "../state.js";

export function mountHeadline() {
  watch(["flow", "history"], () => fill(byId("headline"), state.flow && [flow(), unserved(), failed(), lastChange()]));
}

function figure(name, title, value, unit, note) {
  const shown = el("p.value", el("span", { id: name }, value), unit && el("small", unit));
  return el("div.figure", el("h2", title), shown, el("p.hint", note));
}

function flow() {
  const { max_flow, prime_flow } = state.flow;
  const note = prime_flow == null ? "the most that can get through" : `${amount(prime_flow)} prime commodity`;
  return figure("max-flow", "Flow", amount(max_flow), state.network.unit, note);
}

function unserved() {
  const { demand, unserved } = state.flow;
  if (demand == null) return figure("unserved", "Unserved", "–", null, "demand has no limit");
  const value = el(unserved > 0 ? "span.loss" : "span", amount(unserved));
  const note = unserved > 0 ? `${percent(unserved / demand, 1)} of ${amount(demand)} demanded` : "all demand is met";
  return figure("unserved", "Unserved", value, state.network.unit, note);
}

function failed() {
  const { edge, node, complete } = state.parts;
  if (!complete) return null;
  const number = [...edge.values(), ...node.values()].filter((row) => row.failed).length;
  const short = [...node.values()].filter(isShort).length;
  const noneShort = state.flow.demand == null ? "out of service" : "no sink is short";
  const note = short ? `${count(short, "sink")} short` : noneShort;
  return figure("failed-count", "Failed", amount(number), number === 1 ? "part" : "parts", note);
}

function lastChange() {
  const last = state.history.findLast(
    ({ status, revision }) => status === "succeeded" && revision <= state.flow.revision,
  );
  if (!last?.revision) return figure("last-change", "Last change", "–", null, "click a part to try a failure");
  const difference = last.max_flow - last.previous_max_flow;
  const value = difference ? el(difference < 0 ? "span.loss" : "span.gain", signed(difference)) : "0";
  const work = `${count(last.changed_edges, "edge")} changed, ${count(last.nodes_visited, "node")} visited`;
  return figure("last-change", "Last change", value, state.network.unit, work);
}
