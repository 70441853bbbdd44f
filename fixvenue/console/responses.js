// The responses view: the rules in force, and a form that adds one.

import { call, get, path } from "./api.js";
import { byId, el, fill } from "./dom.js";
import { Form, choice, fold, number, text } from "./form.js";
import { count } from "./format.js";
import { poll, refreshAll } from "./poll.js";
import { Table } from "./table.js";

const any = (...words) => [["", "any"], ...words.map((word) => [word, word.replace("_", " ")])];
const STEP_FORMS = [
  [/^fill (?:the )?(\S+)(?: at (\S+))?$/i, (fill, price) => ({ fill: fill.toLowerCase(), price })],
  [/^wait (\d+) ?(?:ms)?$/i, (ms) => ({ wait_ms: +ms })],
  [/^(cancel|reject)(?: "?(.+?)"?)?$/i, (verb, why) => ({ [verb.toLowerCase()]: why ?? true })],
  [/^(ignore|bust)$/i, (verb) => ({ [verb.toLowerCase()]: true })],
];

function readSteps(typed) {
  return typed.split(";").map((step) => step.trim()).filter(Boolean).map((step) => {
    for (const [form, read] of STEP_FORMS) {
      const found = step.match(form);
      if (found) return read(...found.slice(1));
    }
    throw new Error(`"${step}" is not a step. Those below are, with a semicolon between them.`);
  });
}

function readTags(typed) {
  const pair = (field) => {
    const found = field.trim().match(/^(\d+)=(.+)$/);
    if (!found) throw new Error(`"${field}" is not a tag and a value, such as 59=3`);
    return found.slice(1);
  };
  return Object.fromEntries(typed.split("|").filter(Boolean).map(pair));
}

function stepInWords({ fill, price, wait_ms, ...other }) {
  if (fill) return `fill ${fill}${price ? ` at ${price}` : ""}`;
  if (wait_ms !== undefined) return `wait ${wait_ms} ms`;
  const [[verb, why]] = Object.entries(other);
  return why === true ? verb : `${verb} "${why}"`;
}

function whenInWords({ request = "order", tags = {}, ...terms }) {
  const words = [
    ...Object.entries(terms).map(([name, value]) => `${name} ${[value].flat().join(" to ")}`),
    ...Object.entries(tags).map(([tag, value]) => `${tag}=${value}`),
  ];
  return words.length ? `${request}: ${words.join(", ")}` : `every ${request}`;
}

function uses({ used, count: limit }) {
  return limit ? `${count(used)} of ${count(limit)}` : count(used);
}

function removeButton({ id }) {
  const remove = () => call("DELETE", path`api/responses/${id}`).then(refreshAll, refreshAll);
  return el("button", { type: "button", value: id, onclick: remove }, "Remove");
}

const table = new Table(byId("response-list"), {
  columns: [
    ["Rule", "mono", (rule) => [`${rule.id} `, el("bdi", rule.name)]],
    ["When", "wrap", (rule) => whenInWords(rule.when)],
    ["Then", "wrap", (rule) => rule.then.map(stepInWords).join("; ") || "only acknowledge"],
    ["Used", "number", uses],
    ["", "", removeButton],
  ],
  key: (rule) => rule.id,
  empty: "No rules, so the market answers every order. Add one to give a set answer instead.",
});

const form = new Form({
  name: "response",
  fields: [
    choice("request", "Request", ["order", "cancel", "replace"]),
    text("session", "Session", { placeholder: "any, or DESK*" }),
    text("symbol", "Symbol", { placeholder: "any" }),
    text("quantity", "Quantity", { placeholder: "any, or 100 to 500" }),
    choice("side", "Side", any("buy", "sell", "short", "short_exempt")),
    choice("type", "Type", any("market", "limit", "stop", "stop_limit", "pegged")),
    text("account", "Account", { placeholder: "any" }),
    text("tags", "Tags", { placeholder: "59=3|58=slow*" }),
    text("steps", "Then", { value: "fill 50%; wait 500; fill rest", wide: true }),
    text("name", "Name"),
    number("count", "Uses", { placeholder: "every time" }),
  ],
  actions: {
    async "Add rule"({ steps = "", tags = "", name, count, ...when }) {
      if (when.symbol === when.symbol?.toLowerCase()) when.symbol = when.symbol?.toUpperCase();
      const rule = { when: { ...when, tags: readTags(tags) }, then: readSteps(steps), name, count };
      await call("POST", "api/responses", rule);
    },
    async "Remove all"() {
      await call("DELETE", "api/responses");
    },
  },
  dangerous: ["Remove all"],
});

const STEPS = [
  ["fill 300", "shares, 25% or rest"],
  ["fill 300 at 10.01", "at that price"],
  ["wait 500", "milliseconds"],
  ["cancel no more", "with that Text(58)"],
  ["reject too late", "with that Text(58)"],
  ["ignore", "no answer at all"],
  ["bust", "the last fill"],
];
const help = el("dl.steps", STEPS.map(([step, note]) => [el("dt.mono", step), el("dd.quiet", note)]));

fill(
  byId("response-controls"),
  fold("New rule", form.element, { open: true }),
  fold("Steps", help, { open: true }),
);
poll(byId("response-list"), 1000, () => get("api/responses"), (list) => table.show(list.responses));
