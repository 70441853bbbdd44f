// The list of symbols, and which of them is chosen.

import { get } from "../api.js";
import { byId, refresh } from "../dom.js";
import { count } from "../format.js";
import { poll } from "../poll.js";
import { go } from "../route.js";
import { stream } from "../stream.js";
import { Table } from "../table.js";

const SHOWN_LIMIT = 500;
const TEST_SYMBOL = "ZVZZT";
const TEST_SERIES = /^ZVZZT\d{6}C00010000$/; // the call that a newcomer is told to buy

/** Emits `change`. `listed` is false once the venue has said that there is no such symbol. */
export const chosen = Object.assign(new EventTarget(), { symbol: null, listed: true });

const search = byId("symbol-search");
const table = new Table(byId("symbol-list"), {
  columns: [["Symbol", "mono", ({ symbol }) => symbol]],
  key: ({ symbol }) => symbol,
  pick: ({ symbol }) => go("market", { symbol }),
});

export function chooseSymbol(symbol) {
  if (symbol === chosen.symbol && chosen.listed) return;
  Object.assign(chosen, { symbol, listed: true });
  table.choose(symbol);
  revealChosen();
  chosen.dispatchEvent(new Event("change"));
}

const revealChosen = () => table.row(chosen.symbol)?.scrollIntoView({ block: "nearest" });
const prefix = () => search.value.replaceAll(" ", "").toUpperCase();
const find = (start, limit) => get("api/symbols", { prefix: start, limit });

/** In a replay, only the tape's symbols have a market. */
async function symbolOnTape() {
  if ((await get("api/venue")).market !== "replay") return null;
  return (await get("api/replay")).symbols[0];
}

/** Whoever opens the console after a test wants the symbol that the test last traded. */
async function likeliestSymbol() {
  const { orders } = await get("api/orders", { limit: 1 });
  for (const start of [orders[0]?.symbol ?? (await symbolOnTape()) ?? TEST_SYMBOL, ""]) {
    const names = (await find(start, SHOWN_LIMIT)).symbols.map(({ symbol }) => symbol);
    if (names.length) return names.find((name) => TEST_SERIES.test(name)) ?? names[0];
  }
  return null;
}

async function load() {
  if (chosen.symbol === null) {
    const symbol = await likeliestSymbol();
    if (chosen.symbol === null) chooseSymbol(symbol);
  } else if (!chosen.listed) {
    const [first] = (await find(chosen.symbol, 1)).symbols;
    if (first?.symbol === chosen.symbol) chooseSymbol(chosen.symbol);
  }
  return find(prefix(), SHOWN_LIMIT);
}

const reload = poll(search, 5000, load, ({ symbols, total }) => {
  const wasOffered = table.row(chosen.symbol);
  table.show(symbols, "None");
  if (!wasOffered) revealChosen();
  refresh(byId("symbol-count"), total > symbols.length && `${symbols.length} of ${count(total)}`);
});

stream.on("unlisted", () => {
  chosen.listed = false;
  chosen.dispatchEvent(new Event("unlisted"));
});

search.addEventListener("input", reload);
search.addEventListener("keydown", async ({ key }) => {
  if (key === "ArrowDown") table.focus();
  if (key !== "Enter") return;
  const [first] = (await find(prefix(), 1)).symbols;
  if (!first) return;
  search.value = "";
  search.blur();
  go("market", { symbol: first.symbol });
  reload();
});
