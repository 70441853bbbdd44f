// Small forms that each call the API. The venue judges the values, and says what is wrong.

import { el, fill, offer } from "./dom.js";
import { refreshAll } from "./poll.js";

export const text = (name, label, more) => ({ name, label, read: String, ...more });

/** What is not a number is sent as it was typed, so that the venue's refusal can quote it. */
export const number = (name, label, more) =>
  text(name, label, { read: (typed) => (/^-?\d*\.?\d+$/.test(typed) ? +typed : typed), ...more });

export const choice = (name, label, choices, more) => text(name, label, { choices, ...more });

export class Form {
  #fields;
  #outcome = el("p", { role: "status" });
  #busy = false;

  /**
   * `actions` maps each button's label to `async (values) => what to say`; Enter is the first.
   * A field's `when(values)` says whether it applies. Blank fields have no value.
   */
  constructor({ name, hint, fields = [], actions, dangerous = [], inline = false }) {
    this.#fields = fields.map((field) => ({ ...field, ...control(field) }));
    const buttons = Object.keys(actions).map((label, index) => {
      const kind = dangerous.includes(label) ? "danger" : index ? "" : "primary";
      return el(`button.${kind}`, { value: label }, label);
    });
    this.element = el(
      inline ? "form.form.inline" : "form.form",
      { name },
      hint && el("p.quiet", hint),
      this.#fields.map(({ holder }) => holder),
      el("div.buttons", buttons),
      this.#outcome,
    );
    this.element.addEventListener("change", () => this.#showWhatApplies());
    this.element.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#act(actions[(event.submitter ?? buttons[0]).value]);
    });
    this.#showWhatApplies();
  }

  input(name) {
    return this.#fields.find((field) => field.name === name).input;
  }

  set(values) {
    for (const [name, value] of Object.entries(values)) this.input(name).value = value ?? "";
    this.#showWhatApplies();
  }

  offer(name, choices) {
    offer(this.input(name), choices);
  }

  say(outcome, tone = "quiet") {
    fill(this.#outcome, outcome).className = tone;
  }

  values() {
    const given = this.#fields.filter(({ holder, input }) => !holder.hidden && input.value.trim());
    const entry = ({ name, read, input }) => [name, read(input.value.trim())];
    return Object.fromEntries(given.map(entry));
  }

  #showWhatApplies() {
    for (const field of this.#fields) {
      if (field.when) field.holder.hidden = !field.when(this.values());
    }
  }

  async #act(action) {
    if (this.#busy) return;
    this.#busy = true;
    this.say("…");
    try {
      this.say((await action(this.values())) ?? "Done.", "good");
      refreshAll();
    } catch (error) {
      this.say(`Not done: ${error.message.replace(/^the body: /, "")}`, "bad");
    } finally {
      this.#busy = false;
    }
  }
}

/** One fold of a rail of controls. Of those with the same `group`, one is open at a time. */
export function fold(title, content, { group = "", open = false } = {}) {
  return el("details", { name: group, open }, el("summary", title), content);
}

function control({ name, label, choices, value, placeholder = "", wide = false }) {
  const input = choices
    ? el("select", { name })
    : el("input", { name, placeholder, autocomplete: "off", spellcheck: false });
  if (choices) offer(input, choices);
  if (value !== undefined) input.value = value;
  return { input, holder: el(wide ? "label.wide" : "label", label, input) };
}
