// The options for reading a file. The service lists them, and the form shows those that suit the file's format.

import { byId, el, fill, table } from "../dom.js";
import { setup } from "../setup.js";

const SAMPLE_BYTES = 20_000;
const SAMPLE_ROWS = 3;
const FORMAT_BY_ENDING = { inp: "epanet", csv: "csv", tsv: "csv", xlsx: "xlsx" };

const { elements } = byId("upload-form");

export function mountFileOptions() {
  const others = setup.file_options.filter(({ name }) => !elements[name]);
  const field = ({ name, help }) => {
    const input = el("input", { name, title: help, placeholder: help });
    if (name.endsWith("_column")) input.setAttribute("list", "column-names");
    return el("label", name[0].toUpperCase() + name.slice(1).replaceAll("_", " "), input);
  };
  fill(byId("upload-options"), others.map(field));
}

/** Shows the options of this format, or with none, all but EPANET's. Returns whether that changes what is sent. */
export function offerOptionsOf(format) {
  let isChanged = false;
  for (const { name, formats } of setup.file_options.filter(({ name }) => name !== "name")) {
    const input = elements[name];
    const isOff = format ? !formats.includes(format) : String(formats) === "epanet";
    isChanged ||= input.disabled !== isOff && input.value !== "";
    input.disabled = input.closest("label").hidden = isOff;
  }
  return isChanged;
}

export async function describeFile(file) {
  const format = FORMAT_BY_ENDING[file?.name.split(".").at(-1).toLowerCase()];
  fill(byId("upload-file"), file?.name ?? "Drop a file here, or choose one");
  offerOptionsOf(format);
  const [columns = [], ...rows] = format === "csv" ? await firstRows(file) : [];
  fill(byId("upload-sample"), columns.length > 0 && table(columns, rows));
  fill(byId("column-names"), ...columns.map((value) => el("option", { value })));
}

/** A rough look at the top of a table, to choose columns by. The service's reader has the last word. */
async function firstRows(file) {
  const lines = (await file.slice(0, SAMPLE_BYTES).text()).split(/\r\n?|\n/).filter(Boolean);
  const fieldsBy = (separator) => lines[0]?.split(separator).length;
  const [separator] = [",", ";", "\t"].sort((one, other) => fieldsBy(other) - fieldsBy(one));
  const outsideQuotes = new RegExp(`${separator}(?=(?:[^"]*"[^"]*")*[^"]*$)`);
  const unquote = (cell) => cell.trim().replace(/^"(.*)"$/, "$1");
  return lines.slice(0, 1 + SAMPLE_ROWS).map((line) => line.split(outsideQuotes).map(unquote));
}
