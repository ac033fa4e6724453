// Why the selected sink goes short, now or in the preview: the wall around it, and who else is behind that.

import { ask } from "../api.js";
import { assumptions, attempt, byId, el, fill } from "../dom.js";
import { amount, count } from "../format.js";
import { bottleneck, isShort, ofKind } from "../parts.js";
import { previewedRows } from "../proposal.js";
import { isPresent, state, update, watch } from "../state.js";
import { limitList } from "./bottleneck.js";
import { partsBriefly } from "./listing.js";

export function mountWhy() {
  let asking = new AbortController();
  const explain = () => {
    asking.abort();
    asking = new AbortController();
    const { selected, preview, proposed } = state;
    const row = isPresent() && selected?.kind === "node" && previewedRows()(selected);
    fill(byId("why"));
    if (state.wall.length) update({ wall: [] });
    if (!row || !isShort(row) || (proposed.length > 0 && !preview)) return;
    const { signal } = asking;
    attempt(byId("why"), async () => {
      const events = preview ? proposed : undefined;
      const result = await ask("analyses", { type: "shortage", sink: row.id, events }, { signal });
      update({ wall: bottleneck(result) });
      return [el("h3", preview ? "Why it would be short" : "Why it is short"), reasons(result)];
    });
  };
  watch(["selected", "flow", "parts", "proposed", "preview"], explain);
  watch(["answering"], () => state.answering && byId("why").querySelector(".problem") && explain());
}

function reasons(result) {
  const { demand, delivered, isolated, capacity, shares_with, warnings } = result;
  const wall = bottleneck(result);
  const cause = isolated
    ? "No working route leads to it from any source."
    : `It gets ${amount(delivered)} of ${amount(demand)}. Every way to it is full or out of service at this wall, ` +
      `which lets ${amount(capacity)} through.`;
  const others = partsBriefly("Behind the wall", ofKind("node", shares_with));
  return [
    el("p", cause),
    wall.length > 0 && limitList("Wall", wall, 5),
    shares_with.length > 0 && el("p.hint", `Behind it too: ${count(shares_with.length, "other sink")}. `, others),
    assumptions(warnings),
  ];
}
