// Where the user is, kept in the address so that it can be bookmarked: `#orders?cl_ord_id=A1`.

import { query } from "./api.js";

const remembered = new Map(); // each view's latest parameters, for coming back to it

export const link = (view, parameters = {}) => `#${view}${query(parameters)}`;

export function here() {
  const [, view, search] = location.hash.match(/^#?([^?]*)(.*)$/s);
  return { view: view || "market", parameters: Object.fromEntries(new URLSearchParams(search)) };
}

export function go(view, parameters = remembered.get(view)) {
  const target = link(view, parameters);
  if (target === location.hash) return;
  // Setting the hash would change the view later, perhaps after the user's next key.
  history.pushState(null, "", target);
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** Calls `arrive` with the view's parameters whenever the user comes to it, or they change. */
export function onArrival(view, arrive) {
  addEventListener("hashchange", () => {
    const place = here();
    if (place.view !== view) return;
    remembered.set(view, place.parameters);
    arrive(place.parameters);
  });
}
