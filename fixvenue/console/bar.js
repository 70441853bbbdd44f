// The top bar: which venue this is, its clock, and the theme.

import { get } from "./api.js";
import { byId, el, refresh } from "./dom.js";
import { words } from "./format.js";
import { poll } from "./poll.js";
import { onSessions, onVenue } from "./venue.js";

const THEME_KEY = "fixvenue.theme";
const THEMES = ["system", "light", "dark"];

onVenue((info) => {
  const profile = info.profile === "options" ? "Options" : info.profile.toUpperCase();
  document.body.classList.toggle("options", info.profile === "options");
  document.title = `${profile} · fixvenue`;
  refresh(byId("identity"), `${profile} ${info.rules} · ${info.market} market · FIX port ${info.ports.fix}`);
  byId("processes").hidden = !info.units;
  refreshProcesses();
});

function processBadge(each) {
  const tone = each.present && each.problems.length === 0 ? "good" : "bad";
  const title = [
    each.pid ? `Process ${each.pid} on ${each.host}` : "Not heard from yet",
    each.this && "It serves this page",
    ...each.problems,
  ];
  const text = `${each.role} ${each.number}${each.present ? "" : " away"}`;
  return el(`span.badge.${tone}`, { title: title.filter(Boolean).join("\n") }, text);
}

const refreshProcesses = poll(
  byId("processes"),
  1000,
  () => get("api/processes"),
  ({ processes }) => refresh(byId("processes"), processes.map(processBadge)),
);

onSessions(({ sessions }) => {
  const connected = sessions.filter(({ state }) => state !== "disconnected");
  refresh(byId("session-count"), sessions.length > 0 && `${connected.length}/${sessions.length}`);
});

poll(
  document.body,
  1000,
  () => get("api/clock"),
  ({ time, phase }) => {
    const rest = ` ET ${words(phase)}`;
    const date = `${time.slice(0, 10)} `;
    refresh(byId("clock"), el("span.quiet", date), time.slice(11, 19), el("span.quiet", rest));
  },
);

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  refresh(byId("theme"), `Theme: ${theme}`);
}

setTheme(localStorage.getItem(THEME_KEY) ?? "system");
byId("theme").addEventListener("click", () => {
  const next = THEMES[(THEMES.indexOf(document.documentElement.dataset.theme) + 1) % THEMES.length];
  localStorage.setItem(THEME_KEY, next);
  setTheme(next);
});
