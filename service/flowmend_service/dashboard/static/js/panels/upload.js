// A network file, dropped anywhere on the page or chosen in the form. It is read and drawn first, and only then
// stored: as a new network, or over the one on show.

import { link, showNetwork } from "../address.js";
import { jobResult, networkPath, newToken, request } from "../api.js";
import { attempt, byId, fill } from "../dom.js";
import { csvText } from "../download.js";
import { blank } from "../mirror.js";
import { ofKind } from "../parts.js";
import { previewedRows } from "../proposal.js";
import { isPresent, may, state, update, watch } from "../state.js";
import { differences, draftParts, reading } from "./draft.js";
import { describeFile, mountFileOptions, offerOptionsOf } from "./file-options.js";

const UPLOAD_PATIENCE_SECONDS = 900;
const ROLES = { sources: "source", sinks: "sink" };

const form = byId("upload-form");
const outcome = byId("upload-outcome");
const send = byId("upload-send");
const isUpdate = () => form.elements.purpose.value === "update";

let trying = new AbortController();
/** The rows of the network that was on show, to compare a newer file with. */
let stored = null;
let token;

export function mountUpload() {
  mountFileOptions();
  watch(["access"], () => {
    byId("open-upload").hidden = !may("admin");
  });
  watch(["drafting"], () => {
    trying.abort();
    byId("upload").hidden = !state.drafting;
    document.body.classList.toggle("drafting", state.drafting);
  });
  watch(["proposed"], copyRoles);
  // The counts and warnings on show are those of the file without the chosen roles.
  byId("choose-done").addEventListener("click", () => state.drafting && tryFile());
  byId("open-upload").onclick = () => openUpload();
  byId("upload-close").onclick = () => {
    update({ drafting: false, selected: null, camera: null, placement: null });
    history.replaceState(null, "", link());
    byId("open-upload").focus();
  };
  byId("upload-choose").onclick = () => update({ choosing: "source" });
  form.onchange = ({ target }) => {
    if (target.name === "file") takeFile();
    else if (target.name !== "name") tryFile();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(byId("upload-sent"), store);
  };
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", drop);
}

function drop(event) {
  if (event.target === form.elements.nodes) return;
  event.preventDefault();
  const [file] = event.dataTransfer.files;
  if (!may("admin") || !file || state.embedded) return;
  if (!state.drafting) openUpload({ isUpdate: nameOf(file) === state.name });
  const first = new DataTransfer();
  first.items.add(file);
  form.elements.file.files = first.files;
  takeFile();
}

const nameOf = (file) => file.name.replace(/\.\w+$/, "").replace(/[^\w.-]+/g, "-");

export function openUpload({ isUpdate = false } = {}) {
  byId("networks").close();
  if (state.drafting) return;
  stored = isPresent() ? state.parts : null;
  form.reset();
  describeFile();
  fill(outcome);
  fill(byId("upload-sent"));
  fill(byId("upload-target"), state.name);
  byId("upload-purpose").hidden = !state.flow;
  form.elements.purpose.value = isUpdate ? "update" : "create";
  update({ drafting: true, selected: null, at: null, camera: null, placement: null });
  tryFile();
  form.elements.file.focus();
}

function takeFile() {
  const [file] = form.elements.file.files;
  if (file) form.elements.name.value = nameOf(file);
  describeFile(file);
  tryFile();
}

function submit(method, { isDry = false, signal } = {}) {
  const body = new FormData();
  for (const [name, value] of new FormData(form)) {
    const isOption = name !== "purpose" && (name !== "name" || !isDry);
    if (isOption && (value instanceof File ? value.name : value.trim())) body.append(name, value);
  }
  if (isDry) body.append("dry_run", "true");
  const headers = {
    Prefer: "wait=10",
    ...(!isDry && { "Idempotency-Key": `${token}-${encodeURI(body.get("name"))}` }),
  };
  const path = method === "PUT" ? networkPath(state.name) : "networks";
  return request(path, { method, body, headers, signal, seconds: UPLOAD_PATIENCE_SECONDS });
}

/** Reads the file as the form now stands, and stores nothing. */
function tryFile() {
  trying.abort();
  trying = new AbortController();
  const { signal } = trying;
  token = newToken();
  form.elements.name.disabled = form.elements.name.parentElement.hidden = isUpdate();
  Object.assign(fill(send, isUpdate() ? "Apply these differences" : "Create network"), { disabled: true });
  fill(byId("upload-sent"));
  if (form.elements.file.files.length === 0) return;
  attempt(outcome, async () => {
    let draft = await submit("POST", { isDry: true, signal }).catch(clearMap);
    // Which options apply is known only now, and one of them has a default of the page's own.
    if (offerOptionsOf(draft.format)) draft = await submit("POST", { isDry: true, signal });
    const { choosing } = state;
    update({ ...blank(), network: draft, parts: draftParts(draft) });
    update({ choosing });
    if (!isUpdate()) {
      send.disabled = false;
      return reading(draft);
    }
    const job = await submit("PUT", { isDry: true, signal });
    const result = await jobResult(job, { signal });
    const touched = (kind) => ofKind(kind, [...result.added[`${kind}s`], ...result.changed[`${kind}s`]]);
    update({ marked: [...touched("edge"), ...touched("node")].map((part) => ({ ...part, isUnranked: true })) });
    send.disabled = false;
    return [
      differences(result, stored),
      reading({ ...draft, warnings: [...new Set([...draft.warnings, ...job.warnings])] }),
    ];
  });
}

function clearMap(error) {
  if (error.name !== "AbortError") update(blank());
  throw error;
}

/** Writes the sources and sinks that have been chosen on the map into the form. */
function copyRoles() {
  if (!state.drafting || !state.parts || !state.choosing) return;
  const rows = ofKind("node", state.parts.node.keys()).map(previewedRows());
  for (const [field, role] of Object.entries(ROLES)) {
    const ids = rows.filter(({ kind }) => kind === role).map(({ id }) => csvText(id));
    form.elements[field].value = ids.join(",");
  }
  token = newToken();
  // What differs has to be worked out again before it can be applied.
  if (isUpdate() && state.proposed.length > 0) tryFile();
}

async function store() {
  send.disabled = true;
  try {
    const reply = await submit(isUpdate() ? "PUT" : "POST");
    await jobResult(reply.job ?? reply);
    const name = isUpdate() ? state.name : reply.name;
    update({ name, drafting: false, selected: null, view: "now" });
    showNetwork(name);
    byId("search").focus();
  } finally {
    send.disabled = false;
  }
}
