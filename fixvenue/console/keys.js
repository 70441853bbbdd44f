// The single-key shortcuts. They do nothing while the user is typing.

import { byId, edit } from "./dom.js";
import { openTicket } from "./market/ticket.js";
import { go } from "./route.js";

const showKeys = () => byId("keys-dialog").showModal();

const SHORTCUTS = new Map([
  ["1", () => go("market")],
  ["2", () => go("sessions")],
  ["3", () => go("orders")],
  ["4", () => go("certification")],
  ["r", () => go("responses")],
  ["/", () => edit(document.querySelector("main:not([hidden]) [data-search]"))],
  ["t", () => openTicket()],
  ["?", showKeys],
]);

byId("show-keys").addEventListener("click", showKeys);

addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("dialog")) return;
  if (event.target.matches("input:not([type='checkbox']), select")) {
    if (event.key === "Escape") event.target.blur();
  } else if (SHORTCUTS.has(event.key)) {
    event.preventDefault();
    SHORTCUTS.get(event.key)();
  }
});
