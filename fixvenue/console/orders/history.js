// One order: where it stands, each step that brought it there with its rule, and what can be done.

import { call, path } from "../api.js";
import { byId, el, facts, fill, refresh } from "../dom.js";
import { Form, choice, number, text } from "../form.js";
import { count, counted, timeOfDay } from "../format.js";
import { link } from "../route.js";
import { Table } from "../table.js";
import { status, terms } from "./cells.js";

const MEMBERS = "MEMBERS"; // the session of a simulated member's order, which has no history

let shown = null;

const history = new Table(byId("history"), {
  columns: [
    ["Time, ET", "mono.quiet", (step) => step.time && timeOfDay(step.time)],
    ["What happened", "wrap", (step) => [step.text, step.news && el("div.quiet", step.news)]],
    ["Rule", "mono.accent", (step) => step.rule],
    ["NBBO then", "number.quiet", (step) => nbbo(step.market)],
  ],
  key: (_, index) => index,
});

const orderActions = new Form({
  name: "order",
  inline: true,
  fields: [
    number("quantity", "Quantity", { placeholder: "all that is left" }),
    text("price", "Price", { placeholder: "where it stands" }),
  ],
  actions: {
    async "Trade against it"(terms) {
      await call("POST", path`api/orders/${shown.order_id}/fill`, terms);
    },
    async "Cancel it"() {
      await call("DELETE", path`api/orders/${shown.order_id}`);
    },
  },
  dangerous: ["Cancel it"],
});

const tradeActions = new Form({
  name: "fill",
  inline: true,
  fields: [choice("exec_id", "Fill", []), text("price", "Corrected price")],
  actions: {
    async Correct({ exec_id, price }) {
      await call("POST", path`api/trades/${exec_id}/correct`, { price });
    },
    async Bust({ exec_id }) {
      await call("POST", path`api/trades/${exec_id}/bust`);
    },
  },
  dangerous: ["Bust"],
});

fill(byId("order-actions"), orderActions.element);
fill(byId("trade-actions"), tradeActions.element);
showOrder(null, null);

/** `order` is null if none is chosen, or if the venue has none with the chosen id. */
export function showOrder(order, chosenId) {
  if (order?.order_id !== shown?.order_id) {
    for (const form of [orderActions, tradeActions]) form.say("");
    orderActions.set({ quantity: "", price: "" });
  }
  shown = order;
  const absence = chosenId
    ? `The venue has no order ${chosenId} now.`
    : "Choose an order to see what it did, and why.";
  refresh(byId("order-facts"), order ? summary(order) : el("p.empty", absence));
  history.show(order ? steps(order) : []);
  const fills = order?.history.filter((step) => step.exec_id) ?? [];
  tradeActions.offer("exec_id", fills.map((step) => [step.exec_id, step.text.split(/[,;]/)[0]]));
  byId("trade-actions").hidden = !fills.length;
  byId("order-actions").hidden = !order || order.where === "done" || order.session === MEMBERS;
}

function summary(order) {
  const { symbol, session, cl_ord_id } = order;
  const messages = link("sessions", { session, search: `37=${order.order_id}` });
  return [
    el("h3", el("bdi", cl_ord_id), status(order)),
    el("p", el("a", { href: link("market", { symbol }) }, symbol), " ", terms(order)),
    facts(
      ["OrderID", order.order_id],
      ["Session", ["HOUSE", MEMBERS].includes(session) ? session : el("a", { href: messages }, session)],
      ["Filled", order.filled ? `${count(order.filled)} at ${order.average_price}` : "0"],
      ["Leaves", count(order.leaves)],
      ["Ranked at", order.ranked_price],
      ["Displayed", order.display_price && `${count(order.displayed)} at ${order.display_price}`],
    ),
  ];
}

/** The bands, restriction and halt are named only where they differ from the step before. */
function steps({ history, steps_forgotten: forgotten }) {
  let known = "";
  const rows = history.map((step) => {
    const now = step.market ? conditions(step.market) : known;
    const news = now !== known && (now || "no bands, restriction or halt");
    known = now;
    return { ...step, news };
  });
  const gap = { text: el("span.warn", `${counted(forgotten, "step")} no longer kept`) };
  return forgotten ? [rows[0], gap, ...rows.slice(1)] : rows;
}

function nbbo(market) {
  return market && `${market.bid ?? "–"} / ${market.ask ?? "–"}`;
}

function conditions({ lower, upper, short_sale_restriction, halted }) {
  const notes = [
    upper && `bands ${lower} – ${upper}`,
    short_sale_restriction && "short sale restriction",
    halted && "halted",
  ];
  return notes.filter(Boolean).join(" · ");
}
