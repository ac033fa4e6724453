// Building the page from values. A string becomes a text node, never markup.

export const byId = (id) => document.getElementById(id);

/** `el("td.number", {title: "x"}, children...)`. Properties are optional; null and false children are left out. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  if (children[0]?.constructor === Object) Object.assign(element, children.shift());
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export function button(selector, label, onclick) {
  return el(`button${selector}`, { type: "button", onclick }, label);
}

/** A button that shows only a sign, and tells a screen reader its `meaning`. */
export function signButton(sign, meaning, onclick) {
  return Object.assign(button(".quiet.sign", sign, onclick), { ariaLabel: meaning, title: meaning });
}

/** A button that asks for a file, and hands it to `take`. */
export function fileButton(label, take) {
  const input = el("input", { type: "file" });
  input.onchange = () => {
    const [file] = input.files;
    input.value = "";
    if (file) take(file);
  };
  return el("label.file", label, input);
}

/** Runs `work`, and shows in `outcome` what it resolves to, or what went wrong. */
export async function attempt(outcome, work) {
  fill(outcome, el("p.hint", "Working…"));
  try {
    fill(outcome, await work());
  } catch (error) {
    if (error.name !== "AbortError") fill(outcome, problem(error));
  }
}

/** The end of a warning that names the API's parameters, which are of no use on this page. */
const ADVICE_TO_PROGRAMS = /; (ask again with|to count on) [^;]*$/;

/** What was assumed or left open, if anything. */
export function assumptions(warnings = [], title = "Assumed") {
  const items = warnings.map((text) => el("li", text.replace(ADVICE_TO_PROGRAMS, "")));
  return items.length > 0 && el("div.problem.mild", el("b", title), el("ul", items));
}

/** A table whose first column names the row and whose others hold figures. */
export function table(headings, rows) {
  const head = headings.map((heading) => el(heading ? "th" : "td", heading));
  const body = rows.map((cells) => cells.map((cell) => el("td", cell)));
  return el("table", el("thead", el("tr", head)), el("tbody", ...body.map((cells) => el("tr", cells))));
}

/** A list of `[name, value]` pairs, without those that have no value. */
export function facts(pairs) {
  const given = pairs.filter(([, value]) => value != null && value !== false);
  return el("dl.facts", ...given.map(([name, value]) => [el("dt", name), el("dd", value)]));
}

/** A bar filled between two shares of its length. It repeats a figure that stands beside it. */
export function bar(end, tone = "plain", start = 0) {
  const level = el(`span.level.${tone}`);
  Object.assign(level.style, { left: `${100 * start}%`, width: `${100 * (end - start) || 0}%` });
  return el("span.bar", { ariaHidden: "true" }, level);
}

const FAULTS_SHOWN = 20;

/** An error with each of its faults, by the user's own line or id. */
export function problem(error) {
  const faults = error.faults ?? [];
  const lines = (some) => el("ul", ...some.map((fault) => el("li", faultText(fault))));
  const rest = faults.slice(FAULTS_SHOWN);
  return el(
    error.status === 0 ? "div.problem.unanswered" : "div.problem",
    { role: "alert" },
    el("p", error.message),
    faults.length > 0 && lines(faults.slice(0, FAULTS_SHOWN)),
    rest.length > 0 && el("details", el("summary", `${rest.length} more`), lines(rest)),
  );
}

function faultText({ line, edge_id, node_id, item, field, detail }) {
  const part = edge_id ? `edge ${edge_id}` : node_id && `node ${node_id}`;
  const place = [line && `line ${line}`, part || item].filter(Boolean).join(", ");
  return [place && `${place}:`, field, detail].filter(Boolean).join(" ");
}

/** The value of one of the style sheet's colours, for canvases. */
export function color(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** Pixels in a rem. The style sheet grows it with the screen, and canvases follow. */
export function rem() {
  return Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
}
