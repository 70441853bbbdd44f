// The rail of the market view: a form for each way in which the API can move the market.

import { call, get, path } from "../api.js";
import { byId, edit, fill } from "../dom.js";
import { Form, choice, fold, number, text } from "../form.js";
import { count, counted, words } from "../format.js";
import { poll } from "../poll.js";
import { go } from "../route.js";
import { onVenue } from "../venue.js";
import { chosen } from "./symbols.js";
import { ticket } from "./ticket.js";

const EVENTS = ["limit-up", "limit-down", "fall", "locked", "crossed", "storm", "dark"];
const YES_OR_NO = [["true", "yes"], ["false", "no"]];
const USUAL_VENUE = "ARCA"; // every profile has it

let awayVenues = [];

const asBoolean = { read: (value) => value === "true" };
const toSymbol = (method, part, body) =>
  call(method, path`api/symbols/${chosen.symbol}/` + part, body);
const done = () => "Done.";

const quote = new Form({
  name: "quote",
  fields: [
    choice("venue", "Away venue", [], { wide: true }),
    text("bid", "Bid", { placeholder: "none" }),
    text("ask", "Offer", { placeholder: "none" }),
    number("bid_size", "Bid size", { placeholder: "round lot" }),
    number("ask_size", "Offer size", { placeholder: "round lot" }),
  ],
  actions: {
    async "Set quote"(values) {
      const { nbbo } = await toSymbol("POST", "quote", values);
      return `The NBBO is ${nbbo.bid ?? "no bid"} / ${nbbo.ask ?? "no offer"}.`;
    },
  },
});

const trade = new Form({
  name: "trade",
  fields: [
    text("price", "Price"),
    number("size", "Size", { value: 100 }),
    choice("venue", "Venue", []),
    text("conditions", "Conditions", { placeholder: "none" }),
  ],
  actions: { "Print trade": (values) => toSymbol("POST", "trade", values).then(done) },
});

const setBands = (lower = null, upper = null) => toSymbol("PUT", "bands", { lower, upper });
const bands = new Form({
  name: "bands",
  fields: [text("lower", "Lower band"), text("upper", "Upper band")],
  actions: {
    "Set bands": ({ lower = "", upper = "" }) => setBands(lower, upper).then(done),
    Remove: () => setBands().then(done),
  },
});

const restrict = (active) => toSymbol("PUT", "short-sale-restriction", { active }).then(done);
const halt = new Form({
  name: "halt",
  hint: "A halt cancels open orders, except those of sessions with cancel_on_halt off.",
  actions: {
    Halt: () => toSymbol("PUT", "halt", { halted: true }).then(done),
    async Resume() {
      const state = await toSymbol("PUT", "halt", { halted: false });
      const { halted, halt_causes: causes, auction } = state;
      if (causes.length) return `Still halted by: ${causes.map(words).join(", ")}.`;
      return halted && auction?.time ? `It reopens at ${auction.time.slice(11, 19)} ET.` : done();
    },
    "Restrict short sales": () => restrict(true),
    "Lift restriction": () => restrict(false),
  },
  dangerous: ["Halt"],
});

const OSI_AFTER_ROOT = 15; // characters: the expiry, C or P, and the strike
const haltUnderlying = (halted) =>
  call("PUT", path`api/symbols/${chosen.symbol.slice(0, -OSI_AFTER_ROOT)}/halt`, { halted });
const underlying = new Form({
  name: "underlying",
  hint: "It halts every series with this one's root.",
  actions: {
    Halt: () => haltUnderlying(true).then(done),
    Resume: () => haltUnderlying(false).then(done),
  },
  dangerous: ["Halt"],
});

const marketEvent = new Form({
  name: "event",
  fields: [
    choice("kind", "Event", EVENTS),
    number("duration_s", "Seconds", { placeholder: "usual" }),
    choice("venue", "Away venue", [], { when: ({ kind }) => kind === "dark" }),
    number("rate", "Quotes a second", { when: ({ kind }) => kind === "storm", value: 1000 }),
  ],
  actions: {
    async "Start event"(values) {
      const symbol = values.kind === "dark" ? null : chosen.symbol;
      await call("POST", "api/market-events", { ...values, symbol });
      return `Started ${values.kind} on ${symbol ?? values.venue}.`;
    },
    async "End all"() {
      return `Ended ${counted((await call("DELETE", "api/market-events")).length, "event")}.`;
    },
  },
});

const breaker = new Form({
  name: "breaker",
  hint: "Halts every symbol.",
  fields: [choice("level", "Level", ["1", "2", "3"], { read: Number })],
  actions: {
    async "Trip the breaker"(values) {
      const { applied, detail, halted_until } = await call("POST", "api/circuit-breaker", values);
      if (!applied) throw new Error(detail);
      return `Halted until ${halted_until.slice(0, 19).replace("T", " ")} ET.`;
    },
  },
  dangerous: ["Trip the breaker"],
});

const routing = new Form({
  name: "away-venue",
  fields: [
    choice("venue", "Away venue", [], { wide: true }),
    number("latency_ms", "Latency, ms"),
    number("fill_ratio", "Fill ratio"),
    choice("accessible", "Accessible", YES_OR_NO, asBoolean),
    choice("self_help", "Self-help", YES_OR_NO, asBoolean),
  ],
  actions: {
    Apply: ({ venue, ...terms }) => call("PUT", path`api/away-venues/${venue}`, terms).then(done),
  },
});
routing.input("venue").addEventListener("change", showRouting);

async function setClock(time) {
  const clock = await call("PUT", "api/clock", { time });
  return `It is ${clock.time.slice(11, 19)} ET: ${words(clock.phase)}.`;
}

const advance = (seconds) => async () => {
  const { time } = await get("api/clock");
  return setClock(new Date(Date.parse(time) + seconds * 1000).toISOString());
};

const clock = new Form({
  name: "clock",
  fields: [text("time", "Eastern time", { placeholder: "15:59:30", wide: true })],
  actions: {
    "Set clock": ({ time }) => setClock(time),
    "+15 s": advance(15),
    "+5 min": advance(300),
  },
});

async function steerReplay(changes) {
  const { rows, total_rows, paused } = await call("PUT", "api/replay", changes);
  return `${paused ? "Paused" : "Playing"} at row ${count(rows)} of ${count(total_rows)}.`;
}

const replay = new Form({
  name: "replay",
  fields: [number("speed", "Speed", { placeholder: "10, or max", wide: true })],
  actions: {
    Play: ({ speed }) => steerReplay({ paused: false, speed }),
    Pause: () => steerReplay({ paused: true }),
  },
});

const listing = new Form({
  name: "listing",
  fields: [
    text("symbol", "Symbol"),
    text("prev_close", "Previous close"),
    choice("listed", "Has auctions", [["", "as it is"], ...YES_OR_NO], asBoolean),
  ],
  actions: {
    async "List symbol"({ symbol, ...terms }) {
      if (!symbol) throw new Error("name the symbol");
      const listed = await call("PUT", path`api/symbols/${symbol}`, terms);
      go("market", { symbol: listed.symbol });
    },
  },
});

const reset = new Form({
  name: "reset",
  hint: "Forgets every order, closes every FIX connection and restarts sequence numbers.",
  actions: { "Reset the venue": () => call("POST", "api/reset").then(done) },
  dangerous: ["Reset the venue"],
});

const folds = new Map(
  [
    [quote, "Move the quote"],
    [trade, "Print a trade"],
    [bands, "Price bands"],
    [halt, "Halt or restrict"],
    [underlying, "Halt the underlying"],
    [marketEvent, "Market event"],
    [breaker, "Circuit breaker"],
    [routing, "Routing to away venues"],
    [clock, "Move the clock"],
    [replay, "Replay"],
    [listing, "List a symbol"],
    [reset, "Reset"],
  ].map(([form, title]) => [
    form,
    fold(title, form.element, { group: "market", open: form === quote }),
  ]),
);
fill(byId("market-controls"), ticket, ...folds.values());

onVenue((info) => {
  folds.get(replay).hidden = info.market !== "replay";
  folds.get(bands).hidden = info.profile === "options";
  listing.input("listed").parentElement.hidden = info.profile !== "bzx";
  folds.get(underlying).hidden = info.profile !== "options";
});

poll(
  byId("market-controls"),
  10_000,
  () => get("api/away-venues"),
  (venues) => {
    if (JSON.stringify(venues) === JSON.stringify(awayVenues)) return;
    awayVenues = venues;
    const others = venues.map(({ name }) => name).filter((name) => name !== USUAL_VENUE);
    const names = [USUAL_VENUE, ...others];
    for (const form of [quote, trade, marketEvent, routing]) form.offer("venue", names);
    showRouting();
  },
);

function showRouting() {
  const away = awayVenues.find(({ name }) => name === routing.values().venue);
  const { latency_ms, fill_ratio, accessible, self_help } = away;
  routing.set({ latency_ms, fill_ratio, accessible, self_help });
}

export function editQuote({ venue, bid, ask, bid_size, ask_size }) {
  quote.set({ venue, bid, ask, bid_size: bid_size || null, ask_size: ask_size || null });
  folds.get(quote).open = true;
  edit(quote.input("bid"));
}

let startedFrom = null; // the symbol whose prices the forms were first filled with

/** Starts the forms from where the market is. After that they are the user's. */
export function show({ state }) {
  if (startedFrom === state.symbol) return;
  startedFrom = state.symbol;
  if (byId("market-controls").querySelector("details[name] input:focus")) return;
  quote.set({ bid: state.nbbo.bid, ask: state.nbbo.ask });
  trade.set({ price: state.last_sale });
  bands.set({ lower: state.bands?.lower, upper: state.bands?.upper });
}

export function clear() {
  for (const form of [quote, trade, bands, halt]) form.say("");
}
