// The network's unit in words. It is only a label, so one that is not recognised is shown as it is.

import { amount } from "./format.js";
import { state } from "./state.js";

const EPANET = {
  CFS: "ft³/s",
  GPM: "US gal/min",
  MGD: "million US gal/d",
  IMGD: "million imp. gal/d",
  AFD: "acre-ft/d",
  LPS: "L/s",
  LPM: "L/min",
  MLD: "ML/d",
  CMH: "m³/h",
  CMD: "m³/d",
  CMS: "m³/s",
};
const IN_AN_HOUR = { s: 3600, min: 60, h: 1, hour: 1, d: 1 / 24, day: 1 / 24 };

export function unitName(unit = state.network?.unit) {
  if (Object.hasOwn(EPANET, unit)) return EPANET[unit];
  return (unit ?? "")
    .replace(/^1000 ?(?=\D)/, "thousand ")
    .replace(/^(?=\d)/, "× ")
    .replace(/\bm3\b/, "m³");
}

export const withUnit = (value, unit) => (value == null ? "unlimited" : `${amount(value)} ${unitName(unit)}`.trim());

/** The API counts volumes in flow times hours. 48 of them are 2 GWh where the flow is in GWh/d. */
export function volume(value, unit) {
  const [, quantity, period] = unitName(unit).match(/^(.+?)\s*\/\s*(s|min|h|hour|d|day)$/) ?? [];
  return period
    ? `${amount(value * IN_AN_HOUR[period])} ${quantity}`
    : `a flow of ${withUnit(value, unit)} for an hour`;
}
