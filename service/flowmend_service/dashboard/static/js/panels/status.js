// Whether the figures can be trusted: a quiet word when they can, a banner when they cannot.

import { byId, fill } from "../dom.js";
import { clock, count } from "../format.js";
import { state, watch } from "../state.js";

/** Every revision waits for a moment. Only a longer wait is worth a banner. */
const BACKLOG_SECONDS = 3;

export function mountStatus() {
  let waitingSince = null;
  const render = () => {
    waitingSince = state.pending ? (waitingSince ?? performance.now()) : null;
    const isBacklog = waitingSince != null && performance.now() - waitingSince > 1000 * BACKLOG_SECONDS;
    const isStale = state.link.status === "stale";
    say(byId("link"), word()).hidden = state.name == null;
    byId("link").classList.toggle("live", state.link.status === "live" && !state.pending);
    byId("main").classList.toggle("stale", isStale);
    say(byId("warning"), warning(isBacklog));
  };
  watch(["link", "pending", "flow", "name"], render);
  setInterval(render, 1000);
}

/** Leaves the same words alone, or a screen reader would repeat them. */
function say(element, text) {
  return element.textContent === text ? element : fill(element, text);
}

function word() {
  const { link, flow, pending } = state;
  if (link.status !== "live") return { loading: "Loading…", stale: "Stale", missing: "Not found" }[link.status];
  return `Live · revision ${flow.revision}${pending ? ` · ${pending} waiting` : ""}`;
}

function warning(isBacklog) {
  const { link, name, pending } = state;
  if (link.status === "missing") return `There is no network named “${name}”. It will appear here if one is created.`;
  if (link.status === "stale") {
    const age = link.since ? `Stale: these figures are from ${clock(link.since)}. ` : "";
    return `${age}${link.detail} Trying again…`;
  }
  return isBacklog ? `${count(pending, "revision")} waiting to be applied, and not yet in these figures.` : "";
}
