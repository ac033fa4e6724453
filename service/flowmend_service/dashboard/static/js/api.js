// Requests to the public API. Addresses are relative, so the page also works below a proxy's path.

import { state, update } from "./state.js";

const KEY_NAME = "flowmend-key";
const PATIENCE_SECONDS = 60;
const PAGE_ROWS = 10_000;
const IDS_IN_A_REQUEST = 100;

/** A reply that is not a success, or with status 0, no reply. */
export class ApiError extends Error {
  constructor(status, problem) {
    const faults = problem.errors ?? [];
    super(faults.length ? problem.title : (problem.detail ?? problem.title));
    Object.assign(this, { status, faults });
  }
}

export const storedKey = () => sessionStorage.getItem(KEY_NAME) ?? localStorage.getItem(KEY_NAME);

/** Keeps the key for this tab, or with `remember` for this browser. With no key, forgets it. */
export function storeKey(key, remember) {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(KEY_NAME);
  if (key) (remember ? localStorage : sessionStorage).setItem(KEY_NAME, key);
}

export const networkPath = (name, route) => `networks/${encodeURIComponent(name)}${route ? `/${route}` : ""}`;

/** Resolves to a successful Response, whose body is still to be read. */
export async function open(path, { query = {}, json, headers = {}, ...init } = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values ?? []].flat().map((value) => [name, value]));
  const search = new URLSearchParams(pairs).toString();
  const key = storedKey();
  const response = await fetch(`v1/${path}${search && `?${search}`}`, {
    method: json ? "POST" : "GET",
    body: json && JSON.stringify(json),
    headers: {
      ...(key && { Authorization: `Bearer ${key}` }),
      ...(json && { "Content-Type": "application/json" }),
      ...headers,
    },
    cache: "no-store",
    ...init,
  }).catch(unanswered);
  update({ answering: true });
  if (response.ok) return response;
  if (response.status === 401) update({ locked: true, access: null });
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, { title: `The service answered ${response.status}.`, ...problem });
}

export function unanswered(error) {
  if (error.name === "AbortError") throw error;
  update({ answering: false });
  throw new ApiError(0, { title: "The service does not answer." });
}

export async function request(path, { signal, seconds = PATIENCE_SECONDS, ...options } = {}) {
  const signals = [signal, AbortSignal.timeout(1000 * seconds)].filter(Boolean);
  const response = await open(path, { ...options, signal: AbortSignal.any(signals) });
  const body = response.status === 204 ? null : await response.json().catch(unanswered);
  signal?.throwIfAborted();
  return body;
}

/** Every page of a list, as its first page with all the items. */
export async function allPages(path, { query, signal }) {
  const fetchPage = (cursor) => request(path, { query: { ...query, limit: PAGE_ROWS, cursor }, signal });
  const first = await fetchPage();
  for (let page = first; page.next; ) {
    page = await fetchPage(page.next);
    first.items.push(...page.items);
  }
  return first;
}

/** The rows of a list that have these ids. */
export async function rowsById(path, ids, { query, signal }) {
  const rows = [];
  for (let start = 0; start < ids.length; start += IDS_IN_A_REQUEST) {
    const id = ids.slice(start, start + IDS_IN_A_REQUEST);
    rows.push(...(await request(path, { query: { ...query, id }, signal })).items);
  }
  return rows;
}

const BRIEF_WAIT = { Prefer: "wait=1" };

/** A fresh Idempotency-Key. `crypto.randomUUID` is not there on plain HTTP. */
export const newToken = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** Starts a job, and resolves to it as it is after at most a second. */
export function startJob(path, json, { token = newToken(), ...options } = {}) {
  return request(path, { method: "POST", json, headers: { ...BRIEF_WAIT, "Idempotency-Key": token }, ...options });
}

/** Resolves to the result of a what-if or an analysis of the network on show. One that is abandoned is cancelled. */
export async function ask(route, json, { signal, onProgress } = {}) {
  const job = await startJob(networkPath(state.name, route), json, { signal });
  try {
    return await jobResult(job, { signal, onProgress });
  } catch (error) {
    // Nobody waits for it any more, so it does not matter if this fails.
    if (signal?.aborted) request(`jobs/${job.id}`, { method: "DELETE" }).catch(() => {});
    throw error;
  }
}

/** Resolves to the job's result, or throws its error. `onProgress` sees the job about once a second. */
export async function jobResult(started, { signal, onProgress } = {}) {
  let job = started;
  while (job.status === "queued" || job.status === "running") {
    onProgress?.(job);
    job = await request(`jobs/${job.id}`, { signal, headers: BRIEF_WAIT });
  }
  if (job.status !== "succeeded") throw new Error(job.error ?? `The job was ${job.status}.`);
  return job.result;
}
