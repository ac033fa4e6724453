// Whether the figures can be trusted: a quiet word when they can, a banner when they cannot.

import { byId, fill } from "../dom.js";
import { clock, count } from "../format.js";
import { state, watch } from "../state.js";

/** Every revision waits for a moment. Only a longer wait is worth a banner. */
const BACKLOG_SECONDS = 3;
const NOTICE_SECONDS = 3;
const WORDS = { loading: "Loading…", stale: "Stale", missing: "Not found", unrecorded: "No record" };

export function mountStatus() {
  let waitingSince = null;
  const render = () => {
    waitingSince = state.pending ? (waitingSince ?? performance.now()) : null;
    const isBacklog = waitingSince != null && performance.now() - waitingSince > 1000 * BACKLOG_SECONDS;
    const isStale = state.link.status === "stale";
    say(byId("link"), word()).hidden = state.name == null || state.drafting;
    byId("link").classList.toggle("live", state.link.status === "live" && !state.pending && state.at == null);
    byId("main").classList.toggle("stale", isStale);
    say(byId("warning"), warning(isBacklog));
  };
  watch(["link", "pending", "flow", "name"], render);
  setInterval(render, 1000);
  showNotice();
  watch(["answering"], () => {
    if (!state.answering) return;
    for (const notice of document.querySelectorAll(".unanswered")) {
      fill(notice, "That got no answer, but the service is back. Try again.").className = "problem mild";
    }
  });
}

/** What the service says of itself, as while it compiles its solver. It is asked again for as long as it says anything. */
async function showNotice() {
  const health = await fetch("readyz")
    .then((reply) => reply.json())
    .catch(() => ({}));
  say(byId("notice"), health.notice ?? "");
  if (health.notice) setTimeout(showNotice, 1000 * NOTICE_SECONDS);
}

/** Leaves the same words alone, or a screen reader would repeat them. */
function say(element, text) {
  return element.textContent === text ? element : fill(element, text);
}

function word() {
  const { link, flow, pending } = state;
  if (link.status !== "live" || !flow) return WORDS[link.status] ?? WORDS.loading;
  if (state.at != null) return `Past · revision ${flow.revision}`;
  return `Live · revision ${flow.revision}${pending ? ` · ${pending} waiting` : ""}`;
}

function warning(isBacklog) {
  const { link, name, pending } = state;
  if (link.status === "missing") return `There is no network named “${name}”. It will appear here if one is created.`;
  if (link.status === "unrecorded") return `There is no record of that time: ${link.detail}`;
  if (link.status === "stale") {
    const age = link.since ? `Stale: these figures are from ${clock(link.since)}. ` : "";
    return `${age}${link.detail} Trying again…`;
  }
  return isBacklog ? `${count(pending, "revision")} waiting to be applied, and not yet in these figures.` : "";
}
