// A jspurefix client that passes `fixvenue certify` unattended, in FIX 4.4.
//
//     npm install
//     fixvenue dictionary --fix-version 4.4 > FIX44.xml
//     fixvenue certify --timeout 120 --unattended &
//     node certify.js && wait $!
//
// `Broker` stands for your system: a FIX engine and its own books. `follow` is the part to copy. It
// reads each step from the venue's API and has the broker do it.

require("reflect-metadata");
const { resolve } = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { parseArgs } = require("node:util");
const fix = require("jspurefix");
const { TcpInitiator } = require("jspurefix/dist/transport/tcp");

const STARTUP_LIMIT_MS = 30_000;
const CLOSED = ["2", "3", "4", "8", "C"]; // OrdStatus: filled, done, cancelled, rejected, expired

class Order {
  isOpen = true;
  fills = new Map(); // by ExecID

  constructor(clOrdId, sign, quantity) {
    Object.assign(this, { clOrdId, sign, quantity }); // the latest ClOrdID that the venue accepted
  }

  figure(name) {
    const sum = (term) => [...this.fills.values()].reduce((total, fill) => total + term(fill), 0);
    const filled = sum(({ size }) => size);
    return {
      position: this.sign * filled,
      leaves: this.isOpen ? this.quantity - filled : 0,
      average_price: (sum(({ size, price }) => size * price) / (filled || 1)).toFixed(6),
    }[name];
  }
}

/** One connection. The sequence numbers outlive it, in the session store. */
class Session extends fix.AsciiSession {
  constructor(config, broker) {
    super(config);
    this.broker = broker;
  }

  // An initiator of jspurefix takes a garbled message as it comes. FIX says to ignore it.
  onMsg(msgType, view) {
    if (Number(view.getString(10)) === view.checksum()) super.onMsg(msgType, view);
  }

  onApplicationMsg(msgType, view) {
    if (msgType === "8") this.broker.book((tag) => view.getString(tag));
  }

  onLogon() {
    return true;
  }

  onReady() {}
  onStopped() {}
  onDecoded() {}
  onEncoded() {}
}

class Broker {
  #orders = new Map(); // by every ClOrdID that each has had
  #count = 0;

  constructor(config) {
    this.config = config;
  }

  // What the steps ask for

  async logOn() {
    const transport = await new TcpInitiator(this.config).connect(10);
    this.session = new Session(this.config, this);
    this.session.run(transport).catch(() => {}); // the next step will say to log on again
  }

  logOut() {
    this.session.done();
  }

  send(msgType, terms, firstClOrdId) {
    const { 115: mpid, ...fields } = this.#fieldsFor(msgType, terms, firstClOrdId);
    const name = (tag) => this.config.definitions.tagToSimple[tag].name;
    const body = Object.fromEntries(Object.entries(fields).map(([tag, text]) => [name(tag), text]));
    this.session.send(msgType, { ...body, StandardHeader: mpid && { OnBehalfOfCompID: mpid } });
  }

  #fieldsFor(msgType, terms, firstClOrdId) {
    const id = `J${Date.now().toString(36)}-${++this.#count}`;
    if (msgType === "1") return { 112: id };
    if (terms[7700]) return { ...terms, 11: id, 60: new Date() }; // a purge names no order
    const order =
      msgType === "D"
        ? new Order(id, terms[54] === "1" ? 1 : -1, Number(terms[38]))
        : this.#orders.get(firstClOrdId);
    if (msgType === "H") return { ...terms, 11: order.clOrdId };
    this.#orders.set(id, order);
    return { ...terms, 11: id, 60: new Date(), ...(msgType !== "D" && { 41: order.clOrdId }) };
  }

  figure(name, firstClOrdId) {
    return this.#orders.get(firstClOrdId).figure(name);
  }

  // The books

  book(field) {
    const [order, execType] = [this.#orders.get(field(11)), field(150)];
    // A purge's summary may be all that is said of its orders.
    if (execType === "M") for (const each of this.#orders.values()) each.isOpen = false;
    if (!order || execType === "I") return;
    const fill = { size: Number(field(32)), price: Number(field(31)) };
    if (execType === "H") {
      order.fills.delete(field(19));
    } else if (execType === "G") {
      if (order.fills.delete(field(19))) order.fills.set(field(17), fill);
    } else {
      if (execType === "F") order.fills.set(field(17), fill); // so a repeat changes nothing
      if (execType === "5" || execType === "D") {
        Object.assign(order, { clOrdId: field(11), quantity: Number(field(38)) });
      }
      order.isOpen = !CLOSED.includes(field(39));
    }
  }
}

/** Does each step once, and gives the run's last state. */
async function follow(api, broker) {
  for (let done = 0; ; ) {
    const { state, step } = await (await api(`/api/certification?after=${done}`)).json();
    if (state !== "running") return state;
    if (!step || step.number <= done) continue;
    done = step.number;
    if (step.action === "send") {
      broker.send(step.msg_type, step.fields, step.order);
    } else if (step.action === "answer") {
      const value = `${broker.figure(step.figure, step.order)}`;
      await api("/api/certification/answer", { step: done, value });
    } else if (step.action === "log-on") {
      await broker.logOn();
    } else if (step.action === "log-out") {
      broker.logOut();
    }
  }
}

/** Waits for the venue, and gives a function that calls it. */
async function openApi(url) {
  const token = process.env.FIXVENUE_TOKEN;
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const deadline = Date.now() + STARTUP_LIMIT_MS;
  while (!(await fetch(`${url}/health`).catch(() => null))) {
    if (Date.now() > deadline) throw new Error(`no venue at ${url}`);
    await sleep(100);
  }
  return async (path, body) => {
    const method = body ? "POST" : "GET";
    const answer = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    if (!answer.ok) throw new Error(`${path}: ${await answer.text()}`);
    return answer;
  };
}

/** jspurefix sends only the fields of its dictionary, so it is given the venue's. */
async function configure(api, options) {
  const venue = await (await api("/api/venue")).json();
  const container = new fix.SessionContainer();
  container.registerGlobal(new fix.EmptyLogFactory());
  const system = await container.makeSystem({
    application: {
      type: "initiator",
      name: "certify",
      protocol: "ascii",
      dictionary: resolve(options.dictionary),
      tcp: { host: new URL(options.url).hostname, port: venue.ports.fix },
    },
    BeginString: "FIX.4.4",
    SenderCompId: options.sender,
    TargetCompID: venue.comp_id,
    HeartBtInt: Number(options.heartbeat),
    ResetSeqNumFlag: false,
  });
  const config = system.resolve(fix.DITokens.IJsFixConfig);
  let store;
  config.sessionStoreFactory = { create: (id) => (store ??= new fix.MemorySessionStore(id)) };
  return config;
}

async function main() {
  const { values: options } = parseArgs({
    options: {
      url: { type: "string", default: "http://127.0.0.1:8080" },
      sender: { type: "string", default: "BROKER1" },
      dictionary: { type: "string", default: "FIX44.xml" },
      heartbeat: { type: "string", default: "2" },
    },
  });
  const api = await openApi(options.url.replace(/\/$/, ""));
  const state = await follow(api, new Broker(await configure(api, options)));
  console.log(`certification ${state}`);
  process.exit(state === "passed" ? 0 : 1);
}

main();
