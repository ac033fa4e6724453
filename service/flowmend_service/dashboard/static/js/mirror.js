// The page's copy of one network: loaded once, then brought up to date from the rows that changed.
// Every read is pinned to one revision and all are shown together, so the page never mixes two states.

import { allPages, networkPath, request, rowsById } from "./api.js";
import { matters, readEnds, readExcerpt } from "./excerpt.js";
import { findNarrowed } from "./narrowed.js";
import { state, update } from "./state.js";

/** Of a larger network only an excerpt is held. */
const MOST_EDGES = 250_000;
const HISTORY_LENGTH = 1000;
const HIGHLIGHT_SECONDS = 60;
const HEARTBEAT_PATIENCE_SECONDS = 10;

export const indexed = (rows) => new Map(rows.map((row) => [row.id, row]));

/** The state with no network on show. */
export const blank = () => ({
  network: null,
  parts: null,
  valves: new Map(),
  flow: null,
  cut: null,
  pending: 0,
  history: [],
  changed: new Set(),
  narrowed: new Map(),
  proposed: [],
  preview: null,
  choosing: null,
  marked: [],
  wall: [],
  isolation: null,
});

export async function load(network, signal) {
  const read = reader(network.name, signal);
  const flow = await read.flow(state.at);
  const { revision } = flow;
  const complete = network.edge_count <= MOST_EDGES;
  const rows = async (route) =>
    indexed(complete ? (await read.rows(route, { revision })).items : await readExcerpt(read, route, revision));
  const [edge, node, cut, history, valves] = await Promise.all([
    rows("edges"),
    rows("nodes"),
    read.cut(revision),
    read.history(HISTORY_LENGTH),
    read.valves(revision),
  ]);
  if (!complete) for (const row of await readEnds(read, [...edge.values()], node, revision)) node.set(row.id, row);
  const narrowed = await findNarrowed(read, history, revision);
  const pending = state.at == null ? flow.pending : 0;
  update({ ...blank(), network, parts: { edge, node, complete }, valves, flow, cut, pending, history, narrowed });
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
  if (!state.parts.complete) await keepToExcerpt(read, edges, nodes, revision);
  const since = history.filter((entry) => entry.revision > known);
  const isOnly = (types) => since.every(({ events }) => events.length && events.every(({ type }) => types.test(type)));
  const valves = isOnly(/^(fail|repair|set_\w+)$/) ? state.valves : await read.valves(revision);
  const narrowed = isOnly(/^(fail|repair)$/) ? state.narrowed : await findNarrowed(read, history, revision);
  const changed = highlight(edges.items.filter((edge) => edge.flow !== state.parts.edge.get(edge.id)?.flow));
  update({ parts: merge(edges, nodes), valves, flow, cut, pending, history, narrowed, changed });
}

/** Adds a part to an excerpt that lacks it, if there is such a part. */
export async function fetchPart({ kind, id }) {
  const { flow, name, parts } = state;
  const read = reader(name);
  const found = await read.byId(`${kind}s`, [id], flow.revision);
  const nodes = kind === "edge" ? await readEnds(read, found, parts.node, flow.revision) : found;
  if (state.name !== name || !state.flow || found.length === 0) return;
  if (state.flow !== flow) return fetchPart({ kind, id });
  update({ parts: merge({ items: kind === "edge" ? found : [] }, { items: nodes }) });
}

function reader(name, signal) {
  const get = (route, options) => request(networkPath(name, route), { signal, ...options });
  const rows = (route, query) => allPages(networkPath(name, route), { query, signal });
  return {
    flow: (at) => get("max-flow", { query: { at }, seconds: HEARTBEAT_PATIENCE_SECONDS }),
    cut: (revision) => get("min-cut", { query: { revision } }),
    page: (route, query) => get(route, { query }),
    rows,
    byId: (route, ids, revision) => rowsById(networkPath(name, route), ids, { query: { revision }, signal }),
    valves: async (revision) => indexed((await rows("valves", { revision })).items),
    history: async (limit) => (await get("revisions", { query: { order: "newest", limit } })).items.reverse(),
  };
}

function joined(older, newer) {
  return [...older.filter(({ revision }) => revision < newer[0].revision), ...newer].slice(-HISTORY_LENGTH);
}

function mayMoveCut(edges, nodes) {
  const touches = (kind) => (row) => row.in_cut || state.parts[kind].get(row.id)?.in_cut !== false;
  const isSmaller = edges.removed?.length > 0 || nodes.removed?.length > 0;
  return isSmaller || edges.items.some(touches("edge")) || nodes.items.some(touches("node"));
}

/** Changes the two pages, so that they bring no new rows but those that matter and the nodes that these join. */
async function keepToExcerpt(read, edges, nodes, revision) {
  const { edge, node } = state.parts;
  edges.items = edges.items.filter((row) => edge.has(row.id) || matters(row));
  nodes.items = nodes.items.filter((row) => node.has(row.id) || matters(row));
  nodes.items.push(...(await readEnds(read, edges.items, node, revision)));
}

const PLACED_BY = { edge: ["id", "from", "to", "geometry"], node: ["id", "x", "y"] };

/** Updates the rows in place, unless the layout changed: then the result is a new object, and the map is redrawn. */
function merge(edges, nodes) {
  const { edge, node, complete } = state.parts;
  const pages = Object.entries({ edge: edges, node: nodes });
  const isMoved = (kind, row) =>
    PLACED_BY[kind].some((field) => String(row[field]) !== String(state.parts[kind].get(row.id)?.[field]));
  const isNewLayout = pages.some(
    ([kind, page]) => page.removed?.length || page.items.some((row) => isMoved(kind, row)),
  );
  const parts = isNewLayout ? { edge: new Map(edge), node: new Map(node), complete } : state.parts;
  for (const [kind, { items, removed = [] }] of pages) {
    for (const id of removed) parts[kind].delete(id);
    for (const row of items) parts[kind].set(row.id, row);
  }
  return parts;
}

let fading;

function highlight(edges) {
  clearTimeout(fading);
  fading = setTimeout(() => update({ changed: new Set() }), 1000 * HIGHLIGHT_SECONDS);
  return new Set(edges.map(({ id }) => id));
}
