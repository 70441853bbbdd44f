// The strip above the ladder: the NBBO, and anything that stops the symbol trading as usual.

import { badge, byId, el, facts, refresh } from "../dom.js";
import { count, sentence, words } from "../format.js";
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
  );
}

export function clear() {
  const absence = chosen.listed ? "Nothing has been heard of it yet." : "It is not listed.";
  refresh(holder, chosen.symbol && [el("h2", chosen.symbol), el("span.quiet", absence)]);
}

chosen.addEventListener("unlisted", clear);

function quote(price, size, tone) {
  return price && [el(`span.strong.${tone}`, price), el("small", ` ×${count(size)}`)];
}

function flags({ nbbo, halted, halt_causes, luld_state, short_sale_restriction, phase }) {
  const spread = nbbo.bid && nbbo.ask ? nbbo.ask - nbbo.bid : null;
  return [
    spread === 0 && badge("Locked", "warn"),
    spread < 0 && badge("Crossed", "bad"),
    short_sale_restriction && badge("Short sale restriction", "warn"),
    luld_state === "straddle" && badge("Straddle State", "warn"),
    luld_state === "limit" && badge("Limit State", "bad"),
    halted
      ? badge(["Halted", halt_causes.map(words).join(", ")].filter(Boolean).join(": "), "bad")
      : badge(phase === "regular" ? "Trading" : sentence(phase), phase === "regular" ? "good" : ""),
  ];
}
