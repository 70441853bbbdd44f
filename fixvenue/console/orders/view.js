// The orders view: a search, whose terms live in the address, and the history of the order chosen.

import { get, nullIfMissing, path } from "../api.js";
import { byId, refresh } from "../dom.js";
import { counted, size, timeOfDay } from "../format.js";
import { poll } from "../poll.js";
import { go, here, link, onArrival } from "../route.js";
import { Table } from "../table.js";
import { status, terms } from "./cells.js";
import { showOrder } from "./history.js";

const FOUND_LIMIT = 100;
const FILTERS = ["cl_ord_id", "session", "symbol", "open", "members"];
const ORDER_ID = /^[0-9A-Z]{12}$/i;

const form = byId("order-search");
let filters = {};
let chosenId = null;

const table = new Table(byId("order-list"), {
  columns: [
    ["Updated, ET", "mono.quiet", (order) => timeOfDay(order.updated)],
    ["ClOrdID", "mono.name", (order) => order.cl_ord_id],
    ["Session", "name.quiet", (order) => order.session],
    ["Symbol", "mono", (order) => order.symbol],
    ["Order", "rest", terms],
    ["Filled", "number", (order) => size(order.filled)],
    ["Status", "", status],
  ],
  key: (order) => order.order_id,
  pickOnMove: true,
  pick: (order) => location.replace(link("orders", { ...filters, order: order.order_id })),
});

const loadOrder = (id) => get(path`api/orders/${id}`).catch(nullIfMissing);

async function search() {
  const { orders } = await get("api/orders", { ...filters, limit: FOUND_LIMIT });
  if (orders.length || !ORDER_ID.test(filters.cl_ord_id ?? "")) return orders;
  return [await loadOrder(filters.cl_ord_id)].filter(Boolean);
}

poll(form, 1000, search, (orders) => {
  const whenEmpty = Object.values(filters).some(Boolean)
    ? "No order matches. Each name must be whole and exact, and done orders are forgotten in time."
    : "No orders yet. Those sent over FIX, and the house's, will be listed here.";
  table.show(orders, whenEmpty);
  const which = orders.length === FOUND_LIMIT ? "The newest " : "";
  const found = which + counted(orders.length, "order");
  refresh(byId("order-note"), `${found}. A ClOrdID that has been replaced still finds its order.`);
  if (chosenId === null && orders.length) {
    choose(orders[0].order_id);
    reloadChosen();
  }
});

const reloadChosen = poll(
  form,
  1000,
  async () => chosenId && loadOrder(chosenId),
  (order) => {
    showOrder(order, chosenId);
    if (!order && !here().parameters.order) choose(null);
  },
);

function choose(id) {
  chosenId = id;
  table.choose(id);
}

onArrival("orders", (parameters) => {
  filters = Object.fromEntries(FILTERS.map((name) => [name, parameters[name] ?? ""]));
  for (const name of FILTERS) form.elements[name].value = filters[name];
  choose(parameters.order ?? null);
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const typed = Object.fromEntries(new FormData(form));
  go("orders", { ...typed, symbol: typed.symbol.replaceAll(" ", "").toUpperCase() });
});
for (const name of ["open", "members"]) {
  form.elements[name].addEventListener("change", () => form.requestSubmit());
}
