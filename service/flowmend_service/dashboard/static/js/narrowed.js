// Which edges have been narrowed, and from what. The service keeps no "normal" capacity, so it is read from the log.

import { subject } from "./events.js";

const limit = (capacity) => (capacity == null ? Infinity : Number(capacity));

/** Resolves to each narrowed edge's former capacity by id: the most that it had before reports lowered it. */
export async function findNarrowed(read, history, revision) {
  const applied = standing(history.filter((entry) => entry.status === "succeeded" && entry.revision <= revision));
  const resizes = applied
    .slice(1)
    .flatMap(({ events }) => events)
    .filter((event) => subject(event)?.kind === "edge" && "capacity" in event);
  const ids = new Set(resizes.filter(({ type }) => type === "set_capacity").map((event) => subject(event).id));
  if (ids.size === 0) return new Map();

  const first = await read.byId("edges", [...ids], applied[0].revision);
  const most = new Map(first.map(({ id, capacity }) => [id, limit(capacity)]));
  const now = new Map();
  for (const event of resizes) {
    const { id } = subject(event);
    now.set(id, limit(event.capacity));
    // Any other event that gives a capacity says what the edge is, not what has befallen it.
    most.set(id, Math.max(now.get(id), event.type === "set_capacity" ? (most.get(id) ?? 0) : 0));
  }
  const narrowed = [...ids].filter((id) => now.get(id) < most.get(id));
  return new Map(narrowed.map((id) => [id, most.get(id) === Infinity ? null : most.get(id)]));
}

/** The revisions that have not been undone, from the last time that a file replaced the network. */
function standing(revisions) {
  const undone = new Set();
  for (const { revision, undoes } of revisions.toReversed()) {
    if (!undone.has(revision)) undone.add(undoes);
  }
  const left = revisions.filter(({ revision }) => !undone.has(revision));
  return left.slice(
    Math.max(
      0,
      left.findLastIndex(({ replaces }) => replaces === "network"),
    ),
  );
}
