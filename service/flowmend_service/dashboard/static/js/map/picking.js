// What is under the pointer. Measuring is cheaper than deck.gl's picking, which draws the whole map again.

/** The shape nearest to `point` and within `reach`, both in the plane's units, or undefined. */
export function pick({ shapes, all, scene }, point, reach) {
  const shapesOf = (...lists) => lists.flat().map(({ shape }) => shape);
  const toMiddle = ({ at }) => Math.hypot(at[0] - point[0], at[1] - point[1]);
  const toPath = ({ path }) => distanceToPath(point, path);
  return (
    nearest(shapesOf(scene.failed, scene.cut, scene.sources), toMiddle, reach) ??
    // Nodes must leave the short edges between them clickable.
    nearest(all.nodes, toMiddle, Math.min(reach, 0.3 * shapes.spacing)) ??
    // Of the two directions of a road, which lie on one line, the one that carries flow is meant.
    nearest([...shapesOf(scene.carrying), ...all.edges], toPath, reach)
  );
}

/** The first of those that are equally near. */
function nearest(shapes, distanceTo, reach) {
  let [best, least] = [undefined, reach];
  for (const shape of shapes) {
    const distance = distanceTo(shape);
    if (distance < least - 1e-9) [best, least] = [shape, distance];
  }
  return best;
}

function distanceToPath([x, y], path) {
  let least = Infinity;
  for (let leg = 1; leg < path.length; leg++) {
    const [[x0, y0], [x1, y1]] = [path[leg - 1], path[leg]];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const along = Math.min(1, Math.max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, (x0 + along * dx - x) ** 2 + (y0 + along * dy - y) ** 2);
  }
  return Math.sqrt(least);
}

export function pickNode({ all }, point, reach) {
  return nearest(all.nodes, ({ at }) => Math.hypot(at[0] - point[0], at[1] - point[1]), reach);
}
