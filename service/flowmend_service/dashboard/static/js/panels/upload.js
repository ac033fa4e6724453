// Creating a network from a file, dropped anywhere on the page or chosen in the dialog.

import { jobResult, request } from "../api.js";
import { button, byId, el, fill, problem, table } from "../dom.js";
import { amount, count } from "../format.js";
import { may, watch } from "../state.js";
import { showNetwork } from "./networks.js";

const UPLOAD_PATIENCE_SECONDS = 900;
const SAMPLE_BYTES = 20_000;
const SAMPLE_ROWS = 3;

const form = byId("upload-form");
const outcome = byId("upload-outcome");

export function mountUpload() {
  watch(["access"], () => {
    byId("open-upload").hidden = !may("admin");
  });
  byId("open-upload").onclick = openDialog;
  form.elements.file.onchange = describeFile;
  form.onsubmit = send;
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (event.target === form.elements.nodes) return;
    event.preventDefault();
    if (!may("admin") || event.dataTransfer.files.length === 0) return;
    openDialog();
    const first = new DataTransfer();
    first.items.add(event.dataTransfer.files[0]);
    form.elements.file.files = first.files;
    describeFile();
  });
}

function openDialog() {
  form.hidden = false;
  fill(outcome);
  byId("networks").close();
  byId("upload").showModal();
}

async function describeFile() {
  const [file] = form.elements.file.files;
  fill(outcome);
  fill(byId("upload-file"), file?.name ?? "Drop a file here, or choose one");
  if (file) form.elements.name.value = file.name.replace(/\.\w+$/, "").replace(/[^\w.-]+/g, "-");
  const [columns = [], ...rows] = file && /\.(csv|tsv)$/i.test(file.name) ? await firstRows(file) : [];
  fill(byId("upload-sample"), columns.length > 0 && table(columns, rows));
  fill(byId("column-names"), ...columns.map((value) => el("option", { value })));
  byId("upload-columns").open = columns.length > 0;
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

async function send(event) {
  event.preventDefault();
  if (form.elements.file.files.length === 0) return fill(outcome, problem(new Error("Choose a file first.")));
  const body = new FormData();
  for (const [name, value] of new FormData(form)) {
    if (value instanceof File ? value.name : value.trim()) body.append(name, value);
  }
  byId("upload-send").disabled = true;
  fill(outcome, el("p.hint", "Reading and solving…"));
  try {
    const options = { method: "POST", body, headers: { Prefer: "wait=10" }, seconds: UPLOAD_PATIENCE_SECONDS };
    const network = await request("networks", options);
    welcome(network, await jobResult(network.job));
  } catch (error) {
    fill(outcome, problem(error)).scrollIntoView({ block: "nearest" });
  }
  byId("upload-send").disabled = false;
}

function welcome({ name, node_count, edge_count, unit, warnings }, { max_flow }) {
  form.reset();
  form.hidden = true;
  describeFile();
  const size = `${count(node_count, "node")} and ${count(edge_count, "edge")}`;
  const assumptions = el("ul", ...warnings.map((warning) => el("li", warning)));
  fill(
    outcome,
    el("p", "Created ", el("b", name), ` with ${size}. It carries `, el("b", `${amount(max_flow)} ${unit ?? ""}`)),
    warnings.length > 0 && el("div.problem.mild", el("p", "Assumed or skipped while reading:"), assumptions),
    button(".primary", "Show it", () => byId("upload").close()),
  );
  showNetwork(name);
}
