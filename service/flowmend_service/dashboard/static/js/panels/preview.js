// The proposed changes, what they would do, and the form that reports them all as one revision.

import { ask, networkPath, newToken, startJob } from "../api.js";
import { byId, el, facts, fill, problem, signButton } from "../dom.js";
import { phrase } from "../events.js";
import { amount, count, signed } from "../format.js";
import { bottleneck, partLink } from "../parts.js";
import { propose, withdraw } from "../proposal.js";
import { may, state, update, watch } from "../state.js";
import { unitName } from "../units.js";
import { listing, partColumn, partsBriefly } from "./listing.js";

const CHANGES_LISTED = 6;
const CONFIRMATIONS = {
  fail: "Report failure",
  repair: "Report repair",
  set_capacity: "Set capacity",
  set_supply: "Set supply",
  set_demand: "Set demand",
};

const form = byId("preview-form");
const { note, send, cancel } = form.elements;

let asking = new AbortController();
let isSending = false;
/** The same on a second try, so that a report whose reply was lost is not applied twice. */
let token;

export function mountPreview() {
  form.onsubmit = report;
  note.oninput = () => {
    token = newToken();
  };
  cancel.onclick = close;
  watch(["proposed"], render);
  watch(["proposed", "flow"], calculate);
  watch(["answering"], () => state.answering && !state.preview && calculate());
}

function render() {
  const { proposed, drafting, choosing, isolation } = state;
  token = newToken();
  byId("preview").hidden = proposed.length === 0 || drafting;
  if (byId("preview").hidden) return form.reset();
  fill(byId("preview-changes"), changes(proposed));
  fill(byId("preview-result"), el("p.hint", "Working out what would happen…"));
  fill(byId("preview-outcome"));
  // A failure has happened whether or not a worker is free to preview it, so the form does not wait.
  fill(
    send,
    (proposed.length === 1 && CONFIRMATIONS[proposed[0].type]) || `Report ${count(proposed.length, "change")}`,
  );
  send.className = proposed.some(({ type }) => type === "fail") ? "danger" : "primary";
  note.hidden = send.hidden = !may("operate");
  fill(cancel, may("operate") ? "Cancel" : "Close preview");
  if (!choosing && !isolation) byId("preview").focus();
}

function changes(events) {
  const words = (event) => el("span", phrase(event)).textContent;
  const drop = (event) => signButton("×", `Leave out: ${words(event)}`, () => propose([], [event]));
  const columns = [
    { heading: "What if", value: words, show: (event) => el("span.wrapped", phrase(event)) },
    { show: drop },
  ];
  if (events.length > CHANGES_LISTED) return listing("Changes", columns, events, CHANGES_LISTED / 2);
  return el("ul.changes", ...events.map((event) => el("li", el("span", phrase(event)), drop(event))));
}

async function calculate() {
  asking.abort();
  asking = new AbortController();
  const { signal } = asking;
  if (byId("preview").hidden || !state.flow || isSending) return;
  try {
    const preview = await ask("what-if", { events: state.proposed }, { signal });
    fill(byId("preview-result"), consequences(preview));
    update({ preview });
  } catch (error) {
    if (signal.aborted) return;
    fill(byId("preview-result"), problem(error));
    update({ preview: null });
  }
}

/** How the flow would change, in large type. */
export function beforeAndAfter({ max_flow, previous_max_flow }) {
  const difference = max_flow - previous_max_flow;
  const change = el(difference < 0 ? "span.loss" : "span.gain", ` (${difference ? signed(difference) : "no change"})`);
  return el("p.outcome", `${amount(previous_max_flow)} → ${amount(max_flow)}`, change, el("small", unitName()));
}

export function losers(lost_delivery) {
  const loss = ({ before, after }) => Number((before - after).toFixed(state.network.decimals));
  const columns = [
    partColumn("Would get less", ({ id }) => partLink({ kind: "node", id })),
    { heading: "Now", value: ({ before }) => before },
    { heading: "Then", value: ({ after }) => after },
    { heading: "Loss", value: loss },
  ];
  const worstFirst = lost_delivery.toSorted((one, other) => loss(other) - loss(one));
  return worstFirst.length > 0 && listing("Would get less", columns, worstFirst, 3);
}

function consequences(preview) {
  const { unserved, short_sinks, changed_edges, flows, min_cut, lost_delivery } = preview;
  const undrawn = flows.length < changed_edges && ` (only ${amount(flows.length)} are redrawn)`;
  return [
    beforeAndAfter(preview),
    facts([
      ["Short", short_sinks > 0 && [count(short_sinks, "sink"), unserved != null && `, by ${amount(unserved)}`]],
      ["Flow changes in", [count(changed_edges, "edge"), undrawn]],
      ["Bottleneck", bottleneck(min_cut).length ? partsBriefly("Bottleneck", bottleneck(min_cut)) : "none"],
    ]),
    losers(lost_delivery),
  ];
}

async function report(submission) {
  submission.preventDefault();
  if (isSending) return;
  const { proposed, name } = state;
  const [first, ...others] = proposed;
  const events = [note.value ? { ...first, note: note.value } : first, ...others];
  isSending = true;
  try {
    const job = await startJob(networkPath(name, "events"), { events }, { token });
    if (job.status === "failed") throw new Error(job.error);
    isSending = false;
    if (state.proposed === proposed) close();
    else propose([], proposed);
  } catch (error) {
    isSending = false;
    fill(byId("preview-outcome"), problem(error));
  }
}

function close() {
  withdraw();
  update({ choosing: null });
  (state.selected ? byId("part") : byId("search")).focus();
}
