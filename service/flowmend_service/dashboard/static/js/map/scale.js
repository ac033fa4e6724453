// The scale bar. Plain coordinates have no known unit, and an automatic layout has no scale at all.

import { byId, fill, rem } from "../dom.js";
import { amount } from "../format.js";

const EARTH_RADIUS_METRES = 6_371_000;
const LONGEST_REM = 7;

export function drawScale({ placement, frame }, { target, zoom }) {
  if (placement === "automatic") return;
  const isEarth = placement === "geographic";
  // Mercator stretches distances by the secant of the latitude, which is the hyperbolic cosine of its y.
  const stretch = isEarth ? Math.cosh(frame.origin[1] + target[1] / frame.factor) / EARTH_RADIUS_METRES : 1;
  const pixelsPerUnit = stretch * frame.factor * 2 ** zoom;
  const most = (LONGEST_REM * rem()) / pixelsPerUnit;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  const distance = length < 1000 ? `${amount(length)} m` : `${amount(length / 1000)} km`;
  fill(byId("scale"), isEarth ? distance : `${amount(length)} units`).style.width = `${length * pixelsPerUnit}px`;
}
