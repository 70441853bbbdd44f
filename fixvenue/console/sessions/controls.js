// The rail of the sessions view: faults, and sequence numbers.

import { call, get, path, query } from "../api.js";
import { byId, el, fill, refresh } from "../dom.js";
import { Form, choice, fold, number, text } from "../form.js";
import { count, counted, words } from "../format.js";
import { poll } from "../poll.js";
import { Table } from "../table.js";

const FAULTS = {
  drop: "A message is numbered but not sent, so the client sees a gap.",
  drop_requests: "A request is lost, so the venue sees a gap.",
  duplicate: "A message is sent again, with PossDupFlag.",
  possible_resend: "A message is sent again under a new number, with PossResend.",
  garble: "A message is sent with a wrong checksum.",
  delay_reports: "Reports are late.",
  delay_requests: "Requests are acted on late, so a fill can overtake a cancel.",
  hold_reports: "Reports wait until the fault is cleared.",
  hold_requests: "Requests wait until the fault is cleared.",
  silence: "The venue writes nothing, not even heartbeats.",
  disconnect: "The connection is cut, and then logons are refused.",
  reject_orders: "New orders are rejected.",
  drop_datagrams: "The feed loses datagrams.",
};
const WITHOUT_TYPES = ["silence", "reject_orders", "drop_datagrams"];

const fault = new Form({
  name: "fault",
  fields: [
    choice("kind", "Fault", Object.keys(FAULTS).map((kind) => [kind, words(kind)]), { wide: true }),
    choice("session", "Session", [], { wide: true, when: ({ kind }) => kind !== "drop_datagrams" }),
    number("count", "Times", { value: 1, placeholder: "until cleared" }),
    number("delay_ms", "Delay, ms", { value: 1000, when: ({ kind }) => kind.startsWith("delay") }),
    text("msg_types", "MsgTypes", {
      placeholder: "application",
      read: (typed) => typed.split(/[\s,]+/),
      when: ({ kind }) => !WITHOUT_TYPES.includes(kind),
    }),
    text("text", "Text(58)", { wide: true, when: ({ kind }) => kind === "reject_orders" }),
  ],
  actions: {
    async "Set fault"(values) {
      await call("POST", "api/faults", { ...values, until_cleared: !("count" in values) });
    },
    async "Clear all"() {
      await call("DELETE", "api/faults");
    },
  },
});
const explainFault = () => fault.say(FAULTS[fault.values().kind]);
fault.input("kind").addEventListener("change", explainFault);
explainFault();

const inForce = el("div", { id: "faults" });
const faults = new Table(inForce, {
  columns: [
    ["Fault", "wrap", describe],
    ["", "", () => el("button", { type: "button" }, "Clear")],
  ],
  key: (_, index) => index,
  decorate(row, { kind, session }) {
    row.querySelector("button").onclick = () =>
      call("DELETE", `api/faults${query({ kind, session })}`).then(reloadFaults, (error) =>
        fault.say(`Not done: ${error.message}`, "bad"),
      );
  },
  empty: "None.",
});

function describe({ kind, session, count: left, delay_ms, msg_types }) {
  const terms = [
    kind !== "drop_datagrams" && (session ?? "every session"),
    delay_ms > 0 && `${count(delay_ms)} ms`,
    msg_types.length > 0 && `35=${msg_types.join(",")}`,
    left === null ? "until cleared" : `${count(left)} left`,
  ];
  return [el("span.warn", words(kind)), el("div.quiet", terms.filter(Boolean).join(" · "))];
}

// The count is in the top bar, since a forgotten fault explains many a strange result.
const reloadFaults = poll(document.body, 2000, () => get("api/faults"), (answer) => {
  faults.show(answer.faults);
  refresh(byId("fault-count"), `${counted(answer.faults.length, "fault")} set`);
  byId("fault-count").hidden = !answer.faults.length;
});

function sessionPath(session) {
  if (!session) throw new Error("there is no session yet");
  return path`api/sessions/${session}`;
}

const nextNumbers = ({ next_in, next_out }) => `Next in ${next_in}, next out ${next_out}.`;

const numbers = new Form({
  name: "numbers",
  fields: [
    choice("session", "Session", [], { wide: true }),
    number("next_in", "Next in", { placeholder: "as it is" }),
    number("next_out", "Next out", { placeholder: "as it is" }),
  ],
  actions: {
    "Set numbers": ({ session, ...values }) =>
      call("PUT", `${sessionPath(session)}/sequence-numbers`, values).then(nextNumbers),
    "Reset session": ({ session }) =>
      call("POST", `${sessionPath(session)}/reset`).then(nextNumbers),
  },
  dangerous: ["Reset session"],
});

fill(
  byId("session-controls"),
  fold("Set a fault", fault.element, { open: true }),
  fold("Faults in force", inForce, { open: true }),
  fold("Sequence numbers", numbers.element, { open: true }),
);

export function offerSessions(names, preferred) {
  fault.offer("session", [["", "Every session"], ...names]);
  numbers.offer("session", names);
  if (names.includes(preferred)) {
    for (const form of [fault, numbers]) form.set({ session: preferred });
  }
}
