// Figures and events in words. The page rounds for reading; the API holds every digit.

const rounded = new Intl.NumberFormat("en", {
  maximumFractionDigits: 1,
  maximumSignificantDigits: 4,
  roundingPriority: "morePrecision",
});
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });

export const amount = (value) => (value == null ? "unlimited" : rounded.format(value));
export const short = (value) => (Math.abs(value) < 10_000 ? rounded : compact).format(value);
export const signed = (value) => `${value < 0 ? "−" : "+"}${amount(Math.abs(value))}`;
export const hours = (value) => `${amount(value)} h`;
export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** Never rounds to 0% or 100%, which on this page mean none and all. */
export function percent(share, digits = 0) {
  const step = 10 ** -digits;
  const value = share > 0 && share < 1 ? Math.min(Math.max(100 * share, step), 100 - step) : 100 * share;
  return `${value.toFixed(digits)}%`;
}

/** The time of day, with the date unless it is today. */
export function clock(moment) {
  const date = new Date(moment);
  const time = date.toLocaleTimeString([], { hourCycle: "h23" });
  if (date.toDateString() === new Date().toDateString()) return time;
  return `${date.toLocaleDateString([], { month: "short", day: "numeric" })} ${time}`;
}

export function duration(seconds) {
  if (seconds < 0.001) return `${Math.ceil(seconds * 1e6)} µs`;
  return seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(1)} s`;
}

/** The part that an event is about, as `{kind, id}`. A new edge may have no id yet. */
export function subject(event) {
  const kind = event.edge != null || event.type === "add_edge" ? "edge" : "node";
  return { kind, id: String(event[kind] ?? event.id ?? `${event.from}-${event.to}`) };
}

/** What happened to that part. */
export function predicate(event) {
  switch (event.type) {
    case "fail":
      return "failed";
    case "repair":
      return "repaired";
    case "remove_edge":
      return "removed";
    case "add_edge":
    case "add_node":
      return "added";
    default: {
      const limit = event.type.replace("set_", "");
      return `${limit} set to ${amount(event[limit])}`;
    }
  }
}
