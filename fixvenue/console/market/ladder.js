// The depth ladder: a row for each price at which this venue or another has something.

import { byId, refresh } from "../dom.js";
import { count, counted, size } from "../format.js";
import { Table } from "../table.js";
import { openTicket } from "./ticket.js";

const holder = byId("ladder");
const MARKS = {
  nbb: "National best bid",
  nbo: "National best offer",
  lower: "Lower price band",
  upper: "Upper price band",
};
let centre = null; // the price that is kept in the middle

// From the price outwards. Each gives a size, and one that is counted under Shown as well.
const KINDS = [
  ["Shown", "shown", (level) => [level.displayed]],
  ["Hidden", "hidden", (level) => [level.hidden, level.slid]],
  ["Rsrv", "reserve", (level) => [level.reserve]],
  ["Peg", "pegged", (level) => [level.pegged, level.displayed_pegged]],
  ["Away", "away", (level) => [level.away]],
];

function sideColumns(side) {
  return KINDS.map(([title, kind, sizes]) => [
    title,
    `number.${kind}.${side}`,
    (row) => {
      const [own, countedElsewhere] = sizes(row[side]);
      const atLeast = row[side].partial && kind !== "shown" && kind !== "away" ? "+" : "";
      return `${brief(own)}${atLeast}${countedElsewhere ? `(${brief(countedElsewhere)})` : ""}`;
    },
  ]);
}

const table = new Table(holder, {
  columns: [
    ...sideColumns("bids").reverse(),
    ["Price", "number.price", (row) => row.label],
    ...sideColumns("asks"),
  ],
  key: (row) => row.price,
  empty: "No orders or quotes. Send an order, or set an away quote with the controls.",
  decorate(element, row) {
    element.dataset.price = row.price;
    element.className = row.marks.join(" ");
    element.title = row.marks.map((mark) => MARKS[mark]).join(", ");
    for (const side of ["bids", "asks"]) {
      element.querySelector(`.shown.${side}`).style.setProperty("--share", row[side].share ?? "0%");
    }
  },
  // A row readies the ticket to trade against what rests there.
  pick(row, cell) {
    const hitsBids = cell?.matches(".bids") || (!cell?.matches(".asks") && !row.asks.price);
    openTicket({ side: hitsBids ? "sell" : "buy", type: "limit", price: row.price });
  },
});

export function show({ state, depth }) {
  const rows = rowsOf(state, depth);
  table.show(rows);
  const beyond = depth.more_bids + depth.more_asks;
  refresh(byId("ladder-note"), beyond > 0 && `and ${counted(beyond, "level")} further out`);
  centre = state.nbbo.bid ?? state.nbbo.ask ?? depth.bids[0]?.price ?? depth.asks[0]?.price;
  recentre();
}

export function clear() {
  table.show([]);
  refresh(byId("ladder-note"));
}

function recentre() {
  const row = table.row(centre);
  if (row && !holder.matches(":hover, :focus-within")) {
    holder.scrollTop = row.offsetTop - holder.clientHeight / 2;
  }
}

new ResizeObserver(recentre).observe(holder);

function rowsOf(state, depth) {
  const rows = new Map();
  const at = (price) => {
    if (!rows.has(price)) rows.set(price, { price, bids: {}, asks: {}, marks: [] });
    return rows.get(price);
  };
  const largest = Math.max(1, ...[...depth.bids, ...depth.asks].map((level) => level.displayed));
  for (const [side, field] of [["bids", "bid"], ["asks", "ask"]]) {
    for (const level of depth[side]) {
      at(level.price)[side] = { ...level, share: `${(100 * level.displayed) / largest}%` };
    }
    for (const quote of state.away_quotes.filter((each) => each[field])) {
      const level = at(quote[field])[side];
      level.price = quote[field];
      level.away = (level.away ?? 0) + quote[`${field}_size`];
    }
  }
  if (state.nbbo.bid) at(state.nbbo.bid).marks.push("nbb");
  if (state.nbbo.ask) at(state.nbbo.ask).marks.push("nbo");
  if (state.bands && rows.size) {
    for (const [band, price] of Object.entries(state.bands)) at(price).marks.push(band);
  }
  return aligned([...rows.values()].sort((one, other) => other.price - one.price));
}

/** Pads the prices, so that their decimal points line up in a centred column. */
function aligned(rows) {
  const parts = rows.map(({ price }) => price.split("."));
  const widest = (part) => Math.max(...parts.map((each) => each[part].length));
  const [dollars, places] = [widest(0), widest(1)];
  return rows.map((row, index) => {
    const label = `${parts[index][0].padStart(dollars)}.${parts[index][1].padEnd(places)}`;
    return { ...row, label };
  });
}

/** The columns are narrow, so large sizes are rounded. */
function brief(shares) {
  if (shares >= 999_500) return `${(shares / 1e6).toFixed(shares < 99_950_000 ? 1 : 0)}M`;
  return shares >= 100_000 ? `${count(Math.round(shares / 1000))}k` : size(shares).replace(",", "");
}
