// Failing, repairing and resizing the selected part. Each is first tried as a what-if, and sent only when confirmed.

import { jobResult, networkPath, newToken, startJob } from "../api.js";
import { button, byId, el, facts, fill, problem } from "../dom.js";
import { amount, count, predicate, signed, subject } from "../format.js";
import { bottleneck, partLink, rowOf } from "../parts.js";
import { may, state, update, watch } from "../state.js";

const MOST_LISTED = 4;
const CONFIRMATIONS = { fail: "Report failure", repair: "Report repair", set_capacity: "Set capacity" };

/** Aborted when the proposal on show is withdrawn. */
let proposal = new AbortController();

export function mountActions() {
  let shown;
  watch(["selected", "flow"], () => {
    const row = state.selected && rowOf(state.selected);
    // Left alone by other revisions, which would otherwise wipe out what is being typed.
    const wanted = row && JSON.stringify([state.selected.kind, row.id, row.failed]);
    if (wanted === shown) return;
    shown = wanted;
    withdraw();
    fill(byId("part-actions"), row && controls({ [state.selected.kind]: row.id }, row.failed));
  });
  watch(["flow", "preview"], () => {
    const outdated = byId("preview-outdated");
    if (outdated && state.preview) outdated.hidden = state.preview.revision >= state.flow.revision;
  });
}

function controls(part, failed) {
  const input = el("input", { placeholder: "New capacity", ariaLabel: "New capacity", required: true });
  const onsubmit = (event) => {
    event.preventDefault();
    // Sent as text, which keeps every digit.
    const typed = input.value.trim();
    propose({ type: "set_capacity", ...part, capacity: typed.toLowerCase() === "unlimited" ? null : typed });
  };
  return [
    button("", failed ? "Repair…" : "Fail…", () => propose({ type: failed ? "repair" : "fail", ...part })),
    el("form", { onsubmit }, input, el("button", "Resize…")),
  ];
}

function withdraw() {
  proposal.abort();
  proposal = new AbortController();
  fill(byId("preview"));
  update({ preview: null });
}

async function propose(event) {
  withdraw();
  const { signal } = proposal;
  const panel = fill(byId("preview"), el("p.hint", "Working out what would happen…"));
  try {
    const job = await startJob(networkPath(state.name, "what-if"), event, { signal });
    // A failure has happened whether or not a worker is free to preview it.
    const onProgress = () => panel.childElementCount === 1 && panel.append(confirmation(event, signal));
    const preview = await jobResult(job, { signal, onProgress });
    const form = panel.querySelector("form") ?? confirmation(event, signal);
    fill(panel, consequences(event, preview), form).scrollIntoView({ block: "nearest" });
    update({ preview });
  } catch (error) {
    if (!signal.aborted) fill(panel, problem(error));
  }
}

function consequences(event, { max_flow, previous_max_flow, unserved, changed_edges, min_cut, lost_delivery }) {
  const difference = max_flow - previous_max_flow;
  const change = el(difference < 0 ? "span.loss" : "span.gain", ` (${difference ? signed(difference) : "no loss"})`);
  const losing = lost_delivery.toSorted((one, other) => other.before - other.after - (one.before - one.after));
  const again = button(".link", "Preview again", () => propose(event));
  return [
    el("p.hint", `What if: ${subject(event).id} ${predicate(event)}`),
    el("p.outcome", `${amount(previous_max_flow)} → ${amount(max_flow)}`, change),
    facts([
      ["Unserved", unserved != null && amount(unserved)],
      ["Re-routes", count(changed_edges, "edge")],
      ["Bottleneck", some(bottleneck(min_cut)) ?? "none: all demand is met"],
      ["Would get less", some(losing.map(({ id }) => ({ kind: "node", id })))],
    ]),
    el("p.loss", { id: "preview-outdated", hidden: true }, "The network has changed since. ", again),
  ];
}

function some(parts) {
  const links = parts.slice(0, MOST_LISTED).map((part, index) => [index > 0 && ", ", partLink(part)]);
  return parts.length
    ? el("span", links, parts.length > MOST_LISTED && ` and ${parts.length - MOST_LISTED} more`)
    : null;
}

function confirmation(event, signal) {
  const cancel = button("", may("operate") ? "Cancel" : "Close preview", withdraw);
  if (!may("operate")) return el("form", cancel);
  const note = el("input", { placeholder: "Note for the log (optional)", ariaLabel: "Note" });
  const send = el(event.type === "fail" ? "button.danger" : "button.primary", CONFIRMATIONS[event.type]);
  const outcome = el("div", { hidden: true });
  let token = newToken();
  note.oninput = () => {
    token = newToken();
  };
  const onsubmit = async (submission) => {
    submission.preventDefault();
    send.disabled = true;
    try {
      // The same token on a second try, so that an event whose reply was lost is not applied twice.
      const body = { ...event, note: note.value || undefined };
      const job = await startJob(networkPath(state.name, "events"), body, { token });
      if (job.status === "failed") throw new Error(job.error);
      if (!signal.aborted) withdraw();
    } catch (error) {
      fill(outcome, problem(error)).hidden = false;
      send.disabled = false;
    }
  };
  return el("form.stack", { onsubmit }, note, outcome, el("div.row", send, cancel));
}
