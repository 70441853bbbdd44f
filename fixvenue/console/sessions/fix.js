// Reading a FIX message: its fields by name, and a line that says what it is about.

import { get } from "../api.js";
import { words } from "../format.js";

const SOH = "\x01";
const VERSIONS = ["FIX.4.2", "FIX.4.4"];
const NO_NAMES = { messages: {}, fields: {} };
// The header, trailer and timestamps, which a one-line summary leaves out.
const ROUTINE_TAGS = new Set("8 9 10 34 35 49 50 52 56 57 60 122".split(" "));

const dictionaries = new Map();

export async function loadDictionaries() {
  for (const version of VERSIONS) {
    const { messages, fields } = await get("api/dictionary", { version });
    dictionaries.set(version, { messages, fields });
  }
}

/** A client chooses tags and values, so it could choose `constructor`. */
const lookUp = (table, key) => (table && Object.hasOwn(table, key) ? table[key] : undefined);

export class Message {
  #pairs;

  constructor(text) {
    this.#pairs = text.split(SOH).filter(Boolean).map((field) => {
      const equals = field.indexOf("=");
      return equals < 0 ? ["", field] : [field.slice(0, equals), field.slice(equals + 1)];
    });
  }

  get(wanted) {
    return this.#pairs.find(([tag]) => tag === wanted)?.[1];
  }

  get typeName() {
    const type = this.get("35") ?? "";
    return lookUp(this.#names.messages, type) ?? `Type ${type}`;
  }

  get fields() {
    return this.#pairs.map(([tag, value]) => {
      const known = lookUp(this.#names.fields, tag);
      const meaning = tag === "35" ? this.typeName : words(lookUp(known?.values, value) ?? "");
      return { tag, value, name: known?.name ?? "", meaning };
    });
  }

  /** What is worth a place on one line, as `[label, value]`. An order reads as a trader says it. */
  get gist() {
    const { fields } = this;
    const said = (field) => field && (field.meaning || field.value);
    if (this.get("11") === undefined) {
      const telling = fields.filter(({ tag }) => !ROUTINE_TAGS.has(tag));
      return telling.map((field) => [field.name || field.tag, said(field)]);
    }
    const of = (wanted) => said(fields.find(({ tag }) => tag === wanted));
    const type = this.get("18") ? of("18") : this.get("40") === "1" && of("40");
    const terms = [["", of("54")], ["", of("38")], ["", of("55")], ["", type]];
    const prices = [["stop", of("99")], ["at", of("44")]];
    const fill = [["", `${of("32")} at ${of("31")}`], ["leaves", of("151")]];
    // A reason, or a fill, matters more than the terms that its report repeats.
    const rest = of("58") ? [["", of("58")]] : of("32") > 0 ? fill : [...terms, ...prices];
    return [["", of("11")], ["of", of("41")], ["", of("150")], ...rest].filter(([, is]) => is);
  }

  get isReject() {
    return ["3", "9", "j", "Y"].includes(this.get("35")) || this.get("150") === "8";
  }

  get #names() {
    return dictionaries.get(this.get("8")) ?? dictionaries.get(VERSIONS[0]) ?? NO_NAMES;
  }
}

/** The text with `|` for each SOH, and with other control characters spelled out. */
export function printable(text) {
  const spelled = (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return text.replaceAll(SOH, "|").replaceAll(/[\x00-\x1f\x7f-\x9f]/g, spelled);
}
