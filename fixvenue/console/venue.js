// What more than one view needs to know, asked for once: the venue itself, and its sessions.

import { get } from "./api.js";
import { poll } from "./poll.js";

const listeners = { info: [], sessions: [] };

export const onVenue = (listener) => listeners.info.push(listener);

/** `listener` is given the answer of `GET /api/sessions`, and that of `GET /api/venue`. */
export const onSessions = (listener) => listeners.sessions.push(listener);

let info = null;

export const refreshSessions = poll(
  document.body,
  2000,
  () => Promise.all([get("api/venue"), get("api/sessions")]),
  ([latest, sessions]) => {
    if (JSON.stringify(latest) !== JSON.stringify(info)) {
      info = latest;
      for (const listener of listeners.info) listener(info);
    }
    for (const listener of listeners.sessions) listener(sessions, info);
  },
);
