// How to connect, for somebody who has not yet.

import { token } from "./api.js";
import { el, facts } from "./dom.js";

const USUAL_URL = /^http:\/\/(localhost|127\.0\.0\.1):8080$/;

export function welcome(info, sessions) {
  const sender = sessions[0]?.comp_id; // one that the settings list
  const url = (location.origin + location.pathname).replace(/\/$/, "");
  const command = [
    "fixvenue send buy",
    info.profile === "options" ? "1 ZVZZT --call 10 --limit 0.05" : "100 ZVZZT --limit 9.90",
    sender && `--sender ${quoted(sender)}`,
    !USUAL_URL.test(url) && `--url ${url}`,
    token.get() && "--token TOKEN",
  ];
  return [
    el("h2", "No FIX client has logged on yet. Point yours here:"),
    facts(
      ["Host", location.hostname],
      ["Port", info.ports.fix],
      ["BeginString(8)", "FIX.4.2 or FIX.4.4"],
      ["TargetCompID(56)", info.comp_id],
      ["SenderCompID(49)", sender ?? "any, such as BROKER1"],
      info.dialect === "bats" && ["SenderSubID(50)", "any"],
      info.dialect === "bats" && ["TargetSubID(57)", "TEST"],
    ),
    el(
      "p",
      el("span.quiet", "Or send an order from a terminal: "),
      el("code", command.filter(Boolean).join(" ")),
    ),
  ];
}

/** As one word of a shell command. */
function quoted(word) {
  return /^[\w.-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
