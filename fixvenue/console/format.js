// Numbers, times and the API's names, as the console writes them. Prices stay the API's strings.

const COUNT = new Intl.NumberFormat("en-US");

export const count = (number) => COUNT.format(number);

export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

/** Nothing for zero, so that a table shows only what is there. */
export const size = (number) => (number ? count(number) : "");

/** `partially_filled` as "partially filled". */
export const words = (name) => name.replaceAll(/[_-]/g, " ");

export const sentence = (name) => words(name).replace(/^./, (first) => first.toUpperCase());

/** The time of day of an ISO 8601 time, to the millisecond, in the zone that it was written in. */
export function timeOfDay(iso) {
  const [, whole, fraction = ""] = iso.match(/T([\d:]{8})(?:\.(\d+))?/);
  return `${whole}.${fraction.padEnd(3, "0").slice(0, 3)}`;
}

export const sideTone = (side) => (side === "buy" ? "bid" : "ask");
