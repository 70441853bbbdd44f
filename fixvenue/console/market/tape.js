// Every venue's trades in the chosen symbol, newest first.

import { byId, el, refresh } from "../dom.js";
import { count, timeOfDay } from "../format.js";
import { Table } from "../table.js";

const TRADE_LIMIT = 200;

let trades = [];
let skipped = 0;
let lastKey = 0;

const table = new Table(byId("tape"), {
  columns: [
    ["Time, ET", "mono.quiet", (trade) => timeOfDay(trade.time)],
    ["Price", "number", (trade) => el(trade.last_sale ? "span" : "span.quiet", trade.price)],
    ["Size", "number", (trade) => count(trade.size)],
    ["Venue", "", (trade) => el(trade.own ? "span.accent.strong" : "span.quiet", trade.venue)],
    ["", "mono.quiet", (trade) => trade.conditions],
  ],
  key: (trade) => trade.key,
  decorate: (row, trade) => (row.title = trade.last_sale ? "" : "Did not set the last sale"),
  empty: "No trades since you chose this symbol. The venue keeps no earlier tape.",
});

export function show(frame) {
  if (!frame.trades.length) return;
  const added = frame.trades.map((trade) => ({ ...trade, key: ++lastKey })).reverse();
  trades = [...added, ...trades].slice(0, TRADE_LIMIT);
  skipped += frame.skipped;
  draw();
}

export function clear() {
  trades = [];
  skipped = 0;
  draw();
}

function draw() {
  table.show(trades);
  const note = skipped ? `${count(skipped)} skipped under load` : "since you chose the symbol";
  refresh(byId("tape-note"), note);
}
