// The message log with its filters, and the fields of the message that is chosen.

import { byId, el, fill, refresh } from "../dom.js";
import { count, sentence, timeOfDay } from "../format.js";
import { link } from "../route.js";
import { stream } from "../stream.js";
import { Table } from "../table.js";
import { loadDictionaries, printable } from "./fix.js";
import { ENTRY_LIMIT, allEntries, journal, withSkipsJoined } from "./journal.js";

const SHOWN_LIMIT = 300;
const CALM_EVENTS = ["logon", "disconnect", "renumbered", "resend", "note"];
const WAYS = { in: ["→ in", "accent"], out: ["← out", "quiet"], unsent: ["unsent", "warn"] };

const isTrouble = ({ message, kind }) => (message ? message.isReject : !CALM_EVENTS.includes(kind));
const KINDS = {
  "": () => true,
  in: ({ kind }) => kind === "in",
  out: ({ kind }) => kind === "out" || kind === "unsent",
  events: ({ message }) => !message,
  trouble: isTrouble,
};

const [search, session, kind, heartbeats, paused] = [
  "search", "session", "kind", "heartbeats", "paused",
].map((name) => byId(`log-${name}`));

let held = []; // what the filters choose from, which stands still during a pause
let named = false; // the dictionaries have been loaded

const log = new Table(byId("log"), {
  columns: [
    ["Time, UTC", "mono.quiet", (entry) => timeOfDay(entry.time) + (entry.stored ? "°" : "")],
    ["Session", "name", (entry) => entry.session],
    ["Way", "", ({ kind }) => kind in WAYS && el(`span.${WAYS[kind][1]}`, WAYS[kind][0])],
    ["Seq", "number.name.quiet", ({ message }) => message?.get("34")],
    ["Message", "rest", (entry) => [el("span.title", title(entry)), gist(entry)]],
  ],
  key: (entry) => entry.key,
  decorate(row, entry) {
    row.classList.toggle("event", !entry.message);
    row.classList.toggle("gap", entry.kind === "note");
    row.classList.toggle("trouble", isTrouble(entry));
  },
  pickOnMove: true,
  pick: showEntry,
});

const fields = new Table(byId("message"), {
  columns: [
    ["Tag", "number.name.quiet", (field) => printable(field.tag)],
    ["Field", "", (field) => field.name],
    ["Value", "wrap", ({ value, meaning }) => [el("code", printable(value)), gloss(meaning)]],
  ],
  key: (_, index) => index,
  empty: "Choose a message to see its fields.",
});

function title({ message, kind }) {
  if (message) return printable(message.typeName);
  return kind !== "note" && sentence(kind);
}

function gloss(meaning) {
  return meaning && el("span.accent", ` ${printable(meaning)}`);
}

function gist({ message, text }) {
  const part = ([label, value]) =>
    el("span.part", label && el("span.quiet", `${printable(label)} `), `${printable(value)} `);
  return message ? message.gist.map(part) : text;
}

function showEntry(entry) {
  const message = entry?.message;
  log.choose(entry?.key);
  refresh(byId("message-title"), (entry && title(entry)) || "Fields");
  fields.show(message?.fields ?? [], message ? undefined : entry?.text);
  const cut = entry?.truncated ? " … and more, which the stream left out" : "";
  fill(byId("message-raw"), message && printable(entry.text) + cut).hidden = !message;
  // A cancel's own ClOrdID may name no order, so the one that it refers to is tried first.
  const cl_ord_id = message?.get("41") ?? message?.get("11");
  const href = cl_ord_id && link("orders", { cl_ord_id, session: entry.session });
  fill(byId("message-links"), href && el("a", { href }, "The order's history"));
}

/** `35=8` and `Side=buy` match a whole field; any other word matches anywhere. */
function matches(entry, term) {
  const [, key, wanted] = term.match(/^(\w+)=(.+)$/) ?? [];
  const known = entry.message?.fields ?? [];
  const is = (text, other) => text.toLowerCase().replaceAll(" ", "_") === other.toLowerCase();
  if (key) {
    return known.some(
      ({ tag, name, value, meaning }) =>
        (tag === key || is(name, key)) && (value === wanted || is(meaning, wanted)),
    );
  }
  const texts = [entry.session, entry.kind, entry.text, ...known.map(({ meaning }) => meaning)];
  return texts.some((text) => text.toLowerCase().includes(term.toLowerCase()));
}

export function drawLog() {
  if (byId("sessions").hidden || !named) return;
  if (!paused.checked) held = allEntries();
  const terms = search.value.split(/\s+/).filter(Boolean);
  const passes = (entry) =>
    (!session.value || entry.session === session.value) &&
    KINDS[kind.value](entry) &&
    (heartbeats.checked || entry.message?.get("35") !== "0") &&
    terms.every((term) => matches(entry, term));
  // A hole in the log may hide a match, so every filter shows it.
  const found = withSkipsJoined(held.filter((entry) => entry.kind === "note" || passes(entry)));
  const whenEmpty = held.length ? "Nothing passes the filters." : "No messages yet.";
  log.show(found.slice(0, SHOWN_LIMIT), whenEmpty);
  const kept = `The latest ${count(ENTRY_LIMIT)} are kept.`;
  const note = `Showing ${SHOWN_LIMIT} of ${count(found.length)}. ${kept}`;
  refresh(byId("log-note"), found.length > SHOWN_LIMIT && note);
}

for (const filter of [search, kind, heartbeats, paused]) filter.addEventListener("input", drawLog);
search.addEventListener("keydown", ({ key }) => key === "ArrowDown" && log.focus());
journal.addEventListener("change", drawLog);
stream.on("reset", () => paused.checked || showEntry(null));
stream.on("connected", async () => {
  await loadDictionaries();
  named = true;
  drawLog();
});
