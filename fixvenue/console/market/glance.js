// The strip above the ladder: the NBBO, and anything that stops the symbol trading as usual.

import { badge, byId, el, facts, refresh } from "../dom.js";
import { count, sentence, sideTone, words } from "../format.js";
import { chosen } from "./symbols.js";

const holder = byId("glance");

export function show({ state }) {
  const { nbbo, bands, series } = state;
  refresh(
    holder,
    el("h2", state.symbol),
    facts(
      ["Bid", quote(nbbo.bid, nbbo.bid_size, "bid")],
      ["Offer", quote(nbbo.ask, nbbo.ask_size, "ask")],
      ["Last sale", state.last_sale],
      series && ["Series", `${series.expiry} ${series.strike} ${series.put_call}`],
      state.prev_close && ["Previous close", state.prev_close],
      !series && ["Price bands", bands && `${bands.lower} – ${bands.upper}`],
    ),
    el("div.flags", flags(state)),
    state.auction && auction(state.auction),
  );
}

export function clear() {
  const absence = chosen.listed ? "Nothing has been heard of it yet." : "It is not listed.";
  refresh(holder, chosen.symbol && [el("h2", chosen.symbol), el("span.quiet", absence)]);
}

chosen.addEventListener("unlisted", clear);

function auction({ type, time, imbalance, ...figures }) {
  const side = imbalance > 0 ? "buy" : "sell";
  const excess = el(`span.${sideTone(side)}`, `${count(Math.abs(imbalance))} to ${side}`);
  return el(
    "div.auction",
    facts(
      [`${sentence(type)} auction`, time ? `${time.slice(11, 19)} ET` : "after the halt"],
      ["Indicative price", figures.indicative_price],
      ["Imbalance", imbalance ? excess : "none"],
      ["Paired", count(Math.min(figures.buy_shares, figures.sell_shares))],
      ["Reference price", figures.reference_price],
      ["Auction-only price", figures.auction_only_price],
    ),
  );
}

function quote(price, size, tone) {
  return price && [el(`span.strong.${tone}`, price), el("small", ` ×${count(size)}`)];
}

function flags(state) {
  const { nbbo, luld_state, short_sale_restriction } = state;
  const spread = nbbo.bid && nbbo.ask ? nbbo.ask - nbbo.bid : null;
  return [
    spread === 0 && badge("Locked", "warn"),
    spread < 0 && badge("Crossed", "bad"),
    short_sale_restriction && badge("Short sale restriction", "warn"),
    luld_state === "straddle" && badge("Straddle State", "warn"),
    luld_state === "limit" && badge("Limit State", "bad"),
    tradingStatus(state),
  ];
}

function tradingStatus({ halted, halt_causes: causes, auction, phase }) {
  if (halted && auction?.time) return badge("Quote only", "warn");
  if (halted) return badge(["Halted", causes.map(words).join(", ")].filter(Boolean).join(": "), "bad");
  return phase === "regular" ? badge("Trading", "good") : badge(sentence(phase));
}
