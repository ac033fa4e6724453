// What the page holds of a network that is too large to hold whole: its trunk, and all that is wrong with it.

const MOST_OF_A_KIND = 5000;

const WANTED = {
  edges: [{ sort: "flow" }, { failed: true }, { in_cut: true }],
  nodes: [{ kind: "source", sort: "flow" }, { kind: "sink", sort: "flow" }, { short: true }, { failed: true }],
};

export const matters = (row) => row.failed || row.in_cut || row.unserved > 0;

/** Resolves to the rows of "edges" or "nodes". */
export async function readExcerpt(read, route, revision) {
  const pages = WANTED[route].map((filter) => read.page(route, { ...filter, revision, limit: MOST_OF_A_KIND }));
  return (await Promise.all(pages)).flatMap(({ items }) => items);
}

/** Resolves to the rows of those ends of `edges` that are not among `nodes`, a Map. */
export function readEnds(read, edges, nodes, revision) {
  const ends = new Set(edges.flatMap(({ from, to }) => [from, to]).filter((id) => !nodes.has(id)));
  return read.byId("nodes", [...ends], revision);
}
