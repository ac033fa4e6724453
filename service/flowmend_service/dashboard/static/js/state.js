// What the page knows. Panels never call one another: each watches the keys it shows and updates those it changes.

export const state = {
  /** `{name, role}` of the key in use; null until the service has accepted us. */
  access: null,
  /** True while the service wants a key that we do not have. */
  locked: false,
  /** The name of the network on show. */
  name: null,
  /** Its summary, as first loaded. */
  network: null,
  /** Its rows by id, as `{edge: Map, node: Map, complete}`. A new object only when the layout changes. */
  parts: null,
  /** The replies of `/max-flow` and `/min-cut`. `flow` is replaced whenever the rows in `parts` have been. */
  flow: null,
  cut: null,
  /** Accepted revisions that are not applied yet. */
  pending: 0,
  /** The latest revisions, oldest first. */
  history: [],
  /** Ids of the edges whose flow has just changed. */
  changed: new Set(),
  /** `{status: "loading" | "live" | "stale" | "missing", detail, since}`. */
  link: { status: "loading" },
  /** `{kind: "edge" | "node", id}` of the part that is open. With `reveal`, the map brings it into view. */
  selected: null,
  /** The result of the what-if on show. */
  preview: null,
  /** Parts that an analysis points at, in its order, as `{kind, id}`. */
  marked: [],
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

export function may(role) {
  return ROLES.indexOf(state.access?.role) >= ROLES.indexOf(role);
}
