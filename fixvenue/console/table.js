// A table that can be redrawn several times a second and still be read, clicked and keyed through.
// A row keeps its element for as long as it keeps its key.

import { el, fill, refresh } from "./dom.js";

const MOVES = {
  ArrowDown: (row) => row.nextElementSibling,
  ArrowUp: (row) => row.previousElementSibling,
  Home: (row) => row.parentElement.firstElementChild,
  End: (row) => row.parentElement.lastElementChild,
};

export class Table {
  #options;
  #body = el("tbody");
  #table;
  #empty = el("p.empty");
  #rows = new Map(); // by key
  #items = new WeakMap(); // by row
  #chosen = null;

  /**
   * `columns` are `[title, classes, cell]`, where `cell(item)` gives text or elements.
   * `pick(item, cell)` makes rows choosable; `decorate(row, item)` may add to a row once drawn.
   */
  constructor(holder, options) {
    this.#options = options;
    const titles = options.columns.map(([title, classes]) =>
      el(`th.${classes}`, { scope: "col" }, title),
    );
    this.#table = el("table", el("thead", el("tr", titles)), this.#body);
    fill(holder, this.#table, this.#empty);
    if (options.pick) {
      this.#body.addEventListener("click", (event) => this.#pick(event.target));
      this.#body.addEventListener("keydown", (event) => this.#press(event));
    }
    this.show([]);
  }

  show(items, whenEmpty = this.#options.empty) {
    const keys = items.map(this.#options.key);
    const wanted = new Set(keys);
    for (const [key, row] of this.#rows) {
      if (wanted.has(key)) continue;
      row.remove();
      this.#rows.delete(key);
    }
    let next = this.#body.firstElementChild;
    items.forEach((item, index) => {
      const row = this.#draw(keys[index], item);
      if (row === next) next = row.nextElementSibling;
      else this.#body.insertBefore(row, next);
    });
    this.#table.hidden = !items.length;
    this.#empty.hidden = items.length > 0 || !whenEmpty;
    refresh(this.#empty, whenEmpty);
    if (this.#options.pick && !this.#body.querySelector("[tabindex='0']")) {
      this.#tabTo(this.#rows.get(this.#chosen) ?? this.#body.firstElementChild);
    }
  }

  /** Marks one row as the current one, now or when it appears. */
  choose(key) {
    this.#rows.get(this.#chosen)?.removeAttribute("aria-current");
    this.#chosen = key;
    this.#rows.get(key)?.setAttribute("aria-current", "true");
  }

  row(key) {
    return this.#rows.get(key);
  }

  focus() {
    this.#body.querySelector("[tabindex='0']")?.focus();
  }

  #draw(key, item) {
    const { columns, pick, decorate } = this.#options;
    let row = this.#rows.get(key);
    if (!row) {
      row = el("tr", columns.map(([, classes]) => el(`td.${classes}`)));
      if (pick) row.tabIndex = -1;
      if (key === this.#chosen) row.setAttribute("aria-current", "true");
      this.#rows.set(key, row);
    }
    if (this.#items.get(row) !== item) {
      this.#items.set(row, item);
      columns.forEach(([, , cell], index) => refresh(row.cells[index], cell(item)));
      decorate?.(row, item);
    }
    return row;
  }

  #pick(target) {
    const row = target.closest("tr");
    if (!row) return;
    this.#tabTo(row);
    this.#options.pick(this.#items.get(row), target.closest("td"));
  }

  #press(event) {
    const row = event.target;
    if (!this.#items.has(row)) return;
    if (event.key === "Enter" || event.key === " ") {
      this.#pick(row);
    } else if (event.key in MOVES) {
      const destination = MOVES[event.key](row) ?? row;
      this.#tabTo(destination);
      destination.focus();
      if (this.#options.pickOnMove) this.#pick(destination);
    } else {
      return;
    }
    event.preventDefault();
  }

  /** The whole table is one stop of the Tab key. */
  #tabTo(row) {
    this.#body.querySelector("[tabindex='0']")?.setAttribute("tabindex", "-1");
    row?.setAttribute("tabindex", "0");
  }
}
