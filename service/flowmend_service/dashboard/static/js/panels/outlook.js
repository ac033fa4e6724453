// The flow over the coming days, with the outages that shape it on the same time axis.

import { ask } from "../api.js";
import { stepChart } from "../chart.js";
import { assumptions, bar, el, facts } from "../dom.js";
import { amount, dayAndTime } from "../format.js";
import { volume } from "../units.js";
import { listing } from "./listing.js";

const MOST_LANES = 12;

/** `start` and `end` are in milliseconds. Resolves to the view. */
export async function outlook(start, end, outages, signal) {
  const period = { start: new Date(start).toISOString(), end: new Date(end).toISOString() };
  const { items, lost_volume, warnings } = await ask("analyses", { type: "outlook", ...period }, { signal });
  const chart = el("div.chart");
  stepChart(chart, {
    span: [start / 1000, end / 1000],
    describe: (x, y) => `${amount(y)} from ${dayAndTime(1000 * x)}`,
  })(
    [...items.map((item) => Date.parse(item.start) / 1000), end / 1000],
    [...items, items.at(-1)].map(({ max_flow }) => max_flow),
  );
  const names = new Map(outages.map(({ id, edge, node }) => [id, edge ?? node]));
  const share = (moment) => Math.min(1, Math.max(0, (Date.parse(moment) - start) / (end - start)));
  const lane = (outage) => el("li", names.get(outage.id), bar(share(outage.end), "short", share(outage.start)));
  const within = outages.filter((outage) => share(outage.start) < 1);
  const lowest = items.reduce((worst, item) => (item.max_flow < worst.max_flow ? item : worst));
  const columns = [
    { heading: "From", value: (item) => item.start, show: (item) => dayAndTime(item.start) },
    { heading: "Until", value: (item) => item.end, show: (item) => dayAndTime(item.end), extra: true },
    { heading: "Out", value: (item) => item.outages.map((id) => names.get(id) ?? id).join(", "), extra: true },
    { heading: "Flow", value: ({ max_flow }) => max_flow },
    { heading: "Short by", value: ({ unserved }) => unserved },
    { heading: "Sinks", value: ({ short_sinks }) => short_sinks },
  ];
  return [
    facts([
      ["The outages cost", volume(lost_volume)],
      ["Lowest flow", `${amount(lowest.max_flow)}, from ${dayAndTime(lowest.start)}`],
    ]),
    chart,
    within.length <= MOST_LANES && el("ul.lanes", within.map(lane)),
    listing("Outlook", columns, items),
    assumptions(warnings),
  ];
}
