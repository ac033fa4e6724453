// Positions for a network that has none, such that distance on screen follows distance in hops.
//
// Pivot MDS (Brandes and Pich 2006) finds the overall shape from the distances to a few far-apart nodes. Sparse stress
// descent (Zheng, Pawar and Goodman 2019) then unfolds the detail. Both take time in proportion to the network, and
// the same network always gets the same picture.

const PIVOTS = 40;
const ROUNDS = 24;
const LOCAL_PARTNERS = 14;

/** `neighbours[node]` lists node numbers. Resolves to one `[x, y]` for each node, in hops. */
export async function layOut(neighbours) {
  const points = new Array(neighbours.length);
  const pieces = [];
  for (const members of components(neighbours)) {
    const local = new Map(members.map((node, index) => [node, index]));
    const piece = await layOutConnected(members.map((node) => neighbours[node].map((other) => local.get(other))));
    members.forEach((node, index) => {
      points[node] = piece[index];
    });
    pieces.push(piece);
  }
  pack(pieces);
  return points;
}

/** `[west, south, east, north]` */
export function bounds(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}

/** The nodes that `start` reaches, nearest first. Fills in their `hops`, which must be -1 until then. */
function explore(neighbours, start, hops) {
  const queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const other of neighbours[node]) {
      if (hops[other] >= 0) continue;
      hops[other] = hops[node] + 1;
      queue.push(other);
    }
  }
  return queue;
}

function components(neighbours) {
  const hops = new Int32Array(neighbours.length).fill(-1);
  const found = [];
  for (const node of neighbours.keys()) {
    if (hops[node] < 0) found.push(explore(neighbours, node, hops));
  }
  return found.sort((one, other) => other.length - one.length);
}

async function layOutConnected(neighbours) {
  if (neighbours.length < 3) return neighbours.map((_, node) => [node, 0]);
  const pivots = choosePivots(neighbours);
  const points = scale(pivots, neighbours);
  const partners = neighbours.map((_, node) => nearby(neighbours, node));
  for (let round = 0; round < ROUNDS; round++) {
    relax(points, pivots, partners, 0.85 ** round);
    if (points.length > 2000) await new Promise((resume) => setTimeout(resume));
  }
  return points;
}

/** Each pivot is the node farthest from those before it. */
function choosePivots(neighbours) {
  const nearest = new Int32Array(neighbours.length).fill(neighbours.length);
  const pivots = [];
  let node = 0;
  while (pivots.length < Math.min(PIVOTS, neighbours.length)) {
    const hops = new Int32Array(neighbours.length).fill(-1);
    explore(neighbours, node, hops);
    pivots.push({ node, hops });
    for (const other of nearest.keys()) nearest[other] = Math.min(nearest[other], hops[other]);
    node = nearest.reduce((best, distance, other) => (distance > nearest[best] ? other : best), 0);
  }
  return pivots;
}

const dot = (one, other) => one.reduce((sum, value, index) => sum + value * other[index], 0);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Classical scaling: project the double-centred squared distances on their two main axes. */
function scale(pivots, neighbours) {
  const columns = pivots.map(({ hops }) => {
    const squares = Float64Array.from(hops, (distance) => distance * distance);
    const middle = mean(squares);
    return squares.map((square) => square - middle);
  });
  const rows = neighbours.map((_, node) => {
    const row = columns.map((column) => column[node]);
    const middle = mean(row);
    row.forEach((value, index) => {
      row[index] = columns[index][node] = value - middle;
    });
    return row;
  });
  const products = columns.map((one) => columns.map((other) => dot(one, other)));
  const first = mainAxis(products, []);
  const second = mainAxis(products, [first]);
  const points = rows.map((row) => [dot(row, first), dot(row, second)]);
  const [west, , east] = bounds(points);
  const factor = Math.max(...pivots.map(({ hops }) => hops[pivots[1].node])) / (east - west || 1);
  // The nudge parts nodes that are equally far from every pivot.
  return points.map(([x, y], node) => [x * factor + 0.2 * Math.sin(node), y * factor + 0.2 * Math.cos(node)]);
}

/** Power iteration, kept at right angles to the axes already `found`. */
function mainAxis(matrix, found) {
  let axis = matrix.map((_, index) => Math.sin(index + 1));
  for (let round = 0; round < 100; round++) {
    axis = matrix.map((row) => dot(row, axis));
    for (const other of found) {
      const overlap = dot(axis, other);
      axis = axis.map((value, index) => value - overlap * other[index]);
    }
    const length = Math.hypot(...axis) || 1;
    axis = axis.map((value) => value / length);
  }
  return axis;
}

/** A few of the nodes nearest to `start`, as a map to their distance. */
function nearby(neighbours, start) {
  const hops = new Map([[start, 0]]);
  for (const [node, distance] of hops) {
    for (const other of neighbours[node]) {
      if (hops.size > LOCAL_PARTNERS) break;
      if (!hops.has(other)) hops.set(other, distance + 1);
    }
  }
  hops.delete(start);
  return [...hops];
}

/** One round of moving each node towards its right distance from the pivots, then from its partners. */
function relax(points, pivots, partners, heat) {
  points.forEach((point, node) => {
    for (const pivot of pivots) pull(point, points[pivot.node], pivot.hops[node], (0.6 * heat) / pivot.hops[node]);
  });
  points.forEach((point, node) => {
    for (const [other, hops] of partners[node]) pull(point, points[other], hops, (0.1 + 0.4 * heat) / (hops * hops));
  });
}

function pull(point, anchor, distance, strength) {
  const dx = point[0] - anchor[0];
  const dy = point[1] - anchor[1];
  const length = Math.sqrt(dx * dx + dy * dy);
  if (length === 0) return;
  const step = (strength * (distance - length)) / length;
  point[0] += step * dx;
  point[1] += step * dy;
}

/** Moves the pieces into rows, largest first, so that none overlaps another. */
function pack(pieces) {
  const gap = 2;
  const boxes = pieces.map(bounds);
  const area = boxes.reduce((sum, [west, south, east, north]) => sum + (east - west + gap) * (north - south + gap), 0);
  const rowWidth = 1.4 * Math.sqrt(area);
  let [left, top, rowHeight] = [0, 0, 0];
  boxes.forEach(([west, south, east, north], index) => {
    if (left > 0 && left + east - west > rowWidth) [left, top, rowHeight] = [0, top - rowHeight - gap, 0];
    for (const point of pieces[index]) {
      point[0] += left - west;
      point[1] += top - north;
    }
    left += east - west + gap;
    rowHeight = Math.max(rowHeight, north - south);
  });
}
