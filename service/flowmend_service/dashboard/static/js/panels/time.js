// Flow over time, and going back to a moment of it.

import { stepChart } from "../chart.js";
import { byId, fill } from "../dom.js";
import { amount, clock, dateAndTime, localInput } from "../format.js";
import { state, update, watch } from "../state.js";

const REDRAW_SECONDS = 10;

const goTo = (moment) => update({ at: moment < Date.now() ? new Date(moment).toISOString() : null });

export function mountTime() {
  const plot = stepChart(byId("trend-chart"), {
    describe: (x, y) => `${amount(y)} at ${clock(1000 * x)}`,
    onPick: (x) => state.history.length > 0 && goTo(Math.max(1000 * x, Date.parse(state.history[0].created_at) + 1)),
    mark: () => state.at && Date.parse(state.at) / 1000,
  });
  const draw = () => plot(...series());
  watch(["history", "at"], draw);
  setInterval(draw, 1000 * REDRAW_SECONDS);

  const form = byId("time-form");
  form.onsubmit = (event) => {
    event.preventDefault();
    goTo(Date.parse(form.elements.moment.value));
  };
  byId("back-to-now").onclick = () => {
    update({ at: null });
    byId("search").focus({ preventScroll: true });
  };
  watch(["at", "drafting"], () => {
    const isPast = state.at != null && !state.drafting;
    document.body.classList.toggle("past", isPast);
    byId("past").hidden = !isPast;
    fill(byId("past-time"), isPast && dateAndTime(state.at));
    form.elements.moment.value = localInput(Date.parse(state.at) || Date.now());
  });
}

/** The line runs on to the present, and always far enough that the last step can be seen. */
function series() {
  const applied = state.history.filter(({ status }) => status === "succeeded");
  if (applied.length === 0) return [[], []];
  const times = [];
  // Servers' clocks may differ, and the chart needs time to run forward.
  for (const { created_at } of applied) times.push(Math.max(times.at(-1) ?? 0, Date.parse(created_at) / 1000));
  const end = Math.max(Date.now() / 1000, times.at(-1) + Math.max(5, 0.04 * (times.at(-1) - times[0])));
  const flows = applied.map(({ max_flow }) => max_flow);
  return [
    [...times, end],
    [...flows, flows.at(-1)],
  ];
}
