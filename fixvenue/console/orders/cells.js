// How an order reads, wherever it is listed.

import { badge, el } from "../dom.js";
import { sideTone, words } from "../format.js";

const TONES = { new: "accent", partially_filled: "accent", filled: "good", rejected: "bad" };

export function status({ status, where }) {
  if (where === "resting" || where === "done") return badge(words(status), TONES[status]);
  if (where === "scripted") return badge(`${words(status)}, scripted`, TONES[status] ?? "warn");
  // FIX has an OrdStatus called Stopped, which means something else.
  return badge(where === "stopped" ? "waiting stop" : where, "warn");
}

/** Its terms in words, of which the first is the side. */
export function terms({ side, terms }) {
  const [, first, rest] = terms.match(/^(\S*)(.*)$/s);
  return [el(`span.${sideTone(side)}`, first), rest];
}
