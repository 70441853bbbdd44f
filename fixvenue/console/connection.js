// Says whether what is on the page is live, and asks for the token when the venue wants one.

import { get, token } from "./api.js";
import { byId, refresh } from "./dom.js";
import { poll } from "./poll.js";
import { stream } from "./stream.js";

const dialog = byId("token-dialog");

function showLink(label, tone, trouble = "") {
  refresh(byId("link"), label);
  byId("link").className = `badge ${tone}`;
  document.body.classList.toggle("stale", !stream.connected);
  showTrouble(trouble);
}

function showTrouble(trouble) {
  refresh(byId("alert"), trouble);
  byId("alert").hidden = !trouble;
}

stream.on("connected", () => showLink("Live", "good"));

stream.on("lost", (problem) => {
  if (problem.status !== 401) {
    showLink("Reconnecting", "bad", `This page is out of date: ${problem.message}. Trying again.`);
    return;
  }
  showLink("Needs the token", "warn");
  refresh(byId("token-problem"), token.get() && "That token is wrong.");
  dialog.showModal();
});

dialog.addEventListener("submit", (event) => {
  event.preventDefault();
  token.set(event.target.elements.token.value.trim());
  event.target.reset();
  dialog.close();
});
dialog.addEventListener("close", () => stream.open());

// A call that gets no answer is not reported: the alert for the lost stream covers it.
addEventListener("unhandledrejection", (event) => {
  if (event.reason?.status === 0) event.preventDefault();
});

function internalError(error) {
  if (error.status === 503) return `Part of the venue has failed: ${error.message}`;
  throw error;
}

poll(document.body, 5000, () => get("health").then(() => "", internalError), showTrouble);
