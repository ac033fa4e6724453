// The base map, if the operator has set one: Web Mercator tiles, as plain pictures behind the canvas.

import { byId, el, fill } from "../dom.js";
import { setup } from "../setup.js";

const TILE_PIXELS = 256;
const LAST_LEVEL = 18;
const EQUATOR = 2 * Math.PI;

/** The pictures on show, by address. */
let shown = new Map();

export function drawBaseMap({ placement, frame }, { viewport, zoom }) {
  const isOn = setup.tiles && placement === "geographic";
  fill(byId("tile-credit"), isOn && setup.tiles.credit);
  if (!isOn) return;
  const worldPixels = EQUATOR * frame.factor * 2 ** zoom;
  const level = Math.min(LAST_LEVEL, Math.max(0, Math.round(Math.log2(worldPixels / TILE_PIXELS))));
  const side = worldPixels / 2 ** level;
  const [west, north] = viewport.project(
    [-Math.PI, Math.PI].map((place, axis) => (place - frame.origin[axis]) * frame.factor),
  );
  const across = (start, length) => {
    const [first, last] = [
      Math.max(0, Math.floor(-start / side)),
      Math.min(2 ** level, Math.ceil((length - start) / side)),
    ];
    return Array.from({ length: last - first }, (_, index) => first + index);
  };

  const wanted = new Map();
  for (const x of across(west, viewport.width)) {
    for (const y of across(north, viewport.height)) {
      const src = setup.tiles.url.replace(/\{([zxy])\}/g, (_, axis) => ({ z: level, x, y })[axis]);
      // Public tile servers want to know which site is asking. They are told its origin and no more.
      const tile = shown.get(src) ?? el("img", { referrerPolicy: "origin", alt: "", src });
      Object.assign(tile.style, { left: `${west + x * side}px`, top: `${north + y * side}px`, width: `${side}px` });
      wanted.set(src, tile);
    }
  }
  shown = wanted;
  fill(byId("tiles"), [...wanted.values()]);
}
