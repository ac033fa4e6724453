// Saving files. They are fetched here and not linked to, because a link cannot send a key.

import { open, unanswered } from "./api.js";
import { el } from "./dom.js";

const KEPT_SECONDS = 60;

function save(name, blob) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 1000 * KEPT_SECONDS);
}

export async function saveReply(path, query) {
  const response = await open(path, { query });
  const [, name] = response.headers.get("Content-Disposition").split("''");
  save(decodeURIComponent(name), await response.blob().catch(unanswered));
}

/** The byte order mark tells Excel that it is UTF-8. */
export function saveTable(name, rows) {
  const lines = rows.map((row) => `${row.map(cell).join(",")}\r\n`);
  save(`${name}.csv`, new Blob(["\ufeff", ...lines], { type: "text/csv" }));
}

/** Text that a spreadsheet would run as a formula gets an apostrophe first. */
function cell(value) {
  if (typeof value !== "string") return value === Infinity ? "unlimited" : (value ?? "");
  return csvText(/^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value);
}

export const csvText = (text) => (/[",;\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
