// Asks again for what the stream does not carry, but only while somebody can see the answer.

import { ApiError } from "./api.js";
import { stream } from "./stream.js";

// A venue that is slow to answer is busy, or the question is hard: either way, ask less often.
const REST_PER_ANSWER = 30;
const REST_LIMIT_MS = 10_000;

const polls = [];

/**
 * Calls `load` every `everyMs` or so while `element` is on show, and gives its answer to `show`.
 * Returns a function that asks at once. An answer that a later question has overtaken is dropped.
 */
export function poll(element, everyMs, load, show) {
  let timer = null;
  let latest = 0;

  async function ask() {
    clearTimeout(timer);
    const turn = ++latest;
    if (!stream.connected || document.hidden || element.closest("[hidden]")) return;
    const started = performance.now();
    try {
      const answer = await load();
      if (turn === latest) show(answer);
    } catch (error) {
      if (!(error instanceof ApiError)) reportError(error); // the stream tells of a lost venue
    }
    const restMs = Math.min((performance.now() - started) * REST_PER_ANSWER, REST_LIMIT_MS);
    if (turn === latest) timer = setTimeout(ask, Math.max(everyMs, restMs));
  }

  polls.push(ask);
  return ask;
}

export function refreshAll() {
  for (const ask of polls) ask();
}

stream.on("connected", refreshAll);
stream.on("reset", refreshAll);
document.addEventListener("visibilitychange", refreshAll);
