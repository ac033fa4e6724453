// The side panel's tabs. Each names the panel that it shows.

import { byId } from "../dom.js";
import { state, update, watch } from "../state.js";

export function mountTabs() {
  const tabs = [...byId("tabs").children];
  const choose = (tab) => update({ view: tab.dataset.view });
  for (const [index, tab] of tabs.entries()) {
    tab.onclick = () => choose(tab);
    tab.onkeydown = (event) => {
      const next = { ArrowLeft: index - 1, ArrowRight: (index + 1) % tabs.length, Home: 0, End: -1 }[event.key];
      if (next == null) return;
      event.preventDefault();
      choose(tabs.at(next));
      tabs.at(next).focus();
    };
  }
  watch(["view"], () => {
    const current = tabs.find((tab) => tab.dataset.view === state.view);
    if (!current) return choose(tabs[0]);
    for (const tab of tabs) {
      Object.assign(tab, { ariaSelected: tab === current, tabIndex: tab === current ? 0 : -1 });
      byId(tab.getAttribute("aria-controls")).hidden = tab !== current;
    }
  });
  watch(["flow"], () => {
    byId("views").hidden = !state.flow;
  });
}
