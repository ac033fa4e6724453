// The network itself: what was assumed in reading it, tables that add to it, downloads and links.

import { link } from "../address.js";
import { jobResult, networkPath, startJob } from "../api.js";
import { assumptions, attempt, button, byId, el, fileButton, fill } from "../dom.js";
import { saveReply } from "../download.js";
import { count } from "../format.js";
import { propose } from "../proposal.js";
import { setup } from "../setup.js";
import { may, state, update, watch } from "../state.js";
import { openTable } from "./listing.js";
import { openUpload } from "./upload.js";

const FORMAT_NAMES = {
  json: "Flowmend JSON",
  csv: "Edge table, CSV",
  "nodes-csv": "Node table, CSV",
  geojson: "GeoJSON",
  graphml: "GraphML",
  gpkg: "GeoPackage",
  shapefile: "Shapefiles",
};

const outcome = byId("data-outcome");

export function mountData() {
  const format = fill(
    byId("export-format"),
    ...setup.export_formats.map((value) => el("option", { value }, FORMAT_NAMES[value] ?? value)),
  );
  byId("export").onclick = () =>
    attempt(byId("export-outcome"), () =>
      saveReply(networkPath(state.name, "export"), { format: format.value, revision: state.flow.revision }),
    );
  for (const [id, embedded] of Object.entries({ "page-link": false, "map-link": true })) {
    byId(id).onfocus = () => byId(id).select();
    watch(["name", "selected", "view", "at", "camera", "placement"], () => {
      byId(id).value = link({ embedded });
    });
  }
  watch(["access"], () =>
    fill(
      byId("data-actions"),
      button("", "Choose sources and sinks…", () => update({ choosing: "source" })),
      fileButton("Priorities or events from a table…", (file) => attempt(outcome, () => tryTable(file))),
      may("admin") && fileButton("Valves from a table…", (file) => attempt(outcome, () => replaceValves(file))),
      may("admin") && button("", "Update from a newer file…", () => openUpload({ isUpdate: true })),
    ),
  );
  watch(["network"], () => fill(outcome));
  watch(["network", "valves"], () => fill(byId("data-about"), state.flow && about()));
}

function about() {
  const { network, valves } = state;
  const columns = ["id", "edge", "node"].map((field) => ({ heading: field, value: (valve) => valve[field] }));
  const list = button(".link", count(valves.size, "valve"), () => openTable("Valves", columns, [...valves.values()]));
  return [
    el("p", "It has ", valves.size ? list : "no valves", "."),
    assumptions(network.warnings, "Assumed or skipped when it was first read"),
  ];
}

async function replaceValves(body) {
  const { size } = state.valves;
  if (size > 0 && !confirm(`Replace all ${count(size, "valve")} with those in this table?`)) return null;
  const job = await startJob(networkPath(state.name, "valves"), undefined, { method: "PUT", body });
  await jobResult(job);
  return [el("p", "The valves are stored."), assumptions(job.warnings)];
}

/** The service reads the table, and its events join the preview. */
async function tryTable(file) {
  const job = await startJob(networkPath(state.name, "what-if"), undefined, { body: await withTypes(file) });
  propose(job.events);
  return assumptions(job.warnings);
}

/** A CSV file with no column `type` is a list of updates. It is changed as bytes, so that its encoding stays. */
async function withTypes(file) {
  const bytes = Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join("");
  const [, mark, text] = bytes.match(/^(\xef\xbb\xbf|)(.*)$/s);
  const [head = ""] = text.match(/(?:"[^"]*"|[^"\r\n])+/g) ?? [];
  const separator = head.match(/[,;\t]/)?.[0];
  if (!/\.(csv|tsv|txt)$/i.test(file.name) || !separator || /\btype\b|\0/i.test(head)) return file;
  const isBlank = (row) => row.replaceAll(separator, "").trim() === "";
  const typed = (row) => `${row === head ? "type" : isBlank(row) ? "" : "update"}${separator}${row}`;
  const whole = mark + text.replace(/(?:"[^"]*"|[^"\r\n])+/g, typed);
  return new Blob([Uint8Array.from(whole, (character) => character.charCodeAt(0))]);
}
