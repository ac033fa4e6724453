// What can be done to the selected part. Nothing is sent from here: each action joins the preview.

import { button, byId, el, fill } from "../dom.js";
import { amount, typedLimit } from "../format.js";
import { rowOf } from "../parts.js";
import { propose, proposeRole } from "../proposal.js";
import { isPresent, state, watch } from "../state.js";

const OWN_LIMITS = { source: "supply", sink: "demand" };

export function mountActions() {
  let shown;
  watch(["selected", "flow", "parts", "at", "choosing"], () => {
    const { selected, choosing, narrowed } = state;
    const row = selected && rowOf(selected);
    const about = row && [selected.kind, row.id, row.kind, row.failed, row.standby, String(narrowed.get(row.id))];
    // Left alone by other revisions, which would otherwise wipe out what is being typed.
    const wanted = JSON.stringify([about, isPresent(), choosing]);
    if (wanted === shown) return;
    shown = wanted;
    fill(byId("part-actions"), row && [roleButton(selected), isPresent() && controls(selected.kind, row)]);
  });
}

/** The keyboard's way to do what a click on the map does. */
function roleButton({ kind, id }) {
  const { choosing } = state;
  return choosing && kind === "node" && button("", `Make it a ${choosing}`, () => proposeRole([id], choosing));
}

function controls(kind, row) {
  const part = { [kind]: row.id };
  const [type, verb] = row.failed ? ["repair", row.standby ? "Open" : "Repair"] : ["fail", "Fail"];
  const opposite = kind === "edge" ? waysBack(row).map(({ id }) => ({ type, edge: id })) : [];
  const former = kind === "edge" ? state.narrowed.get(row.id) : undefined;
  const restore = () => propose([{ type: "set_capacity", ...part, capacity: former }]);
  return [
    button("", `${verb}…`, () => propose([{ type, ...part }])),
    opposite.length > 0 && button("", `${verb} both ways…`, () => propose([{ type, ...part }, ...opposite])),
    former !== undefined && button("", `Restore to ${amount(former)}…`, restore),
    resizer(part, row),
  ];
}

/** A road is often two one-way edges. */
function waysBack(edge) {
  const isOneWay = ({ two_way, reverse_capacity }) => !two_way && reverse_capacity == null;
  const isBack = (other) => other !== edge && other.from === edge.to && other.to === edge.from && isOneWay(other);
  return isOneWay(edge) ? [...state.parts.edge.values()].filter(isBack) : [];
}

/** The size of a source is its supply, and of a sink its demand. Their capacity limits what passes through them. */
function resizer(part, row) {
  const limits = [OWN_LIMITS[row.kind], "capacity"].filter(Boolean);
  const choice = el("select", { ariaLabel: "Limit to change" }, ...limits.map((value) => el("option", value)));
  const input = el("input", { required: true, autocomplete: "off" });
  choice.hidden = limits.length === 1;
  choice.onchange = () =>
    Object.assign(input, { placeholder: `New ${choice.value}`, ariaLabel: `New ${choice.value}` });
  choice.onchange();
  const onsubmit = (event) => {
    event.preventDefault();
    propose([{ type: `set_${choice.value}`, ...part, [choice.value]: typedLimit(input.value) }]);
  };
  return el("form.row", { onsubmit }, choice, input, el("button", "Resize…"));
}
