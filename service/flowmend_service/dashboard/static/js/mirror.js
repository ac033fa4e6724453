// The page's copy of one network: loaded once, then brought up to date from the rows that changed.
// Every read is pinned to one revision and all are shown together, so the page never mixes two states.

import { allPages, networkPath, request } from "./api.js";
import { state, update } from "./state.js";

/** A larger network gets no map, and only the rows that are asked for or change are held. */
const MOST_EDGES = 250_000;
const HISTORY_LENGTH = 200;
const HIGHLIGHT_SECONDS = 60;
const HEARTBEAT_PATIENCE_SECONDS = 10;

const indexed = (rows) => new Map(rows.map((row) => [row.id, row]));

/** The state with no network on show. */
export const blank = () => ({
  network: null,
  parts: null,
  flow: null,
  cut: null,
  pending: 0,
  history: [],
  changed: new Set(),
  selected: null,
  preview: null,
  marked: [],
});

export async function load(network, signal) {
  const read = reader(network.name, signal);
  const flow = await read.flow();
  const { revision, pending } = flow;
  const complete = network.edge_count <= MOST_EDGES;
  const [edges, nodes, cut, history] = await Promise.all([
    complete ? read.rows("edges", { revision }) : { items: [] },
    complete ? read.rows("nodes", { revision }) : { items: [] },
    read.cut(revision),
    read.history(HISTORY_LENGTH),
  ]);
  const parts = { edge: indexed(edges.items), node: indexed(nodes.items), complete };
  update({ ...blank(), network, parts, flow, cut, pending, history });
}

export async function catchUp(signal) {
  const read = reader(state.name, signal);
  const known = state.flow.revision;
  const flow = await read.flow();
  const { revision, pending } = flow;
  if (revision === known && pending === state.pending) return;
  const recent = await read.history(Math.min(HISTORY_LENGTH, Math.max(1, revision + pending - known)));
  // Revisions accepted between those two reads push older ones off the page. Then read the whole log again.
  const history = recent[0].revision > known + 1 ? await read.history(HISTORY_LENGTH) : joined(state.history, recent);
  if (revision === known) return update({ pending, history });

  const query = { changed_since: known, revision };
  const [edges, nodes] = await Promise.all([read.rows("edges", query), read.rows("nodes", query)]);
  const cut = mayMoveCut(edges, nodes) ? await read.cut(revision) : state.cut;
  const changed = edges.items.filter((edge) => edge.flow !== state.parts.edge.get(edge.id)?.flow);
  update({ parts: merge(edges, nodes), flow, cut, pending, history, changed: highlight(changed) });
}

/** Fetches a row that an incomplete copy lacks, if there is such a part. */
export async function fetchRow({ kind, id }) {
  const { parts, flow, name } = state;
  const { items } = await request(networkPath(name, `${kind}s`), { query: { id, revision: flow.revision } });
  if (state.flow !== flow && state.parts === parts) return fetchRow({ kind, id });
  for (const row of items) parts[kind].set(id, row);
}

function reader(name, signal) {
  const get = (route, options) => request(networkPath(name, route), { signal, ...options });
  return {
    flow: () => get("max-flow", { seconds: HEARTBEAT_PATIENCE_SECONDS }),
    cut: (revision) => get("min-cut", { query: { revision } }),
    rows: (route, query) => allPages(networkPath(name, route), { query, signal }),
    history: async (limit) => (await get("revisions", { query: { order: "newest", limit } })).items.reverse(),
  };
}

function joined(older, newer) {
  return [...older.filter(({ revision }) => revision < newer[0].revision), ...newer].slice(-HISTORY_LENGTH);
}

function mayMoveCut(edges, nodes) {
  const touches = (kind) => (row) => row.in_cut || state.parts[kind].get(row.id)?.in_cut !== false;
  return edges.removed?.length > 0 || edges.items.some(touches("edge")) || nodes.items.some(touches("node"));
}

/** Updates the rows in place, unless the layout changed: then the result is a new object, and the map is redrawn. */
function merge(edges, nodes) {
  const { edge, node, complete } = state.parts;
  const removed = edges.removed ?? [];
  const isMoved = ({ id, from, to }) => edge.get(id)?.from !== from || edge.get(id).to !== to;
  const isNewLayout = removed.length > 0 || edges.items.some(isMoved) || nodes.items.some(({ id }) => !node.has(id));
  const parts = isNewLayout && complete ? { edge: new Map(edge), node: new Map(node), complete } : state.parts;
  for (const id of removed) parts.edge.delete(id);
  for (const row of edges.items) parts.edge.set(row.id, row);
  for (const row of nodes.items) parts.node.set(row.id, row);
  return parts;
}

let fading;

function highlight(edges) {
  clearTimeout(fading);
  fading = setTimeout(() => update({ changed: new Set() }), 1000 * HIGHLIGHT_SECONDS);
  return new Set(edges.map(({ id }) => id));
}
