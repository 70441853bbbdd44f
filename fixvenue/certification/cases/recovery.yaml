name: unasked-cancel
about: The venue cancels an order that the client did not ask it to.
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - cancel_unasked: order
    expect: [order cancelled]
  - ask: {id: order, figure: leaves, answer: 0}
---
name: fill-races-cancel
about: A fill overtakes the client's cancel, which is then too late.
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - fault: {kind: hold_requests, msg_types: [F, G]}
  - cancel: order
    expect: [order unanswered]
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - clear: faults
    expect: [order refused 0]
  - ask: {id: order, figure: position, answer: 100}
---
name: fill-races-replace
about: A fill under the old ClOrdID overtakes the client's replace.
steps:
  - buy: {id: order, quantity: 500, price: 10.00}
  - fault: {kind: hold_requests, msg_types: [F, G]}
  - replace: {id: order, quantity: 300}
    expect: [order unanswered]
  - sell: {by: house, quantity: 200, price: 10.00}
    expect: [order fills 200 at 10.00]
  - clear: faults
    expect: [order replaced]
  - ask: {id: order, figure: leaves, answer: 100}
  - cancel: order
---
name: duplicate-report
about: A fill comes twice under one sequence number, with PossDupFlag. It counts once.
steps:
  - buy: {id: order, quantity: 300, price: 10.00}
  - fault: {kind: duplicate, msg_types: [8]}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - ask: {id: order, figure: position, answer: 100}
  - cancel: order
---
name: resent-report
about: A fill comes again under a new number, with PossResend and the same ExecID. It counts once.
steps:
  - buy: {id: order, quantity: 500, price: 10.00}
  - fault: {kind: possible_resend, msg_types: [8]}
  - sell: {by: house, quantity: 200, price: 10.00}
    expect: [order fills 200 at 10.00]
  - ask: {id: order, figure: position, answer: 200}
  - cancel: order
---
name: trade-bust
about: The venue breaks one of two fills. The client takes it out of its position.
steps:
  - buy: {id: order, quantity: 300, price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - sell: {by: house, quantity: 200, price: 10.00}
    expect: [order fills 200 at 10.00]
  - bust: order
    expect: [order busted]
  - ask: {id: order, figure: position, answer: 100}
---
name: trade-correction
about: The venue corrects the price of a fill. The client books the new price, once.
optional: true
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - correct: {id: order, price: 9.90}
    expect: [order corrected]
  - ask: {id: order, figure: average_price, answer: 9.90}
  - ask: {id: order, figure: position, answer: 100}
