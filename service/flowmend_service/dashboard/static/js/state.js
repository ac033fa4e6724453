// What the page knows. Panels never call one another: each watches the keys it shows and updates those it changes.

export const state = {
  /** `{name, role}` of the key in use; null until the service has accepted us. */
  access: null,
  /** True while the service wants a key that we do not have. */
  locked: false,
  /** False from a request that got no reply until the next that gets one. */
  answering: true,
  /** The name of the network on show. */
  name: null,
  /** The time at which it is shown, as RFC 3339, or null for the present. */
  at: null,
  /** The side panel's tab. */
  view: "now",
  /** `[x, y, zoom]` of the map, or null while it fits the network; and how nodes are placed, if that was chosen. */
  camera: null,
  placement: null,
  /** True if only the map is shown. */
  embedded: false,
  /** True while a file that is not stored takes the network's place. It has `network` and `parts`, and no flow. */
  drafting: false,
  /** Its summary, as first loaded. */
  network: null,
  /** Its rows by id, as `{edge: Map, node: Map, complete}`. A new object only when the layout changes. */
  parts: null,
  /** Its valves by id. */
  valves: new Map(),
  /** The replies of `/max-flow` and `/min-cut`. `flow` is replaced whenever the rows in `parts` have been. */
  flow: null,
  cut: null,
  /** Accepted revisions that are not applied yet. */
  pending: 0,
  /** The latest revisions, oldest first. */
  history: [],
  /** Ids of the edges whose flow has just changed. */
  changed: new Set(),
  /** The former capacity of each edge that has been narrowed, by id. */
  narrowed: new Map(),
  /** `{status: "loading" | "live" | "stale" | "missing" | "unrecorded", detail, since}`. */
  link: { status: "loading" },
  /** `{kind: "edge" | "node", id}` of the part that is open. With `reveal`, the map brings it into view. */
  selected: null,
  /** Events that are being tried and have not been sent, and the result of their what-if. */
  proposed: [],
  preview: null,
  /** "source" or "sink" while clicks on the map give nodes that role. */
  choosing: null,
  /** Parts that an analysis points at, as `{kind, id}`. They are numbered, unless `isUnranked`. */
  marked: [],
  /** The parts that wall in the selected sink. */
  wall: [],
  /** The result of isolating the selected part. */
  isolation: null,
};

const watchers = [];

/** Calls `render` now, and again after any update to one of `keys`. */
export function watch(keys, render) {
  watchers.push({ keys, render });
  render();
}

export function update(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const { keys, render } of watchers) {
    if (keys.some((key) => changed.includes(key))) render();
  }
}

const ROLES = ["read", "operate", "admin"];

/** Whether the figures on show are those of the stored network as it is now. */
export const isPresent = () => state.flow != null && state.at == null;

export function may(role) {
  return ROLES.indexOf(state.access?.role) >= ROLES.indexOf(role);
}
