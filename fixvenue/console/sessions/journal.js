// What the message log holds: what the stream has brought, and what the venue had sent before that.

import { get, nullIfMissing } from "../api.js";
import { counted } from "../format.js";
import { stream } from "../stream.js";
import { Message } from "./fix.js";

export const ENTRY_LIMIT = 5000;
const RECALLED_LIMIT = 200; // for each session
const MESSAGE_KINDS = ["in", "out", "unsent"];

let entries = new Map(); // by key
let recalled = new Set(); // the sessions whose earlier messages have been asked for
let favoured = "";
let narrowed = false;
let lastNote = 0;
let arrivals = 0;

/** Emits `change`. */
export const journal = new EventTarget();

/** Newest first. */
export function allEntries() {
  const later = (one, other) => other.moment - one.moment || other.arrival - one.arrival;
  return [...entries.values()].sort(later);
}

/** Adds a session's latest messages from the venue's store, once. */
export async function recall(session) {
  if (recalled.has(session)) return;
  const asked = recalled.add(session);
  const wanted = { session, limit: RECALLED_LIMIT };
  const answer = await get("api/sent-messages", wanted).catch(nullIfMissing);
  if (!answer || asked !== recalled) return;
  const heard = new Set([...entries.values()].map(({ text }) => text));
  for (const text of answer.messages.filter((each) => !heard.has(each))) {
    const time = isoTime(new Message(text).get("52"));
    add(storedKey(text), { time, session, kind: "out", text, stored: true });
  }
  changed();
}

/** Every session is heard until messages have to be skipped. From then on, only this one is. */
export function favour(session) {
  if (session === favoured) return;
  favoured = session;
  narrowed = false;
  stream.follow({ session: null });
}

const storedKey = (text) => `stored ${text}`;
const skipText = (count) => `${counted(count, "message")} skipped, to spare the venue under load`;

function add(key, entry) {
  if (entries.has(key)) return; // two streams overlap for a moment when one replaces the other
  const message = MESSAGE_KINDS.includes(entry.kind) ? new Message(entry.text) : null;
  entries.set(key, { ...entry, key, message, moment: Date.parse(entry.time), arrival: ++arrivals });
}

/** A line of the console's own, for where the log has a hole. */
function note(text, skipped = 0) {
  const time = allEntries()[0]?.time;
  if (time) add(`note ${++lastNote}`, { time, session: "", kind: "note", text, skipped });
}

/** Makes one line of the skips that a filter has left side by side. */
export function withSkipsJoined(found) {
  const joined = [];
  for (const entry of found) {
    if (entry.skipped && joined.at(-1)?.skipped) {
      const skipped = entry.skipped + joined.at(-1).skipped;
      joined.push({ ...joined.pop(), skipped, text: skipText(skipped) });
    } else {
      joined.push(entry);
    }
  }
  return joined;
}

function changed() {
  for (const key of entries.keys()) {
    if (entries.size <= ENTRY_LIMIT) break;
    entries.delete(key);
  }
  journal.dispatchEvent(new Event("change"));
}

function isoTime(sendingTime) {
  return sendingTime.replace(/^(\d{4})(\d\d)(\d\d)-(.*)$/, "$1-$2-$3T$4Z");
}

stream.on("fix", ({ entries: heard, skipped }) => {
  for (const entry of heard) {
    entries.delete(storedKey(entry.text));
    add(`${entry.time} ${entry.kind} ${entry.session} ${entry.text}`, entry);
  }
  if (skipped) note(skipText(skipped), skipped);
  if (skipped && favoured && !narrowed) {
    narrowed = true;
    stream.follow({ session: favoured });
    note(`From here only ${favoured} is heard, for as long as it is chosen`);
  }
  changed();
});

stream.on("connected", () => {
  note("The console lost the venue here, and may have missed messages");
  recalled = new Set();
  changed();
});

stream.on("reset", () => {
  entries = new Map();
  recalled = new Set();
  changed();
});
