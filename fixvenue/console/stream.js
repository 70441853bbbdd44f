// Reads the venue's event stream, and finds it again when it is lost.
//
// EventSource cannot send a token, so the stream is read with fetch. To change what it carries, a
// new one is opened before the old is closed: a FIX message may come twice, but is never missed.

import { ApiError, query, request } from "./api.js";

const RETRY_MS = 1000;
const SILENCE_LIMIT_MS = 15_000; // the venue says something every five seconds
const OVERLAP_MS = 600; // long enough for the old stream's last frame

/**
 * Emits the venue's `market`, `fix` and `reset`; `connected` at first and after each loss;
 * `lost` with an ApiError; and `unlisted` if the symbol that it was to follow does not exist.
 */
class Stream extends EventTarget {
  connected = false;
  #wanted = { fix: true };
  #current = null;
  #connections = new Set(); // the current one, and any that it is replacing
  #retry = null;

  on(name, listener) {
    this.addEventListener(name, (event) => listener(event.detail));
  }

  follow(changes) {
    const before = query(this.#wanted);
    Object.assign(this.#wanted, changes);
    if (this.#current && query(this.#wanted) !== before) this.open();
  }

  async open() {
    clearTimeout(this.#retry);
    const [previous, connection] = [this.#current, new AbortController()];
    this.#current = connection;
    this.#connections.add(connection);
    const retire = () => setTimeout(() => previous?.abort(), OVERLAP_MS);
    let problem = new ApiError(0, "the venue did not answer");
    try {
      const url = `api/events${query(this.#wanted)}`;
      const response = await request("GET", url, undefined, connection.signal).finally(retire);
      for await (const [name, data] of events(response, connection)) {
        if (connection === this.#current || name === "fix") this.#receive(name, data);
      }
    } catch (error) {
      if (error instanceof ApiError) problem = error;
    }
    this.#connections.delete(connection);
    if (connection === this.#current) this.#recover(problem);
  }

  close() {
    clearTimeout(this.#retry);
    for (const connection of this.#connections) connection.abort();
    this.#current = null;
    this.connected = false;
  }

  #receive(name, data) {
    if (name !== "open") {
      this.#emit(name, data);
    } else if (!this.connected) {
      this.connected = true;
      this.#emit("connected");
    }
  }

  #recover(problem) {
    const { symbol } = this.#wanted;
    if (problem.status === 404 && symbol) {
      this.follow({ symbol: null });
      this.#emit("unlisted", symbol);
      return;
    }
    this.connected = false;
    this.#emit("lost", problem);
    if (problem.status !== 401) this.#retry = setTimeout(() => this.open(), RETRY_MS);
  }

  #emit(name, detail) {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }
}

async function* events(response, connection) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const watchdog = setTimeout(() => connection.abort(), SILENCE_LIMIT_MS);
    const { value, done } = await reader.read().finally(() => clearTimeout(watchdog));
    if (done) return;
    const blocks = (unfinished + value).split("\n\n");
    unfinished = blocks.pop();
    for (const block of blocks) {
      const [, name, data] = block.match(/^event: (\w+)\ndata: (.*)$/s) ?? [];
      if (name) yield [name, JSON.parse(data)];
    }
  }
}

export const stream = new Stream();
