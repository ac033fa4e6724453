// The map's vocabulary, drawn once for both the map and its legend. Every meaning has a shape of its own, and
// utilization runs from dark to light, so nothing depends on telling hues apart.

import { color } from "../dom.js";

const CELL = 64;

const cross = "M15 15 49 49M49 15 15 49";
const square = "M13 13H51V51H13Z";

/** Paths in a square of side CELL: filled, or stroked `width` wide. The legend leaves some out unless used. */
export const SYMBOLS = {
  arrow: { label: "Direction", tone: "text", path: "M10 11 57 32 10 53 20 32Z" },
  source: { label: "Source", tone: "source", path: "M32 7 58 53H6Z" },
  sink: { label: "Sink", tone: "sink", path: square },
  short: { label: "Short sink", tone: "short", path: square, width: 11 },
  cut: { label: "Bottleneck", tone: "cut", path: "M8 32a24 24 0 1 0 48 0 24 24 0 1 0-48 0", width: 7 },
  failed: { label: "Failed", tone: "failed", path: cross, width: 12 },
  shut: { label: "Shut by choice", ifUsed: true, tone: "sink", path: "M22 14V50M42 14V50", width: 10 },
  narrowed: { label: "Narrowed", ifUsed: true, tone: "short", path: "M12 10 26 32 12 54M52 10 38 32 52 54", width: 8 },
  wall: { label: "Wall", ifUsed: true, tone: "short", path: "M22 7H42L57 22V42L42 57H22L7 42V22Z", width: 7 },
  valve: { label: "Valve to close", ifUsed: true, tone: "marked", path: "M7 13V51L57 13V51Z" },
  marked: { tone: "marked", path: "M32 7 57 32 32 57 7 32Z", width: 6 },
  selected: { tone: "text", path: "M7 21V7H21M43 7H57V21M57 43V57H43M21 57H7V43", width: 4 },
};

/** Classes of utilization, each from its lower bound. */
export const LOADS = [
  { from: 0, tone: "load-1", label: "0+" },
  { from: 0.5, tone: "load-2", label: "50+" },
  { from: 0.8, tone: "load-3", label: "80+" },
  { from: 1, tone: "load-4", label: "full" },
];

export const loadTone = (utilization) => LOADS.findLast(({ from }) => (utilization ?? 0) >= from).tone;

const channels = new Map();

/** One of the style sheet's colours as deck.gl takes it. */
export function rgb(tone) {
  if (!channels.has(tone)) {
    const hex = color(tone);
    channels.set(
      tone,
      [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)),
    );
  }
  return channels.get(tone);
}

/** A canvas with the named symbols side by side. */
export function paint(names) {
  const canvas = Object.assign(document.createElement("canvas"), { width: CELL * names.length, height: CELL });
  const pen = Object.assign(canvas.getContext("2d"), { lineJoin: "round", lineCap: "round" });
  for (const name of names) {
    const { path, tone, width } = SYMBOLS[name];
    const outline = new Path2D(path);
    if (name !== "arrow")
      Object.assign(pen, { strokeStyle: color("map"), lineWidth: (width ?? 0) + 7 }).stroke(outline);
    if (width) Object.assign(pen, { strokeStyle: color(tone), lineWidth: width }).stroke(outline);
    else Object.assign(pen, { fillStyle: color(tone) }).fill(outline);
    pen.translate(CELL, 0);
  }
  return canvas;
}

/** The properties that give an IconLayer these symbols. Arrows are masks, which take their edge's colour. */
export function atlas() {
  const names = Object.keys(SYMBOLS);
  const cell = (name, index) => [name, { x: index * CELL, y: 0, width: CELL, height: CELL, mask: name === "arrow" }];
  return { iconAtlas: paint(names), iconMapping: Object.fromEntries(names.map(cell)) };
}
