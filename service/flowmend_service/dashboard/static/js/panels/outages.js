// Planned outages: entering and removing them, and the outlook that follows from them.

import { allPages, networkPath, request } from "../api.js";
import { assumptions, attempt, byId, el, fileButton, fill, problem, signButton } from "../dom.js";
import { dayAndTime, localInput, typedLimit } from "../format.js";
import { partLink } from "../parts.js";
import { isPresent, may, state, watch } from "../state.js";
import { listing } from "./listing.js";
import { outlook } from "./outlook.js";

const DAY = 86_400_000;

const form = byId("outage-form");
const path = (id) => networkPath(state.name, id == null ? "outages" : `outages/${encodeURIComponent(id)}`);
const partOf = ({ edge, node }) => (edge == null ? { kind: "node", id: node } : { kind: "edge", id: edge });

let reading = new AbortController();

export function mountOutages() {
  const { kind, part, start, end } = form.elements;
  start.value = localInput(new Date(Date.now() + DAY).setHours(6, 0));
  end.value = localInput(new Date(Date.now() + DAY).setHours(18, 0));
  form.onsubmit = (event) => {
    event.preventDefault();
    change(() => request(path(), { json: typed() }));
  };
  const timezone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const upload = (body) => change(() => request(path(), { method: "POST", body, query: { timezone } }));
  byId("outage-buttons").append(fileButton("Add from a table…", upload));
  byId("outlook-days").onchange = refresh;
  watch(["selected"], () => {
    if (state.selected) [kind.value, part.value] = [state.selected.kind, state.selected.id];
  });
  watch(["access"], () => {
    form.hidden = !may("operate");
  });
  watch(["network"], () => ["outage-list", "outlook", "outage-outcome"].map((id) => fill(byId(id))));
  watch(["view", "flow"], refresh);
}

function typed() {
  const { kind, part, start, end, capacity, note } = Object.fromEntries(new FormData(form));
  return {
    [kind]: part.trim(),
    start: new Date(start).toISOString(),
    end: new Date(end).toISOString(),
    capacity: capacity ? typedLimit(capacity) : undefined,
    note: note || undefined,
  };
}

function change(send) {
  attempt(byId("outage-outcome"), async () => {
    const reply = await send();
    refresh();
    return assumptions(reply?.warnings);
  });
}

async function refresh() {
  reading.abort();
  reading = new AbortController();
  const { signal } = reading;
  if (state.view !== "outages" || !isPresent()) return;
  try {
    const { items } = await allPages(path(), { signal });
    const coming = items.filter(({ end }) => Date.parse(end) > Date.now());
    fill(byId("outage-list"), coming.length ? listing("Outages", columns(), coming) : el("p", "No outage is planned."));
    const start = new Date().setSeconds(0, 0);
    const end = start + DAY * byId("outlook-days").value;
    fill(byId("outlook"), coming.length > 0 && (await outlook(start, end, coming, signal)));
  } catch (error) {
    if (!signal.aborted) fill(byId("outlook"), problem(error));
  }
}

function columns() {
  const time = (heading, field, more) => ({
    heading,
    value: (row) => row[field],
    show: (row) => dayAndTime(row[field]),
    ...more,
  });
  const gone = (row) => row.part_missing && el("span.tag.failed", "gone");
  const remove = ({ id }) => change(() => request(path(id), { method: "DELETE" }));
  return [
    { heading: "Part", value: (row) => partOf(row).id, show: (row) => [partLink(partOf(row)), gone(row)] },
    time("From", "start"),
    time("Until", "end", { extra: true }),
    { heading: "Left", value: ({ capacity }) => capacity },
    { heading: "Note", value: ({ note }) => note, extra: true },
    { heading: "Id", value: ({ id }) => id, extra: true },
    { show: (row) => may("operate") && signButton("×", `Remove outage ${row.id}`, () => remove(row)) },
  ];
}
