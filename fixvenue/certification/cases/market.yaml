name: halt
about: A halt cancels the client's order and rejects its next. Then trading resumes.
rules: 2014
steps:
  - buy: {id: before, quantity: 100, price: 10.00}
  - halt: true
    expect: [before cancelled H]
  - ask: {id: before, figure: leaves, answer: 0}
  - buy: {id: during, quantity: 100, price: 10.00}
    expect: [during rejected H]
  - halt: false
  - buy: {id: after, quantity: 100, price: 10.00}
  - cancel: after
---
name: halt
about: An order survives a halt, and another queues. Both can fill once trading resumes.
rules: 2026
steps:
  - controls: {cancel_on_halt: false}
  - quote: {bid: 9.90, ask: 10.10}
  - buy: {id: before, quantity: 100, price: 9.90}
  - halt: true
  - ask: {id: before, figure: leaves, answer: 100}
  - buy: {id: during, quantity: 200, price: 10.05}
  - sell: {by: house, quantity: 200, price: 9.98}
  - halt: false
    expect: [during fills 200 at 10.00]
  - sell: {by: house, quantity: 100, price: 9.90}
    expect: [before fills 100 at 9.90]
  - ask: {id: before, figure: position, answer: 100}
---
name: limit-up
about: A limit order above the upper band rests and fills at the band.
profiles: [bzx, byx]
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - buy: {id: order, quantity: 100, price: 11.00}
  - sell: {by: house, quantity: 100, price: 10.50}
    expect: [order fills 100 at 10.50]
  - ask: {id: order, figure: average_price, answer: 10.50}
---
name: market-order-at-band
about: A market order does not fill at once. It rests at the band and follows it.
profiles: [bzx, byx]
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - quote: {bid: 10.00, ask: 11.00}
  - buy: {id: order, quantity: 100}
  - ask: {id: order, figure: leaves, answer: 100}
  - bands: {lower: 9.60, upper: 10.60}
  - sell: {by: house, quantity: 100, price: 10.60}
    expect: [order fills 100 at 10.60]
---
name: short-sale-restriction
about: Under the restriction a short sale rests above the bid, while an exempt one trades.
profiles: [bzx, byx]
steps:
  - buy: {by: house, quantity: 100, price: 10.00}
  - restriction: true
  - short: {id: short, quantity: 100, price: 10.00}
  - check: {id: short, display_price: 10.01}
  - cancel: short
  - short_exempt: {id: exempt, quantity: 100, price: 10.00}
    expect: [exempt fills 100 at 10.00]
---
name: opening-cross
about: An order queues before the open, and fills in the cross.
profiles: [options]
steps:
  - clock: "09:25:00"
  - quote: {bid: 9.90, ask: 10.10}
  - buy: {id: order, quantity: 10, price: 10.10}
  - sell: {by: house, quantity: 10, price: 9.90}
  - clock: "09:30:00"
    expect: [order fills 10 at 10.00]
---
name: extended-hours
about: A GTX order trades before 08:00 and after 17:00, and expires at 20:00.
rules: 2026
steps:
  - clock: "07:30:00"
  - buy: {id: order, quantity: 300, price: 10.00, tif: gtx}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - clock: "19:00:00"
  - sell: {by: house, quantity: 100, price: 10.00, tif: gtx}
    expect: [order fills 100 at 10.00]
  - ask: {id: order, figure: leaves, answer: 100}
  - clock: "20:00:00"
    expect: [order cancelled X]
  - ask: {id: order, figure: leaves, answer: 0}
---
name: end-of-day
about: A Day order expires at the close, and a later one is rejected.
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - clock: "16:00:00"
    expect: [order cancelled X]
  - ask: {id: order, figure: leaves, answer: 0}
  - buy: {id: late, quantity: 100, price: 10.00}
    expect: [late rejected]
