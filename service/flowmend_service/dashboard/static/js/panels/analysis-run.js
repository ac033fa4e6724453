// One analysis's tab: its parameters, its progress and its latest result.

import { jobResult, networkPath, request, startJob } from "../api.js";
import { button, el, fill, problem } from "../dom.js";
import { percent } from "../format.js";
import { state } from "../state.js";

export class AnalysisRun {
  /** The parts that the result points at. */
  marked = [];
  #onResult;
  #revision = null;
  #abandoned = new AbortController();
  #start = el("button.primary", "Run");
  #age = el("p.hint");
  #output = el("div.stack");

  constructor(analysis, onResult) {
    this.analysis = analysis;
    this.#onResult = onResult;
    const onsubmit = (event) => {
      event.preventDefault();
      this.#run(parameters(event.target));
    };
    const fields = analysis.fields.length > 0 && el("div.fields.three", analysis.fields.map(field));
    const form = el("form.stack", { onsubmit }, fields, el("div.row", this.#start, this.#age));
    this.element = el("div.stack", el("p", analysis.question), form, this.#output);
  }

  abandon() {
    this.#abandoned.abort();
  }

  noteAge() {
    const isOld = this.#revision != null && this.#revision < state.flow?.revision;
    const remark = isOld ? "; the network has changed since." : "";
    fill(this.#age, this.#revision != null && `For revision ${this.#revision}${remark}`).classList.toggle(
      "loss",
      isOld,
    );
  }

  async #run(given) {
    const { signal } = this.#abandoned;
    const { type, fixed, present } = this.analysis;
    const asked = { type, ...fixed, ...given };
    const progress = el("progress", { max: 1, ariaLabel: "Progress" });
    const words = el("span.hint", "Starting");
    const cancel = Object.assign(button("", "Cancel"), { disabled: true });
    const onProgress = (job) => {
      progress.value = job.progress ?? 0;
      fill(words, job.status === "queued" ? "Waiting for a worker" : percent(progress.value));
      cancel.disabled = false;
      cancel.onclick = () =>
        request(`jobs/${job.id}`, { method: "DELETE" }).catch((error) => this.#output.append(problem(error)));
    };
    this.#start.disabled = true;
    this.#show(null, [], el("div.row", progress, words, cancel));
    try {
      const job = await startJob(networkPath(state.name, "analyses"), asked, { signal });
      const result = await jobResult(job, { signal, onProgress });
      this.#show(result.revision, result.items, present(result));
    } catch (error) {
      if (!signal.aborted) this.#show(null, [], problem(error));
    }
    this.#start.disabled = false;
  }

  #show(revision, parts, view) {
    this.#revision = revision;
    this.marked = parts;
    this.noteAge();
    fill(this.#output, view);
    this.#onResult();
  }
}

function field({ label, choices, ...properties }) {
  const options = choices?.map((value) => el("option", { value }, value));
  const input = options ? el("select", properties, options) : el("input", { type: "number", ...properties });
  return el("label", label, input);
}

function parameters(form) {
  const given = [...form.elements].filter(({ name, value }) => name && value !== "");
  return Object.fromEntries(given.map(({ name, type, value }) => [name, type === "number" ? Number(value) : value]));
}
