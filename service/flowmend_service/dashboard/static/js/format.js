// Figures and times in words. The page rounds for reading; the API holds every digit.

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
  const [value, step] = [100 * share, 10 ** -digits];
  if (value > 0 && value < step) return `<${step.toFixed(digits)}%`;
  if (value < 100 && value > 100 - step) return `>${(100 - step).toFixed(digits)}%`;
  return `${value.toFixed(digits)}%`;
}

/** A typed limit as the API takes it: as text, which keeps every digit. Commas go only where this page puts them. */
export function typedLimit(text) {
  const typed = text.trim();
  if (typed.toLowerCase() === "unlimited") return null;
  return /^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(typed) ? typed.replaceAll(",", "") : typed;
}

/** The time of day, with the date unless it is today. */
export function clock(moment) {
  const date = new Date(moment);
  const time = date.toLocaleTimeString([], { hourCycle: "h23" });
  if (date.toDateString() === new Date().toDateString()) return time;
  return `${date.toLocaleDateString([], { month: "short", day: "numeric" })} ${time}`;
}

/** A moment in full. The month is a word, so that it cannot be taken for the day. */
export function dateAndTime(moment) {
  return new Date(moment).toLocaleString([], { dateStyle: "medium", timeStyle: "medium", hourCycle: "h23" });
}

/** A day and a time to the minute, for what is planned. */
export function dayAndTime(moment) {
  const options = { weekday: "short", month: "short", day: "numeric", hour: "2-digit", minute: "2-digit" };
  return new Date(moment).toLocaleString([], { ...options, hourCycle: "h23" });
}

/** The value of a `datetime-local` input, to the minute. */
export function localInput(moment) {
  const date = new Date(moment);
  return new Date(date - 60_000 * date.getTimezoneOffset()).toISOString().slice(0, 16);
}
