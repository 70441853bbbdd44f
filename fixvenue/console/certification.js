// The certification that is running: what the client is to do now, and how each case has gone.

import { call, get, nullIfMissing } from "./api.js";
import { badge, byId, el, facts, fill, refresh } from "./dom.js";
import { choice, Form, text } from "./form.js";
import { words } from "./format.js";
import { go } from "./route.js";
import { stream } from "./stream.js";
import { Table } from "./table.js";

// The venue exits just after the last case, so a call is always left waiting for the verdict.
const WAIT_S = 1;
const REST_MS = 100;
const TONES = {
  running: "accent",
  passed: "good",
  failed: "bad",
  skipped: "warn",
  "not-reached": "warn",
};

let step = null;
let watching = false;
let offered = "";

const skip = async () => void (await call("POST", "api/certification/skip", { step: step.number }));
const skipping = new Form({
  name: "skip",
  inline: true,
  actions: { "Skip this case": skip },
  dangerous: ["Skip this case"],
});
const retry = async (name) => void (await call("POST", "api/certification/retry", { case: name }));
const deciding = new Form({
  name: "decide",
  inline: true,
  actions: { "Retry this case": () => retry(step.case), "Go on": skip },
});
const retrying = new Form({
  name: "retry",
  inline: true,
  fields: [choice("name", "An earlier case", [])],
  actions: { "Retry it next": ({ name }) => retry(name).then(() => `${name} is next.`) },
});
const answering = new Form({
  name: "answer",
  inline: true,
  fields: [text("value", "Your client's figure")],
  actions: {
    async Answer({ value }) {
      await call("POST", "api/certification/answer", { step: step.number, value });
      answering.set({ value: "" });
    },
  },
});
const [overview, instruction] = [el("div.overview"), el("div.instruction", { role: "status" })];
const timeLeft = el("p.quiet", { role: "timer" });
const forms = [answering, deciding, skipping, retrying];
const actions = el("div.actions", ...forms.map((form) => form.element));
fill(byId("certification-summary"), overview, instruction, timeLeft, actions);

const cases = new Table(byId("cases"), {
  columns: [
    ["State", "", ({ state }) => badge(words(state), TONES[state])],
    ["Group", "quiet", (each) => each.group],
    ["Case", "mono", (each) => each.name],
    ["", "quiet", (each) => !each.required && "optional"],
    ["What it shows", "wrap", (each) => [each.about, each.finding && finding(each.finding)]],
    ["Attempts", "number.quiet", ({ attempts }) => attempts.length > 1 && `${attempts.length}`],
    ["Seconds", "number.quiet", (each) => each.seconds > 0 && each.seconds.toFixed(1)],
  ],
  key: (_, index) => index,
});

function finding({ reason, expected, actual, messages }) {
  const line = (label, content) => el("div.line.mono", el("span.quiet", label), content);
  return [
    el("div.bad", reason),
    expected.length > 0 && line("expected", expected.join(" · ")),
    actual.length > 0 && line("actual", actual.join(" · ")),
    messages.map(({ source, text }) => line(source, text)),
  ];
}

function show(progress) {
  document.querySelector("[data-view='certification']").hidden = !progress;
  if (step?.number !== progress?.step?.number) {
    for (const form of forms) form.say("");
  }
  step = progress?.step ?? null;
  actions.hidden = !step;
  answering.element.hidden = step?.action !== "answer";
  deciding.element.hidden = step?.action !== "decide";
  skipping.element.hidden = step?.action === "decide";
  offerRetries(progress);
  timeLeft.textContent = step?.deadline ? `${minutes(step.seconds_left)} left for this step` : "";
  cases.show(progress?.cases ?? []);
  refresh(instruction, progress && whatNow(progress));
  if (progress) {
    showOverview(progress);
  } else {
    const start = el("code", "fixvenue certify");
    refresh(overview, el("p.empty", "No certification is running. Start one with ", start, "."));
  }
}

const minutes = (seconds) => `${Math.floor(seconds / 60)}:${`${seconds % 60}`.padStart(2, "0")}`;

function offerRetries(progress) {
  const names = (progress?.attended ? progress.cases : [])
    .filter(({ name, state }) => ["failed", "skipped"].includes(state) && name !== step?.case)
    .map(({ name }) => name);
  retrying.element.hidden = names.length === 0;
  if (`${names}` !== offered) retrying.offer("name", names);
  offered = `${names}`;
}

function showOverview({ plan, rules, state, client, fix_version, cases: all }) {
  const supported = all.filter((each) => each.state !== "unsupported");
  const optional = supported.filter((each) => !each.required);
  const passed = (some) => `${some.filter((one) => one.state === "passed").length}/${some.length}`;
  refresh(byId("certification-count"), passed(supported));
  refresh(
    overview,
    el("h2", "Certification ", badge(state, TONES[state])),
    facts(
      ["Plan", plan],
      ["Rules", `${rules}`],
      ["Client", client],
      ["Version", fix_version],
      ["Required cases passed", passed(supported.filter((each) => each.required))],
      optional.length > 0 && ["Optional cases passed", passed(optional)],
    ),
    el(
      "div.progress",
      supported.map((each) => el(`span.${TONES[each.state] ?? "quiet"}`, { title: each.name })),
    ),
  );
}

function whatNow({ state, hint }) {
  if (state !== "running") return el("p", "The run is over, and its report is being written.");
  const fields = Object.entries(step?.fields ?? {}).map(([tag, value]) => `${tag}=${value}`);
  return [
    el("p.quiet", step ? `Step ${step.number}, of ${step.case}` : "Between steps"),
    el("p.strong", step?.text ?? "The venue is acting."),
    step?.note && el("p", step.note),
    step?.msg_type && el("p.mono", [`35=${step.msg_type}`, ...fields].join(" | ")),
    hint && el("p.bad", `The venue ${hint}`),
  ];
}

async function watch() {
  let progress = await get("api/certification").catch(nullIfMissing);
  show(progress);
  if (progress && !location.hash) go("certification");
  let after = 0;
  while (progress?.state === "running") {
    after = progress.step?.number ?? after;
    await new Promise((resume) => setTimeout(resume, REST_MS));
    progress = await get("api/certification", { after, wait_s: WAIT_S });
    show(progress);
  }
}

stream.on("connected", async () => {
  if (watching) return;
  watching = true;
  await watch().finally(() => (watching = false));
});
show(null);
