// Where each part is drawn. Shapes lie in a plane with north up, scaled to fit a square of side WORLD.

import { bounds, layOut } from "./layout.js";

const WORLD = 1000;
const CONTINENT_DEGREES = 10;

const isPlaced = (node) => node.x != null && node.y != null;

/** The ways in which these nodes can be placed, likeliest first: "geographic", "plain" and "automatic". */
export function placements(nodes) {
  const placed = nodes.filter(isPlaced);
  const [west, south, east, north] = bounds(placed.map(({ x, y }) => [x, y]));
  if (placed.length < nodes.length / 2 || (west === east && south === north)) return ["automatic"];
  if (west < -180 || east > 180 || south < -85 || north > 85) return ["plain", "automatic"];
  // Drawings such as EPANET's examples would pass for a continent, but for their round numbers.
  const decimals = Math.max(east - west, north - south) > CONTINENT_DEGREES ? 2 : 0;
  const isDrawing = placed.every(({ x, y }) => [x, y].every((place) => Number(place.toFixed(decimals)) === place));
  return isDrawing ? ["plain", "geographic", "automatic"] : ["geographic", "plain", "automatic"];
}

/**
 * Resolves to `{node: Map, edge: Map, box, spacing, placement, frame}`. `spacing` is the length of a typical edge.
 * A point is `(given - frame.origin) * frame.factor`, where longitude and latitude are first projected.
 * Each shape has `kind`, `id`, its middle `at`, and `spokes`: the directions in degrees in which lines leave it.
 * An edge's also has `path`, `length` and the `angle` at its middle.
 */
export async function drawUp(parts, placement) {
  const nodes = [...parts.node.values()];
  const numbers = new Map(nodes.map((node, number) => [node.id, number]));
  const edges = [...parts.edge.values()].filter((edge) => numbers.has(edge.from) && numbers.has(edge.to));
  const neighbours = nodes.map(() => []);
  for (const edge of edges) {
    neighbours[numbers.get(edge.from)].push(numbers.get(edge.to));
    neighbours[numbers.get(edge.to)].push(numbers.get(edge.from));
  }

  const project = placement === "geographic" ? mercator : (point) => point;
  const given = () => nodes.map((node) => (isPlaced(node) ? project([node.x, node.y]) : null));
  const points = placement === "automatic" ? await layOut(neighbours) : fillGaps(given(), neighbours);
  const frame = frameAround(points);
  const fit = (point) => point.map((place, axis) => (place - frame.origin[axis]) * frame.factor);
  const node = new Map(nodes.map(({ id }, number) => [id, { kind: "node", id, at: fit(points[number]), spokes: [] }]));

  const lanes = new Map();
  const edge = new Map();
  for (const { id, from, to, geometry } of edges) {
    const pair = numbers.get(from) * nodes.length + numbers.get(to);
    const lane = lanes.get(pair) ?? 0;
    lanes.set(pair, lane + 1);
    const bends = placement === "automatic" ? [] : (geometry ?? []).map((point) => fit(project(point.slice(0, 2))));
    const shape = edgeShape(id, node.get(from).at, bends, node.get(to).at, lane);
    edge.set(id, shape);
    node.get(from).spokes.push(shape.angle);
    node.get(to).spokes.push(shape.angle + 180);
  }
  const lengths = Float64Array.from(edge.values(), (shape) => shape.length).sort();
  const spacing = lengths[lengths.length >> 1] || WORLD / 100;
  return { node, edge, box: bounds(points.map(fit)), spacing, placement, frame };
}

function mercator([longitude, latitude]) {
  return [(longitude * Math.PI) / 180, Math.asinh(Math.tan((latitude * Math.PI) / 180))];
}

function frameAround(points) {
  const [west, south, east, north] = bounds(points);
  return { origin: [west, south], factor: WORLD / (Math.max(east - west, north - south) || 1) };
}

/** Puts each node that has no point beside a neighbour that has, or else in a row below the rest. */
function fillGaps(points, neighbours) {
  const queue = [...points.keys()].filter((node) => points[node]);
  const [west, south, east, north] = bounds(queue.map((node) => points[node]));
  const step = Math.max(east - west, north - south) / 100;
  for (const node of queue) {
    for (const other of neighbours[node]) {
      if (points[other]) continue;
      points[other] = [points[node][0] + step * Math.cos(other), points[node][1] + step * Math.sin(other)];
      queue.push(other);
    }
  }
  let strays = 0;
  return points.map(
    (point) => point ?? [west + step * (strays % 100), south - step * (3 + Math.floor(strays++ / 100))],
  );
}

const distance = (one, other) => Math.hypot(other[0] - one[0], other[1] - one[1]);

function edgeShape(id, start, bends, end, lane) {
  const inner = bends.filter((point) => distance(point, start) > 0 && distance(point, end) > 0);
  const path = [start, ...(inner.length ? inner : detour(start, end, lane)), end];
  const legs = path.slice(1).map((point, leg) => distance(path[leg], point));
  const length = legs.reduce((sum, leg) => sum + leg);
  let [leg, left] = [0, length / 2];
  while (leg < legs.length - 1 && left > legs[leg]) left -= legs[leg++];
  const [[x0, y0], [x1, y1]] = path.slice(leg);
  const along = left / (legs[leg] || 1);
  const at = [x0 + along * (x1 - x0), y0 + along * (y1 - y0)];
  const angle = (Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI;
  return { kind: "edge", id, path, length, at, angle, spokes: [angle, angle + 180] };
}

/** Parallel edges after the first swing out to alternate sides, so that each can be seen and clicked. */
function detour([x0, y0], [x1, y1], lane) {
  if (lane === 0) return [];
  const aside = 0.3 * (-1) ** lane * (1 - 0.7 ** Math.ceil(lane / 2));
  const [dx, dy] = [x1 - x0, y1 - y0];
  return [0.2, 0.8].map((along) => [x0 + along * dx - aside * dy, y0 + along * dy + aside * dx]);
}
