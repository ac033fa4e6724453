// The log of revisions, newest first. Each can be visited, and undone.

import { jobResult, networkPath, startJob } from "../api.js";
import { attempt, button, byId, el, fill } from "../dom.js";
import { phrase } from "../events.js";
import { amount, clock, signed } from "../format.js";
import { isPresent, may, state, update, watch } from "../state.js";
import { openTable } from "./listing.js";

const ENTRIES_SHOWN = 50;
const EVENTS_NAMED = 2;

const text = (content) => el("span", content).textContent;
const occurred = ({ events }) => events.find(({ occurred_at }) => occurred_at)?.occurred_at;

export function mountLog() {
  watch(["history", "flow"], () => fill(byId("log-entries"), state.history.slice(-ENTRIES_SHOWN).map(entry).reverse()));
  watch(["name"], () => fill(byId("log-outcome")));
  byId("log-all").onclick = () => openLog("Events", state.history.toReversed());
}

/** One row for each event of these revisions. */
export function openLog(title, revisions) {
  const rows = revisions.flatMap((row) => (row.events.length ? row.events.map((event) => ({ ...row, event })) : [row]));
  const time = (heading, value) => ({ heading, value, show: (row) => value(row) && clock(value(row)) });
  const what = (row) => (row.event ? phrase(row.event) : summary(row));
  const columns = [
    { heading: "Event", value: (row) => text(what(row)), show: what },
    { heading: "Revision", value: ({ revision }) => revision },
    time("Happened", ({ event }) => event?.occurred_at),
    time("Reported", ({ created_at }) => created_at),
    { heading: "Note", value: ({ event, error }) => error ?? event?.note },
    { heading: "By", value: ({ sender }) => sender },
    { heading: "Status", value: ({ status }) => status },
    { heading: "Flow", value: ({ max_flow }) => max_flow },
  ];
  openTable(title, columns, rows);
}

/** What a revision did, in a line. */
export function summary({ revision, events, undoes, replaces }, name) {
  if (revision === 0) return "Network loaded";
  if (replaces) return replaces === "valves" ? "Valves loaded" : "Updated from a file";
  if (undoes != null) {
    const undone = state.history.find((row) => row.revision === undoes);
    return ["Undone: ", undone ? summary(undone, name) : `revision ${undoes}`];
  }
  const named = events.slice(0, EVENTS_NAMED).map((event, index) => [index > 0 && ", ", phrase(event, name)]);
  return [named, events.length > EVENTS_NAMED && ", …"];
}

function entry(row) {
  const { revision, events, created_at, status } = row;
  const notes = new Set(events.slice(0, EVENTS_NAMED).map(({ note }) => note));
  const remarks = [row.error, ...notes, occurred(row) && `reported ${clock(created_at)}`, row.sender].filter(Boolean);
  const visit = button(".link", el("time", clock(occurred(row) ?? created_at)), () => update({ at: created_at }));
  visit.title = `Show the network after revision ${revision}`;
  const all =
    events.length > EVENTS_NAMED && button(".link", `all ${amount(events.length)}`, () => openLog("Events", [row]));
  const isUndoable = isPresent() && may("operate") && revision > 0 && status === "succeeded";
  return el(
    state.at != null && revision > state.flow?.revision ? "li.later" : "li",
    visit,
    el("span", summary(row), all && [" ", all], remarks.length > 0 && el("span.hint", ` · ${remarks.join(" · ")}`)),
    el("span.result", result(row)),
    isUndoable &&
      Object.assign(
        button(".link", "Undo", () => undo(row)),
        { ariaLabel: `Undo revision ${revision}` },
      ),
  );
}

function undo(row) {
  if (!confirm(`Undo “${text(summary(row))}”? The log will show both the report and its undoing.`)) return;
  byId("log-entries").focus();
  attempt(byId("log-outcome"), async () => {
    await jobResult(await startJob(networkPath(state.name, `revisions/${row.revision}/undo`)));
  });
}

function result({ revision, status, max_flow, previous_max_flow }) {
  if (status === "failed") return el("span.tag.failed", "rejected");
  if (status !== "succeeded") return el("span.tag", "waiting");
  const difference = revision === 0 ? 0 : max_flow - previous_max_flow;
  const change = difference !== 0 && el(difference < 0 ? "span.loss" : "span.gain", `(${signed(difference)})`);
  return [amount(max_flow), change && [" ", change]];
}
