// Starts the console: each view attaches itself to the stream and the address as it is imported.

import "./bar.js";
import "./certification.js";
import "./connection.js";
import "./keys.js";
import "./market/view.js";
import "./orders/view.js";
import "./responses.js";
import "./sessions/view.js";
import { refreshAll } from "./poll.js";
import { go, here } from "./route.js";
import { stream } from "./stream.js";

const views = [...document.querySelectorAll("main")];
const tabs = [...document.querySelectorAll("[data-view]")];

function showView() {
  const { view } = here();
  if (!views.some(({ id }) => id === view)) return location.replace("#market");
  for (const main of views) main.hidden = main.id !== view;
  for (const tab of tabs) tab.ariaCurrent = tab.dataset.view === view ? "page" : null;
  refreshAll();
}

for (const tab of tabs) {
  tab.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    go(tab.dataset.view);
  });
}
addEventListener("hashchange", showView);
dispatchEvent(new HashChangeEvent("hashchange"));
stream.open();

// A browser keeps a page that the user has left, in case of a return, and with it the stream.
addEventListener("pagehide", () => stream.close());
addEventListener("pageshow", ({ persisted }) => persisted && stream.open());
