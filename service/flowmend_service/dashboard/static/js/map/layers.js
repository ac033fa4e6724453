// The deck.gl layers, bottom to top.

import { StrokeLayer } from "./stroke-layer.js";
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

/**
 * `all` holds every shape, `scene` the state, and `accents` what the user's attention is drawn to.
 * Arrows are many, so they are drawn only at points where `isNear(point)`.
 */
export function buildLayers({ all, scene, accents }, size, isNear) {
  icons ??= atlas();
  const { rem } = size;
  const updateTriggers = { all: size.key };
  const strokes = (id, data, getWidth, getColor) =>
    data.length > 0 && new StrokeLayer({ id, data, getPath: pathOf, getWidth, getColor, updateTriggers });
  const plain = (id, data, width, tone) =>
    strokes(
      id,
      data,
      () => width,
      () => rgb(tone),
    );
  const marks = (id, data, getSize, more) =>
    data.length > 0 &&
    new deck.IconLayer({
      id,
      data,
      ...icons,
      getPosition: (item) => item.shape.at,
      getIcon: (item) => item.symbol,
      getSize,
      updateTriggers,
      ...more,
    });

  const edgesOf = (items) => items.filter(({ shape }) => shape.kind === "edge");
  const weights = new Map(scene.carrying.map(({ shape, weight }) => [shape, weight]));
  const widthOf = ({ shape }) => size.width(weights.get(shape) ?? 0);
  const toneOf = ({ tone }) => rgb(tone);
  const halo = (id, items, margin, tone) =>
    strokes(
      id,
      edgesOf(items),
      (item) => widthOf(item) + margin,
      () => rgb(tone),
    );
  const arrowSize = (item) => 2 * widthOf(item) + 0.5 * rem;
  const ringed = new Set(scene.cut.map(({ shape }) => shape));
  const hasRoom = (item) => item.shape.length * size.pixels > 1.9 * arrowSize(item) || ringed.has(item.shape);
  const arrows = scene.carrying.filter((item) => hasRoom(item) && isNear(item.shape.at));
  const { sink: served = [], short = [] } = Object.groupBy(scene.sinks, ({ symbol }) => symbol);

  return [
    halo("changed", accents.changed, 0.3 * rem + 1.6 * size.dot, "changed"),
    halo("wall-edges", accents.wall, 0.4 * rem, "short"),
    halo("selected-edge", accents.selected, 0.3 * rem, "text"),
    plain("idle", all.edges, size.hair, "idle"),
    plain("failed-edges", edgesOf(scene.failed), 1.8 * size.hair, "failed"),
    strokes("carrying", scene.carrying, widthOf, toneOf),
    size.dot > 0.07 * rem && plain("nodes", all.nodes, 2 * size.dot, "junction"),
    marks("arrows", arrows, arrowSize, { getIcon: () => "arrow", getAngle: ({ angle }) => angle, getColor: toneOf }),
    marks("served", served, ({ weight }) => size.sink(served.length, weight)),
    marks("short", short, ({ weight }) => 1.2 * size.sink(short.length, weight)),
    marks("sources", scene.sources, 1.55 * size.mark(scene.sources.length)),
    marks("cut", accents.cut, 2.3 * size.mark(accents.cut.length)),
    marks("failed", scene.failed, 1.25 * size.mark(scene.failed.length)),
    marks("shut", scene.shut, 1.1 * size.mark(scene.shut.length)),
    marks("narrowed", scene.narrowed, 1.4 * size.mark(scene.narrowed.length)),
    marks("wall", accents.wall, 2.3 * size.mark(accents.wall.length)),
    marks("valves", accents.valves, 1.3 * size.mark(accents.valves.length)),
    marks("marked", accents.marked, 2 * size.mark(accents.marked.length)),
    marks("selected", accents.selected, 2.8 * rem),
  ];
}

function pathOf(item) {
  const { path, at } = item.shape ?? item;
  return path ?? [at];
}
