name: logon
about: The client logs on.
steps:
  - client: logs-on
---
name: heartbeat
about: An idle client sends Heartbeats on time.
steps:
  - client: sends-heartbeat
    note: A short HeartBtInt makes this quick.
---
name: test-request
about: The client answers a TestRequest with its TestReqID.
steps:
  - client: answers-test-request
---
name: client-test-request
about: The client sends a TestRequest of its own.
optional: true
steps:
  - client: sends-test-request
---
name: gap-from-venue
about: A fill is lost on its way. The client asks for it and books it.
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - fault: {kind: drop, msg_types: [8]}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - client: asks-for-resend
  - ask: {id: order, figure: position, answer: 100}
---
name: gap-from-client
about: The venue asks for a resend. The client resends or gap fills, and carries on.
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - client: resends
  - client: answers-test-request
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
---
name: garbled-message
about: A fill arrives with a wrong checksum. The client drops it and asks for it again.
optional: true
steps:
  - sell: {id: order, quantity: 200, price: 10.00}
  - fault: {kind: garble, msg_types: [8]}
  - buy: {by: house, quantity: 200, price: 10.00}
    expect: [order fills 200 at 10.00]
  - client: asks-for-resend
  - ask: {id: order, figure: position, answer: -200}
---
name: reconnect
about: The line drops as an order fills. The client logs on again and recovers the fill.
steps:
  - buy: {id: order, quantity: 300, price: 10.00}
  - fault: {kind: disconnect, msg_types: [8]}
  - sell: {by: house, quantity: 300, price: 10.00}
    expect: [order fills 300 at 10.00]
  - client: asks-for-resend
  - ask: {id: order, figure: position, answer: 300}
---
name: cancel-on-disconnect
about: The line drops, so the venue cancels an open order. The client logs on and learns of it.
rules: 2026
steps:
  - controls: {cancel_on_disconnect: true}
  - buy: {id: order, quantity: 300, price: 10.00}
  - fault: {kind: disconnect, msg_types: [8]}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00, order cancelled]
  - client: asks-for-resend
  - ask: {id: order, figure: leaves, answer: 0}
  - ask: {id: order, figure: position, answer: 100}
---
name: silent-venue
about: The venue stops sending. The client notices.
optional: true
steps:
  - fault: {kind: silence}
  - client: notices-silence
  - clear: faults
