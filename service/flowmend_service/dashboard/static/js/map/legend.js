import { el, fill } from "../dom.js";
import { short } from "../format.js";
import { LOADS, paint, SYMBOLS } from "./symbols.js";

const entry = (sample, label) => el("span.entry", sample, label);

function stroke(tone, width) {
  const sample = el("span.stroke");
  sample.style.background = `var(--${tone})`;
  if (width) sample.style.height = `${width}px`;
  return sample;
}

/** `widthOf(weight)` is the map's own scale, so the samples are as wide as the edges they stand for. */
export function drawLegend(container, widest, widthOf, used) {
  const top = Number(widest.toPrecision(1));
  const flows = top ? [top / 10, top] : [];
  const widths = flows.map((flow) => entry(stroke("muted", widthOf(Math.sqrt(flow / widest))), short(flow)));
  const loads = LOADS.map(({ tone, label }) => entry(stroke(tone), label));
  const symbols = Object.entries(SYMBOLS).filter(([name, { label, ifUsed }]) => label && (!ifUsed || used.has(name)));
  fill(
    container,
    el("span.group", el("b", "Flow"), entry(stroke("idle", 1.5), "0"), widths),
    el("span.group", el("b", "% used"), loads),
    el(
      "span.group",
      ...symbols.map(([name, { label }]) => entry(Object.assign(paint([name]), { ariaHidden: "true" }), label)),
    ),
    entry(el("span.stroke.glow"), "Just changed"),
  );
}
