// A list of any length: its first rows in place, and all of it in a dialog that sorts, filters and saves.
//
// A column has a `heading` and `value(item)`, by which it is sorted and saved. `show(item)` may word the value.
// With `extra` it appears only in the dialog, and with no heading only in place.

import { button, byId, el, fill, table } from "../dom.js";
import { saveTable } from "../download.js";
import { amount } from "../format.js";
import { partLink, partLinks } from "../parts.js";
import { state } from "../state.js";

const ROWS_AT_A_TIME = 200;

const alphabet = new Intl.Collator("en", { numeric: true });

/** The column that names a part and leads to it. */
export const partColumn = (heading, show = partLink) => ({ heading, value: ({ id }) => id, show });

/** A column of limits, where null is unlimited. */
export const limitColumn = (heading, limit, more) => ({ heading, value: (item) => limit(item) ?? Infinity, ...more });

export function listing(title, columns, items, first = 8) {
  const brief = columns.filter(({ extra }) => !extra);
  const whole = columns.filter(({ heading }) => heading);
  const label = items.length > first ? `All ${amount(items.length)}…` : "Sort or save…";
  const more = button(".link.more", label, () => openTable(title, whole, items));
  more.ariaLabel = `${label} ${title}`;
  const headings = brief.map(({ heading }) => heading);
  return el("div.listing", table(headings, cells(brief, items.slice(0, first))), more);
}

/** A few parts as links in a line of text, and a way to the rest. */
export function partsBriefly(title, parts, first = 3) {
  const columns = [partColumn("Part"), { heading: "Kind", value: ({ kind }) => kind }];
  const all = () => button(".link", `all ${amount(parts.length)}…`, () => openTable(title, columns, parts));
  return el("span", partLinks(parts.slice(0, first)), parts.length > first && [", ", all()]);
}

function cells(columns, items) {
  return items.map((item) => columns.map(({ show, value }) => (show ? show(item) : plain(value(item)))));
}

function plain(value) {
  if (typeof value !== "number") return value ?? "–";
  return amount(value === Infinity ? null : value);
}

export function openTable(title, columns, items) {
  const dialog = byId("table");
  const filter = Object.assign(byId("table-filter"), { value: "" });
  let [sorted, order, shown] = [items, null, ROWS_AT_A_TIME];

  const matching = () => {
    const wanted = filter.value.trim().toLowerCase();
    const holds = (item) => columns.some(({ value }) => `${value(item) ?? ""}`.toLowerCase().includes(wanted));
    return wanted ? sorted.filter(holds) : sorted;
  };
  const sortBy = (column) => {
    order = { column, sign: order?.column === column ? -order.sign : 1 };
    sorted = items.toSorted((one, other) => order.sign * compare(column.value(one), column.value(other)));
    render();
  };
  const sorters = columns.map((column) => button(".link", column.heading, () => sortBy(column)));
  const whole = table(sorters, []);
  const render = () => {
    const found = matching();
    const rows = cells(columns, found.slice(0, shown)).map((row) => el("tr", ...row.map((cell) => el("td", cell))));
    fill(whole.tBodies[0], rows);
    for (const [index, sorter] of sorters.entries()) {
      sorter.parentElement.ariaSort = order?.column === columns[index] ? DIRECTIONS[order.sign] : null;
    }
    fill(byId("table-count"), `${amount(rows.length)} of ${amount(found.length)}`);
    byId("table-more").hidden = rows.length === found.length;
  };

  filter.oninput = render;
  byId("table-more").onclick = () => {
    shown *= 2;
    render();
  };
  byId("table-save").onclick = () => {
    const rows = matching().map((item) => columns.map(({ value }) => value(item)));
    const name = `${state.network?.name ?? "network"}-${title.toLowerCase().replaceAll(" ", "-")}`;
    saveTable(name, [columns.map(({ heading }) => heading), ...rows]);
  };
  // Captured, so that the dialog has given the focus back before a link moves it to its part.
  whole.tBodies[0].addEventListener("click", ({ target }) => target.closest("button") && dialog.close(), true);
  fill(byId("table-title"), title);
  fill(byId("table-rows"), whole);
  render();
  dialog.showModal();
}

const DIRECTIONS = { 1: "ascending", "-1": "descending" };

/** What has no value comes last. */
function compare(one, other) {
  if (one == null || other == null) return (one == null) - (other == null);
  return typeof one === "string" ? alphabet.compare(one, other) : (one > other) - (one < other);
}
