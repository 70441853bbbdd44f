// The sessions view: states and numbers, refused logons, and which session the log shows.

import { badge, byId, offer, refresh } from "../dom.js";
import { count, timeOfDay, words } from "../format.js";
import { go, onArrival } from "../route.js";
import { stream } from "../stream.js";
import { Table } from "../table.js";
import { onSessions, refreshSessions } from "../venue.js";
import { welcome } from "../welcome.js";
import { offerSessions } from "./controls.js";
import { favour, recall } from "./journal.js";
import { drawLog } from "./log.js";

const RECALLED_SESSIONS_LIMIT = 10; // while none is chosen
const TONES = { logged_on: "good", logging_out: "warn" };

const chooser = byId("log-session");
let names = [];
let followed = "";

const sessions = new Table(byId("session-list"), {
  columns: [
    ["CompID", "mono.name", (session) => session.comp_id],
    ["State", "", ({ state }) => badge(words(state), TONES[state])],
    ["Version", "quiet", (session) => session.begin_string],
    ["Next in", "number", (session) => count(session.next_in)],
    ["Next out", "number", (session) => count(session.next_out)],
    ["Heartbeat", "number", ({ heartbeat_s }) => heartbeat_s !== null && `${heartbeat_s} s`],
    ["Address, or why it left", "rest.quiet", remarks],
  ],
  key: (session) => session.comp_id,
  decorate: (row, session) => (row.lastElementChild.title = remarks(session)),
  pick: ({ comp_id }) => go("sessions", { session: comp_id === followed ? "" : comp_id }),
});

const refusals = new Table(byId("refusals"), {
  columns: [
    ["Time, UTC", "mono.quiet", (refusal) => timeOfDay(refusal.time).slice(0, 8)],
    ["CompID", "mono.name", (refusal) => refusal.comp_id],
    ["Why", "wrap", (refusal) => refusal.reason],
  ],
  key: (_, index) => index,
  empty: "No logon has been refused.",
});

function remarks({ peer, last_disconnect, cancel_on_disconnect, drop_copy }) {
  return [
    peer ?? last_disconnect,
    cancel_on_disconnect && "cancels on disconnect",
    drop_copy.length > 0 && `drop copy of ${drop_copy.join(", ")}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

function showChoice() {
  const choices = followed && !names.includes(followed) ? [followed, ...names] : names;
  offer(chooser, [["", "All sessions"], ...choices]);
  chooser.value = followed;
  sessions.choose(followed);
}

onSessions((answer, info) => {
  names = answer.sessions.map(({ comp_id }) => comp_id);
  sessions.show(answer.sessions);
  refusals.show(answer.refused_logons);
  byId("session-list").hidden = !names.length;
  byId("sessions-welcome").hidden = names.length > 0;
  refresh(byId("sessions-welcome"), welcome(info, []));
  showChoice();
  offerSessions(names);
  if (byId("sessions").hidden) return;
  for (const name of followed ? [followed] : names.slice(0, RECALLED_SESSIONS_LIMIT)) recall(name);
  drawLog();
});

onArrival("sessions", ({ session = "", search }) => {
  followed = session;
  if (search !== undefined) byId("log-search").value = search;
  showChoice();
  offerSessions(names, followed);
  favour(session);
  queueMicrotask(drawLog);
});

chooser.addEventListener("change", () => go("sessions", { session: chooser.value }));

// Unless the venue is under load, the table keeps up with the log, and a logon shows at once.
stream.on("fix", ({ entries, skipped }) => {
  const matters = !byId("sessions").hidden || entries.some(({ kind }) => kind === "logon");
  if (matters && !skipped) refreshSessions();
});
