// Shutting off the selected part: the valves to close, and who is cut off. What that takes out joins the preview.

import { ask } from "../api.js";
import { assumptions, button, byId, el, facts, fill, problem } from "../dom.js";
import { count } from "../format.js";
import { ofKind, rowOf } from "../parts.js";
import { isPresent, state, update, watch } from "../state.js";
import { openTable, partsBriefly } from "./listing.js";

const panel = byId("isolation");

let asking = new AbortController();

export function mountIsolation() {
  watch(["selected", "valves", "parts"], () => {
    const { selected, valves } = state;
    byId("isolate").hidden = !(isPresent() && valves.size > 0 && selected && rowOf(selected));
  });
  byId("isolate").onclick = () => isolate(state.selected, []);
  watch(["isolation", "proposed"], () => {
    if (state.proposed.length > 0 && state.isolation) return;
    asking.abort();
    fill(panel);
    if (state.proposed.length === 0) update({ isolation: null });
  });
}

/** `stuck` holds the ids of the valves that will not close. */
async function isolate(part, stuck) {
  asking.abort();
  asking = new AbortController();
  const { signal } = asking;
  // Until the answer is there, the preview would report the wrong stretch.
  byId("preview-form").inert = true;
  try {
    const result = await ask("analyses", { type: "isolation", [part.kind]: part.id, inoperable: stuck }, { signal });
    const note = `isolating ${part.id}${stuck.length ? `; stuck: ${stuck.join(", ")}` : ""}`;
    const events = result.events.map((event, index) => (index ? event : { ...event, note }));
    const focused = panel.contains(document.activeElement) && document.activeElement.value;
    const kept = state.proposed.filter((event) => !state.isolation?.events.includes(event));
    update({ proposed: kept.concat(events), preview: null, isolation: { ...result, events } });
    fill(panel, view(part, stuck, result));
    ([...panel.querySelectorAll("input")].find(({ value }) => value === focused) ?? panel).focus();
    panel.scrollIntoView({ block: "start" });
  } catch (error) {
    if (!signal.aborted) fill(panel, problem(error));
  }
  if (asking.signal === signal) byId("preview-form").inert = false;
}

function view(part, stuck, { valves, edges, nodes, cut_off, warnings }) {
  const line = (id) => {
    const box = el("input", { type: "checkbox", value: id, checked: stuck.includes(id), ariaLabel: `${id} is stuck` });
    box.onchange = () =>
      isolate(
        part,
        [...panel.querySelectorAll(":checked")].map(({ value }) => value),
      );
    const { edge, node } = state.valves.get(id) ?? {};
    const name = el(box.checked ? "s" : "b", id);
    return el(
      "li",
      el("span", name, edge != null && el("span.hint", ` on ${edge} at ${node}`)),
      el("label.check", box, "stuck"),
    );
  };
  const columns = ["id", "edge", "node"].map((field) => ({
    heading: field,
    value: (id) => state.valves.get(id)?.[field],
  }));
  return [
    el("h3", `To isolate ${part.id}, close ${count(valves.length, "valve")}`),
    el("ul.changes", [...valves, ...stuck].map(line)),
    button(".link.more", "Sort or save…", () => openTable("Valves to close", columns, valves)),
    facts([
      ["Goes out", partsBriefly("Goes out", [...ofKind("edge", edges), ...ofKind("node", nodes)])],
      ["Cut off", cut_off.length ? partsBriefly("Cut off", ofKind("node", cut_off)) : "nobody"],
    ]),
    assumptions(warnings),
  ];
}
