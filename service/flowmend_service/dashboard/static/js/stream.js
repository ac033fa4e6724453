// Server-Sent Events over fetch, because EventSource cannot send a key.

import { networkPath, open, unanswered } from "./api.js";

/** The service sends a comment every 15 seconds, so this much silence is a dead connection. */
const SILENCE_SECONDS = 45;

/** Calls `onJob` for each revision after `after`. Resolves when the stream ends or falls silent. */
export async function listen(name, after, { signal, onJob }) {
  const response = await open(networkPath(name, "stream"), { headers: { "Last-Event-ID": after }, signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const watchdog = setTimeout(() => reader.cancel(), 1000 * SILENCE_SECONDS);
    const { value, done } = await reader
      .read()
      .catch(unanswered)
      .finally(() => clearTimeout(watchdog));
    if (done) return;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop();
    for (const line of lines) {
      if (line.startsWith("data:")) onJob(JSON.parse(line.slice("data:".length)));
    }
  }
}
