// The side panel's tabs: the bottleneck, and one for each analysis.

import { button, byId, fill } from "../dom.js";
import { state, update, watch } from "../state.js";
import { ANALYSES } from "./analyses.js";
import { AnalysisRun } from "./analysis-run.js";
import { bottleneckView } from "./bottleneck.js";

export function mountTabs() {
  let runs = [];
  /** The analysis on show, or null for the bottleneck. */
  let current = null;

  const render = () => {
    const tab = (label, run) =>
      Object.assign(
        button("", label, () => choose(run)),
        { role: "tab", ariaSelected: run === current },
      );
    fill(byId("tabs"), tab("Bottleneck", null), ...runs.map((run) => tab(run.analysis.tab, run)));
    fill(byId("tab"), current?.element ?? bottleneckView());
    update({ marked: current?.marked ?? [] });
  };
  const choose = (run) => {
    current = run;
    render();
    byId("tabs").querySelector("[aria-selected=true]").focus();
  };

  watch(["network"], () => {
    for (const run of runs) run.abandon();
    runs = state.network ? ANALYSES.map((analysis) => new AnalysisRun(analysis, render)) : [];
    current = null;
    render();
  });
  watch(["flow"], () => {
    for (const run of runs) run.noteAge();
    if (!current) fill(byId("tab"), bottleneckView());
  });
}
