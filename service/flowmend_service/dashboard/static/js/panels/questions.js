// The analyses, each folded under the question that it answers. Opening one runs it.

import { ask } from "../api.js";
import { assumptions, button, byId, el, fill, problem } from "../dom.js";
import { percent } from "../format.js";
import { state, update, watch } from "../state.js";
import { ANALYSES, hasStocks, MOST_MARKED } from "./analyses.js";

export function mountQuestions() {
  let questions = [];
  const mark = () => {
    const open = questions.find(({ element, analysis }) => element.open && analysis.view === state.view);
    update({ marked: open?.marked ?? [] });
  };
  watch(["network"], () => {
    for (const question of questions) question.abandon();
    questions = ANALYSES.map((analysis) => new Question(analysis, mark));
    for (const [view, some] of Map.groupBy(questions, ({ analysis }) => analysis.view)) {
      fill(byId(`questions-${view}`), ...some.map(({ element }) => element));
    }
  });
  watch(["view"], () => state.drafting || mark());
  watch(["flow"], () => {
    for (const question of questions) question.refresh();
  });
}

class Question {
  /** The parts that the result points at. */
  marked = [];
  #onChange;
  #revision = null;
  #running = null;
  #age = el("p.hint");
  #output = el("div.stack");
  #stocks = el("label.check", el("input", { type: "checkbox", name: "without_stocks" }), "With tanks and stores empty");

  constructor(analysis, onChange) {
    this.analysis = analysis;
    this.#onChange = onChange;
    const fields = analysis.fields && el("div.fields.three", analysis.fields.map(field));
    const form = el(
      "form.stack",
      fields,
      analysis.type !== "endurance" && this.#stocks,
      el("div.row", el("button", "Run"), this.#age),
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      this.#run(parameters(form));
    };
    const body = el("div.stack", form, this.#output);
    this.element = el("details.question", { name: analysis.view }, el("summary", analysis.question), body);
    this.element.ontoggle = () => {
      const isCurrent = this.#running || this.#revision === state.flow?.revision;
      if (this.element.open && !isCurrent && !analysis.waits) form.requestSubmit();
      onChange();
    };
  }

  abandon() {
    this.#running?.abort();
    this.#running = null;
  }

  refresh() {
    const isOld = this.#revision != null && this.#revision < state.flow?.revision;
    const remark = isOld ? "; the network has changed since." : "";
    fill(this.#age, this.#revision != null && `For revision ${this.#revision}${remark}`);
    this.#age.classList.toggle("loss", isOld);
    this.element.hidden = !state.flow || this.analysis.applies?.() === false;
    this.#stocks.hidden = this.element.hidden || !hasStocks();
  }

  async #run(given) {
    this.abandon();
    this.#running = new AbortController();
    const { signal } = this.#running;
    const { type, fixed, present, marks = ({ items }) => items.slice(0, MOST_MARKED) } = this.analysis;
    const progress = el("progress", { max: 1, ariaLabel: "Progress" });
    const words = el("span.hint", "Starting");
    const onProgress = (job) => {
      progress.value = job.progress ?? 0;
      fill(words, job.status === "queued" ? "Waiting for a worker" : percent(progress.value));
    };
    const cancel = button("", "Cancel", () => this.#end(null, [], el("p.hint", "The analysis was cancelled.")));
    this.#show(null, [], el("div.row", progress, words, cancel));
    try {
      const result = await ask("analyses", { type, ...fixed, ...given }, { signal, onProgress });
      this.#end(result.revision, marks(result), [present(result), assumptions(result.warnings)]);
    } catch (error) {
      if (!signal.aborted) this.#end(null, [], problem(error));
    }
  }

  #end(revision, parts, view) {
    this.abandon();
    this.#show(revision, parts, view);
  }

  #show(revision, parts, view) {
    this.#revision = revision;
    this.marked = parts;
    this.refresh();
    fill(this.#output, view);
    this.#onChange();
  }
}

function field({ label, choices, ...properties }) {
  const options = choices?.map((value) => el("option", { value }, value));
  const input = options ? el("select", properties, options) : el("input", { type: "number", ...properties });
  return el("label", label, input);
}

function parameters(form) {
  const given = [...form.elements].filter(({ name, value }) => name && value !== "");
  const read = ({ type, value, checked }) => ({ number: Number(value), checkbox: checked })[type] ?? value;
  return Object.fromEntries(given.map((input) => [input.name, read(input)]));
}
