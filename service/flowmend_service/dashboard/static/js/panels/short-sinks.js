// Who goes short: by priority, then one by one.

import { bar, byId, el, fill, table } from "../dom.js";
import { amount, percent } from "../format.js";
import { isShort, partLink } from "../parts.js";
import { state, watch } from "../state.js";
import { listing, partColumn } from "./listing.js";

const RULES = {
  pro_rata: "Priority 1 is served first. Sinks of one priority get the same share, as far as the network allows.",
  any: "Priority 1 is served first. Within a priority, another flow just as large might share it out differently.",
};

const share = ({ demand, delivered }) => delivered / demand;

const COLUMNS = [
  partColumn("Sink", ({ id }) => partLink({ kind: "node", id })),
  { heading: "Priority", value: ({ priority }) => priority },
  { heading: "Gets", value: share, show: (sink) => percent(share(sink)) },
  { heading: "Demand", value: ({ demand }) => demand, extra: true },
  { heading: "Delivered", value: ({ delivered }) => delivered, extra: true },
  { heading: "Short by", value: ({ unserved }) => unserved },
];

export function mountShortSinks() {
  watch(["flow"], () => fill(byId("shortage"), state.flow && view()));
}

function view() {
  const { short_sinks, priorities, sharing, demand } = state.flow;
  const turn = ({ priority }) => priority ?? Number.MAX_SAFE_INTEGER;
  const short = [...state.parts.node.values()]
    .filter(isShort)
    .sort((one, other) => turn(one) - turn(other) || other.unserved - one.unserved);
  if (short.length === 0) {
    return el("p", demand == null ? "No sink with a set demand is short. The others take all they can." : "Nobody.");
  }
  const held = `The page holds ${amount(short.length)} of the ${amount(short_sinks)}. The node table under Network has all.`;
  return [
    priorities.length > 1 && table(["Priority", "", "Gets", "Short by"], priorities.map(priorityCells)),
    el("div", { id: "short" }, listing("Short sinks", COLUMNS, short, 5)),
    short.length < short_sinks && el("p.loss", held),
    el("p.hint", RULES[sharing]),
  ];
}

function priorityCells(group) {
  const name = String(group.priority ?? "none");
  if (!group.demand) return [name, null, amount(group.delivered), "–"];
  const tone = share(group) < 1 ? "short" : "good";
  return [name, bar(share(group), tone), percent(share(group)), amount(group.demand - group.delivered)];
}
