// Making elements. A string only ever becomes a text node, so nobody's text is read as markup.

export const byId = (id) => document.getElementById(id);

/** `el("span.badge.warn", "Halted")`, or with properties first: `el("a", { href }, "Order")`. */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  if (children[0]?.constructor === Object) Object.assign(element, children.shift());
  return fill(element, ...children);
}

/** Replaces an element's children. Lists are flattened, and `null` and `false` left out. */
export function fill(element, ...children) {
  element.replaceChildren(...present(children));
  return element;
}

/** As `fill`, but what already reads the same is left alone, with its selection and focus. */
export function refresh(element, ...children) {
  const draft = fill(element.cloneNode(), ...children);
  if (!draft.isEqualNode(element)) fill(element, ...draft.childNodes);
}

/** A row of labelled values, from `[label, value]` pairs. */
export function facts(...pairs) {
  const fact = ([label, value]) => el("div", el("dt", label), el("dd", value ?? "–"));
  return el("dl.facts", pairs.filter(Boolean).map(fact));
}

/** Puts the caret in a field, so that typing replaces what is there. */
export function edit(input) {
  input?.focus();
  input?.select();
}

export const badge = (text, tone = "") => el(`span.badge.${tone}`, text);

/** Gives a select these `[value, label]` pairs or plain values, and keeps its choice if it can. */
export function offer(select, choices) {
  const chosen = select.value;
  const option = (choice) => {
    const [value, label] = Array.isArray(choice) ? choice : [choice, choice];
    return el("option", { value }, label);
  };
  refresh(select, choices.map(option));
  const index = Math.max([...select.options].findIndex(({ value }) => value === chosen), 0);
  if (select.selectedIndex !== index) select.selectedIndex = index;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child != null && child !== false);
}
