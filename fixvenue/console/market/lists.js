// The smaller tables of the market view: away quotes, waiting stops and open orders.

import { get } from "../api.js";
import { byId, el, refresh } from "../dom.js";
import { count, sideTone, size, words } from "../format.js";
import { status, terms } from "../orders/cells.js";
import { poll } from "../poll.js";
import { go } from "../route.js";
import { Table } from "../table.js";
import { editQuote } from "./controls.js";
import { chosen } from "./symbols.js";

const OPEN_ORDER_LIMIT = 50;

const showHistory = ({ order_id }) => go("orders", { symbol: chosen.symbol, order: order_id });
const best = (price, isBest, tone) => el(isBest ? `span.strong.${tone}` : "span", price);

const away = new Table(byId("away"), {
  columns: [
    ["Venue", "", (quote) => quote.venue],
    ["Size", "number.quiet", (quote) => size(quote.bid_size)],
    ["Bid", "number", (quote) => best(quote.bid, quote.bid === quote.nbbo.bid, "bid")],
    ["Offer", "number", (quote) => best(quote.ask, quote.ask === quote.nbbo.ask, "ask")],
    ["Size", "number.quiet", (quote) => size(quote.ask_size)],
  ],
  key: (quote) => quote.venue,
  pick: editQuote,
  empty: "No other venue is quoting.",
});

const stops = new Table(byId("stops"), {
  columns: [
    ["Side", "", ({ side }) => el(`span.${sideTone(side)}`, words(side))],
    ["Quantity", "number", (stop) => count(stop.quantity)],
    ["Stop", "number", (stop) => stop.stop_price],
    ["Limit", "number", (stop) => stop.price ?? el("span.quiet", "market")],
  ],
  key: (stop) => stop.order_id,
  pick: showHistory,
  empty: "No stop is waiting.",
});

const working = new Table(byId("working"), {
  columns: [
    ["ClOrdID", "mono.name", (order) => order.cl_ord_id],
    ["Session", "name.quiet", (order) => order.session],
    ["Order", "rest", terms],
    ["Leaves", "number", (order) => count(order.leaves)],
    ["Ranked", "number", (order) => order.ranked_price ?? status(order)],
  ],
  key: (order) => order.order_id,
  pick: showHistory,
  empty: "No open orders in this symbol.",
});

async function loadOpenOrders() {
  if (!chosen.symbol) return { orders: [] };
  return get("api/orders", { symbol: chosen.symbol, open: true, limit: OPEN_ORDER_LIMIT });
}

const reloadOpenOrders = poll(byId("working"), 1000, loadOpenOrders, ({ orders }) => {
  working.show(orders);
  const which = orders.length === OPEN_ORDER_LIMIT ? `the newest ${OPEN_ORDER_LIMIT}; ` : "";
  refresh(byId("working-note"), orders.length > 0 && `${which}choose one for its history`);
});

export function show({ state, depth }) {
  away.show(state.away_quotes.map((quote) => ({ ...quote, nbbo: state.nbbo })));
  stops.show(depth.stops);
  refresh(byId("stops-note"), depth.more_stops > 0 && `and ${count(depth.more_stops)} more`);
}

export function clear() {
  for (const table of [away, stops, working]) table.show([]);
  refresh(byId("stops-note"));
  reloadOpenOrders();
}
