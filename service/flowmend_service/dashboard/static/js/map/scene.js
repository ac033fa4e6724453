// Joins the shapes to the network's present state: what is to be drawn, whatever the view.

import { bottleneck, isShort, isSink, isSource } from "../parts.js";
import { loadTone } from "./symbols.js";

const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);

/** Each item is `{shape, ...}`. Its `weight`, from 0 to 1, is the root of its share of the largest such amount. */
export function composeScene(shapes, parts, cut) {
  const present = (kind) => [...shapes[kind].values()].map((shape) => ({ shape, row: parts[kind].get(shape.id) }));
  const edges = present("edge");
  const nodes = present("node");

  const widest = largest(edges.map(({ row }) => Math.abs(row.flow)));
  const carrying = edges
    .filter(({ row }) => row.flow !== 0)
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
    failed: [...edges, ...nodes].filter(({ row }) => row.failed).map(({ shape }) => ({ shape, symbol: "failed" })),
    cut: locate(shapes, bottleneck(cut), "cut"),
  };
}

/** Items for those of `parts` that are on the map. */
export function locate(shapes, parts, symbol) {
  return parts.map(({ kind, id }) => ({ shape: shapes[kind].get(id), symbol })).filter(({ shape }) => shape);
}
