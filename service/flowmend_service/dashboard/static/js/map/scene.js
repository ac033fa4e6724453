// Joins the shapes to the network's present state: what is to be drawn, whatever the view.

import { bottleneck, isBroken, isShort, isSink, isSource } from "../parts.js";
import { loadTone } from "./symbols.js";

const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

/**
 * `rowOf(shape)` gives a part's row. Each item is `{shape, ...}`. Its `weight`, from 0 to 1, is the root of its share
 * of the largest such amount.
 */
export function composeScene(shapes, rowOf, cut, narrowed) {
  const present = (kind) => [...shapes[kind].values()].map((shape) => ({ shape, row: rowOf(shape) }));
  const edges = present("edge");
  const nodes = present("node");

  const widest = largest(edges.map(({ row }) => Math.abs(row.flow)));
  const carrying = edges
    .filter(({ row }) => row.flow !== 0 && !row.failed)
    .map(({ shape, row }) => ({
      shape,
      weight: Math.sqrt(Math.abs(row.flow) / widest),
      tone: loadTone(row.utilization),
      angle: shape.angle + (row.flow < 0 ? 180 : 0),
    }))
    .sort((one, other) => one.weight - other.weight);

  const sinks = nodes.filter(({ row }) => isSink(row));
  const sizeOf = (row) => row.demand ?? row.delivered;
  const thirstiest = largest(sinks.map(({ row }) => sizeOf(row))) || 1;
  return {
    widest,
    carrying,
    sources: nodes.filter(({ row }) => isSource(row)).map(({ shape }) => ({ shape, symbol: "source" })),
    sinks: sinks
      .map(({ shape, row }) => ({
        shape,
        symbol: isShort(row) ? "short" : "sink",
        weight: Math.sqrt(sizeOf(row) / thirstiest),
      }))
      .sort((one, other) => one.weight - other.weight),
    failed: [...edges, ...nodes].filter(({ row }) => isBroken(row)).map(({ shape }) => ({ shape, symbol: "failed" })),
    shut: edges.filter(({ row }) => row.standby).map(({ shape }) => ({ shape, symbol: "shut" })),
    narrowed: edges
      .filter(({ row }) => narrowed.has(row.id) && !row.failed)
      .map(({ shape }) => ({ shape, symbol: "narrowed", former: narrowed.get(shape.id) })),
    cut: cut ? locate(shapes, bottleneck(cut), "cut") : [],
  };
}

/** Items for those of `parts` that are on the map. */
export function locate(shapes, parts, symbol) {
  return parts.map((part) => ({ part, shape: shapes[part.kind].get(part.id), symbol })).filter(({ shape }) => shape);
}

/** Items for valves, each on its edge and near its node. */
export function locateValves(shapes, valves) {
  const onMap = valves.filter((valve) => shapes.edge.has(valve?.edge));
  return onMap.map(({ id, edge, node }) => {
    const { path, spokes } = shapes.edge.get(edge);
    const [end, next] = path[0] === shapes.node.get(node).at ? path : path.toReversed();
    const at = end.map((place, axis) => place + 0.25 * (next[axis] - place));
    return { shape: { id, at, spokes }, symbol: "valve" };
  });
}
