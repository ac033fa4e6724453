// Keeps the network on show current, and says in `state.link` when it cannot.
//
// The stream is a doorbell: each ring fetches what changed. A slow heartbeat does the same unrung, which finds
// waiting revisions, a revoked key or a service that has stopped answering.

import { ApiError, networkPath, request } from "./api.js";
import { blank, catchUp, load } from "./mirror.js";
import { state, update, watch } from "./state.js";
import { listen } from "./stream.js";

const HEARTBEAT_SECONDS = 4;
const REST_SECONDS = 0.25;
const LONGEST_RETRY_SECONDS = 5;

const sleep = (seconds) => new Promise((wake) => setTimeout(wake, 1000 * seconds));

export function mountLive() {
  let following;
  const follow = () => {
    following?.abort();
    following = new AbortController();
    update({ link: { status: "loading" } });
    if (state.access && state.name != null && !state.drafting) new Follower(state.name, following.signal).run();
  };
  // A change of time leaves the old picture up until the new one is there, so the map keeps its place.
  watch(["name", "access", "drafting"], () => update(blank()));
  watch(["name", "access", "drafting", "at"], follow);
}

class Follower {
  #name;
  #signal;
  #failures = 0;
  #confirmedAt = null;
  #mustReload = true;

  constructor(name, signal) {
    this.#name = name;
    this.#signal = signal;
  }

  async run() {
    while (!this.#signal.aborted) {
      const connection = new AbortController();
      try {
        await this.#connect(AbortSignal.any([this.#signal, connection.signal]));
      } catch (error) {
        if (!this.#signal.aborted) this.#report(error);
      }
      connection.abort();
      await sleep(Math.min(LONGEST_RETRY_SECONDS, REST_SECONDS * 2 ** this.#failures));
    }
  }

  /** Returns when it is time to connect again. */
  async #connect(signal) {
    const network = await request(networkPath(this.#name), { signal });
    if (network.revision == null) return update({ ...blank(), link: { status: "loading" } });
    const isOther = network.created_at !== state.network?.created_at || network.revision < state.flow.revision;
    if (isOther || this.#mustReload) await load(network, signal);
    else if (state.at == null) await catchUp(signal);
    this.#mustReload = false;
    this.#confirm();
    if (state.at != null) return sleep(HEARTBEAT_SECONDS);
    // A browser allows six connections to a host across all its tabs, so a hidden tab gives up its stream.
    const toggled = new Promise((done) => document.addEventListener("visibilitychange", done, { signal }));
    if (document.hidden) return Promise.race([toggled, sleep(HEARTBEAT_SECONDS)]);
    let bell = Promise.withResolvers();
    const answer = async () => {
      for (;;) {
        await Promise.race([bell.promise, sleep(HEARTBEAT_SECONDS)]);
        bell = Promise.withResolvers();
        await catchUp(signal);
        this.#confirm();
        this.#failures = 0;
        await sleep(REST_SECONDS);
      }
    };
    const stream = listen(this.#name, state.flow.revision, { signal, onJob: () => bell.resolve() });
    await Promise.race([stream, answer(), toggled]);
  }

  #confirm() {
    this.#confirmedAt = new Date();
    if (state.link.status !== "live") update({ link: { status: "live" } });
  }

  #report(error) {
    this.#failures++;
    if (!(error instanceof ApiError)) reportError(error);
    // Gone, or pruned from the history: what we hold is no base for changes.
    this.#mustReload ||= error.status === 404 || error.status === 410;
    const isUnrecorded = state.at != null && [404, 410, 422].includes(error.status);
    if (isUnrecorded) update({ ...blank(), link: { status: "unrecorded", detail: error.message } });
    else if (error.status === 404) update({ ...blank(), link: { status: "missing" } });
    else update({ link: { status: "stale", detail: error.message, since: this.#confirmedAt } });
  }
}
