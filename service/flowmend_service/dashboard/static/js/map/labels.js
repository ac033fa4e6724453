// Names on the map: as many as fit without touching, the most telling first.

import { el, fill } from "../dom.js";
import { amount } from "../format.js";

const MOST_LABELS = 60;
const LONGEST_LABEL = 28;

/** `wanted` yields `{shape, tone, prefix, suffix}` in order of importance. */
export function placeLabels(container, wanted, viewport, rem) {
  const taken = [];
  const named = new Set();
  const labels = [];
  const isFree = (box) =>
    box.left > 0 &&
    box.right < viewport.width &&
    box.y > 0.5 * rem &&
    box.y < viewport.height - 0.5 * rem &&
    taken.every((other) => box.right < other.left || box.left > other.right || Math.abs(box.y - other.y) > 1.2 * rem);

  for (const { shape, tone, prefix = "", suffix = "" } of wanted) {
    if (labels.length === MOST_LABELS) break;
    const [x, y] = viewport.project(shape.at);
    if (named.has(shape) || x < 0 || x > viewport.width || y < 0 || y > viewport.height) continue;
    named.add(shape);
    const text =
      prefix + (shape.id.length > LONGEST_LABEL ? `${shape.id.slice(0, LONGEST_LABEL)}…` : shape.id) + suffix;
    const width = 0.45 * rem * Math.max(text.length, 4);
    const gap = (tone === "minor" ? 0.55 : 1.2) * rem;
    const box = [
      { side: 0, left: x + gap, y },
      { side: 180, left: x - gap - width, y },
      { side: 90, left: x - width / 2, y: y - gap - 0.4 * rem },
      { side: 270, left: x - width / 2, y: y + gap + 0.4 * rem },
    ]
      .map((place) => ({ ...place, right: place.left + width }))
      .sort((one, other) => crowding(shape, one.side) - crowding(shape, other.side))
      .find(isFree);
    if (!box) continue;
    taken.push(box, { left: x - 0.8 * gap, right: x + 0.8 * gap, y });
    const label = el(`span.label.${tone}`, text);
    // The width is an estimate, so the text is anchored at the end nearest the shape.
    const anchor = { 0: 0, 180: 1 }[box.side] ?? 0.5;
    label.style.translate = `calc(${box.left + anchor * width}px - ${100 * anchor}%) ${box.y - 0.6 * rem}px`;
    labels.push(label);
  }
  fill(container, labels);
}

/** How nearly a line leaves the shape on this side, from 0 (not within 60 degrees) upward. */
function crowding({ spokes }, side) {
  return spokes.reduce((most, angle) => Math.max(most, Math.cos(((angle - side) * Math.PI) / 180) - 0.5), 0);
}

const FEW = 12;

/** Small things are named only when there is `room`: the length on screen of a typical edge, in rem. */
export function* wantedLabels(all, scene, accents, room) {
  const few = (items) => (items.length <= FEW || room > 5 ? items : []);
  const was = new Map(scene.narrowed.map(({ shape, former }) => [shape, ` (was ${amount(former)})`]));
  for (const { shape } of accents.selected) yield { shape, tone: "selected", suffix: was.get(shape) };
  for (const { shape } of few(accents.valves)) yield { shape, tone: "marked" };
  for (const { shape } of few(accents.wall)) yield { shape, tone: "short" };
  for (const { shape, part } of few(accents.marked)) {
    yield { shape, tone: "marked", prefix: part.isUnranked ? "" : `${part.rank}. ` };
  }
  for (const { shape } of few(scene.narrowed)) yield { shape, tone: "short", suffix: was.get(shape) };
  for (const { shape } of few(scene.failed)) yield { shape, tone: "failed" };
  for (const { shape } of few(scene.sources)) yield { shape, tone: "source" };
  for (const { shape } of few(accents.cut)) yield { shape, tone: "cut" };
  const large = scene.sinks.filter(({ weight }) => weight > 0.45);
  for (const { shape } of few(large).toReversed()) yield { shape, tone: "sink" };
  if (room > 5) for (const shape of all.nodes) yield { shape, tone: "minor" };
}
