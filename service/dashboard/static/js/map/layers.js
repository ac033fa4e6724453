// The deck.gl layers, bottom to top.

import { atlas, rgb } from "./symbols.js";

let icons;

const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

/**
 * Sizes in pixels. Marks grow with the screen and shrink where edges crowd together, so that a city's worth of pipes
 * stays a picture. `pixels` is the length on screen of one unit of the plane.
 */
export function measures(shapes, pixels, rem) {
  const room = clamp((shapes.spacing * pixels) / (2.6 * rem), 0.16, 1.25);
  return {
    key: `${pixels} ${rem}`,
    pixels,
    rem,
    hair: rem * 0.075 * (0.55 + 0.5 * room),
    dot: rem * 0.17 * room,
    width: (weight) => rem * (0.05 + 0.05 * room + 0.6 * weight * (0.35 + 0.65 * room)),
    sink: (number, weight) => rem * (clamp(5 / Math.sqrt(number), 0.15 + 0.4 * room, 0.9) + 0.8 * weight * room),
    /** For `number` marks of one kind: few are bold, many are fine. */
    mark: (number) => rem * clamp(Math.max(room, 3.3 / Math.sqrt(number)), 0.35, 1),
  };
}

/** `all` holds every shape; `scene` the state; `accents` the items that the user's attention is drawn to. */
export function buildLayers(all, scene, accents, size) {
  const { rem } = size;
  const lines = (id, data, getWidth, getColor, more) =>
    new deck.PathLayer({
      id,
      data,
      getPath: (item) => (item.shape ?? item).path,
      getWidth,
      getColor,
      widthUnits: "pixels",
      capRounded: true,
      jointRounded: true,
      antialiasing: true,
      pickable: true,
      updateTriggers: { getWidth: size.key },
      ...more,
    });
  const marks = (id, data, getSize, more) =>
    new deck.IconLayer({
      id,
      data,
      ...icons,
      getPosition: (item) => item.shape.at,
      getIcon: (item) => item.symbol,
      getSize,
      pickable: true,
      updateTriggers: { getSize: size.key },
      ...more,
    });
  icons ??= atlas();

  const edgesOf = (items) => items.filter(({ shape }) => shape.kind === "edge");
  const weights = new Map(scene.carrying.map(({ shape, weight }) => [shape, weight]));
  const halo = (id, items, margin, tone) =>
    lines(id, edgesOf(items), ({ shape }) => size.width(weights.get(shape) ?? 0) + margin, rgb(tone), {
      pickable: false,
    });
  const arrowSize = ({ weight }) => 1.5 * size.width(weight) + 0.5 * rem;
  const ringed = new Set([...scene.cut, ...scene.failed].map(({ shape }) => shape));
  const arrows = scene.carrying.filter(
    (item) => item.shape.length * size.pixels > 2.2 * arrowSize(item) || ringed.has(item.shape),
  );
  const { sink: served = [], short = [] } = Object.groupBy(scene.sinks, ({ symbol }) => symbol);

  return [
    halo("changed", accents.changed, 0.3 * rem + 1.6 * size.dot, "changed"),
    halo("selected-edge", accents.selected, 0.3 * rem, "text"),
    lines("idle", all.edges, size.hair, rgb("idle")),
    lines("failed-edges", edgesOf(scene.failed), 2 * size.hair, [...rgb("failed"), 190]),
    lines(
      "carrying",
      scene.carrying,
      ({ weight }) => size.width(weight),
      ({ tone }) => rgb(tone),
    ),
    new deck.ScatterplotLayer({
      id: "nodes",
      data: all.nodes,
      visible: size.dot > 0.07 * rem,
      getPosition: (shape) => shape.at,
      getRadius: size.dot,
      radiusUnits: "pixels",
      getFillColor: rgb("junction"),
      pickable: true,
    }),
    marks("arrows", arrows, arrowSize, {
      getIcon: () => "arrow",
      getAngle: ({ angle }) => angle,
      getColor: ({ tone }) => rgb(tone),
    }),
    marks("served", served, ({ weight }) => size.sink(served.length, weight)),
    marks("short", short, ({ weight }) => 1.2 * size.sink(short.length, weight)),
    marks("sources", scene.sources, 1.55 * size.mark(scene.sources.length)),
    marks("cut", accents.cut, 2.3 * size.mark(accents.cut.length)),
    marks("failed", scene.failed, 1.25 * size.mark(scene.failed.length)),
    marks("losing", accents.losing, 1.1 * size.mark(accents.losing.length)),
    marks("marked", accents.marked, 2 * size.mark(accents.marked.length)),
    marks("selected", accents.selected, 2.8 * rem, { pickable: false }),
  ];
}
