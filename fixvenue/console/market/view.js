// The market view: follows one symbol, and hands each frame of the stream to its panels.

import { byId, refresh } from "../dom.js";
import { onArrival } from "../route.js";
import { stream } from "../stream.js";
import { onSessions } from "../venue.js";
import { welcome } from "../welcome.js";
import * as chart from "./chart.js";
import * as controls from "./controls.js";
import * as glance from "./glance.js";
import * as ladder from "./ladder.js";
import * as lists from "./lists.js";
import { chosen, chooseSymbol } from "./symbols.js";
import * as tape from "./tape.js";

// Each has `show(frame)`, and `clear()` for when what it shows no longer holds.
const PANELS = [glance, ladder, chart, tape, lists, controls];

function clear() {
  for (const panel of PANELS) panel.clear();
}

chosen.addEventListener("change", () => {
  clear();
  stream.follow({ symbol: chosen.symbol });
});
onArrival("market", ({ symbol }) => symbol && chooseSymbol(symbol));

stream.on("connected", clear);
stream.on("reset", clear);
stream.on("market", (frame) => {
  for (const panel of PANELS) panel.show(frame);
});

onSessions(({ sessions }, info) => {
  const isNew = sessions.every(({ next_in, next_out }) => next_in === 1 && next_out === 1);
  byId("market-welcome").hidden = !isNew;
  if (isNew) refresh(byId("market-welcome"), welcome(info, sessions));
});
