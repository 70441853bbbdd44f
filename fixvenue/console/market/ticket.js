// The house account's order ticket, for trading against a client's orders.

import { call } from "../api.js";
import { edit, el } from "../dom.js";
import { Form, choice, fold, number, text } from "../form.js";
import { count, words } from "../format.js";
import { go, here, link } from "../route.js";
import { onVenue } from "../venue.js";
import { chosen } from "./symbols.js";

// The values of ExecInst(18), TimeInForce(59), DisplayIndicator(9479) and RoutingInst(9303).
const PEGS = { primary_peg: "R", market_peg: "P", midpoint_peg: "M", alternate_midpoint: "L" };
const TIMES_IN_FORCE = [["", "Day"], ["3", "IOC"], ["4", "FOK"], ["1", "GTC"], ["5", "GTX"]];
// The second letter is the ExecInst of a late order.
const AUCTIONS = [["2", "On open"], ["7", "On close"], ["2r", "Late on open"], ["7r", "Late on close"]];
const DISPLAYS = [["", "Usual"], ["I", "Hidden"], ["P", "Price adjust"], ["v", "Displayed peg"]];
const ROUTINGS = [["", "Routable"], ["B", "Book only"], ["P", "Post only"]];

const TYPES = ["limit", "market", "stop", "stop_limit", "primary_peg", "market_peg", "midpoint_peg"];
const named = (names) => names.map((name) => [name, words(name)]);

const form = new Form({
  name: "ticket",
  fields: [
    choice("side", "Side", named(["buy", "sell", "short", "short_exempt"])),
    choice("type", "Type", named(TYPES)),
    number("quantity", "Quantity", { value: 100 }),
    text("price", "Limit price", { when: ({ type }) => type !== "market" && type !== "stop" }),
    text("stop", "Stop price", { when: ({ type }) => type.startsWith("stop") }),
    text("offset", "Peg offset", { when: ({ type }) => type in PEGS }),
    choice("tif", "Time in force", TIMES_IN_FORCE),
    choice("routing", "Routing", ROUTINGS),
    choice("display", "Display", DISPLAYS),
    text("floor", "Show only", { placeholder: "all" }),
    text("more", "Other fields", { placeholder: "110=200 18=f", wide: true }),
  ],
  actions: { "Send order": send },
});

onVenue(({ profile, rules }) => {
  const today = (...choices) => (rules === 2026 ? choices : []);
  const auctions = profile === "bzx" ? AUCTIONS : [];
  form.offer("type", named([...TYPES, ...today("alternate_midpoint")]));
  form.offer("tif", [...TIMES_IN_FORCE, ...today(["E", "PRE"], ["X", "PTX"]), ...auctions]);
  form.offer("routing", [...ROUTINGS, ...today(["N", "Hidden swap"])]);
  form.offer("display", [...DISPLAYS, ...today(["N", "No rescrape"])]);
});

export const ticket = fold("House order", form.element, { open: true });

/** Brings up the ticket with these values, and sends nothing. */
export function openTicket({ symbol, ...values } = {}) {
  form.set(values);
  ticket.open = true;
  const focus = () => edit(form.input("quantity"));
  if (here().view === "market") return focus();
  addEventListener("hashchange", focus, { once: true });
  go("market", symbol && { symbol });
}

async function send(values) {
  const { side, type, quantity, price, stop } = values;
  // The API tells an order's type by its prices, so one left blank would quietly change it.
  if (type.endsWith("limit") && !price) throw new Error(`a ${words(type)} order needs its limit`);
  if (type.startsWith("stop") && !stop) throw new Error(`a ${words(type)} order needs its stop`);
  const [tif, late] = values.tif ?? "";
  if (late && type !== "limit") throw new Error("a late order must be a limit order");
  const tags = {
    18: late ?? PEGS[type],
    59: tif,
    99: stop,
    111: values.floor,
    211: values.offset,
    9303: values.routing,
    9479: values.display,
  };
  for (const field of values.more?.split(/[\s|]+/).filter(Boolean) ?? []) {
    const [, tag, value] = field.match(/^(\d+)=(.+)$/) ?? [];
    if (!tag) throw new Error(`other fields are written as 110=200, and not as ${field}`);
    if (tags[tag]) throw new Error(`tag ${tag} is already set`);
    tags[tag] = value;
  }
  const { symbol } = chosen;
  const order = await call("POST", "api/orders", { symbol, side, quantity, price, tags });
  const fills = order.filled ? `, ${count(order.filled)} at ${order.average_price}` : "";
  const href = link("orders", { order: order.order_id });
  return [el("a", { href }, order.cl_ord_id), `: ${words(order.status)}${fills}.`];
}
