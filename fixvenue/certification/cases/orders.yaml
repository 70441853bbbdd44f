name: limit-order
about: A limit order rests and then fills.
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
---
name: partial-fills
about: A sell fills in three parts at two prices.
steps:
  - buy: {by: house, quantity: 100, price: 10.20}
  - sell: {id: order, quantity: 400, price: 10.00}
    expect: [order fills 100 at 10.20]
  - buy: {by: house, quantity: 50, price: 10.00}
    expect: [order fills 50 at 10.00]
  - ask: {id: order, figure: leaves, answer: 250}
  - buy: {by: house, quantity: 250, price: 10.00}
    expect: [order fills 250 at 10.00]
  - ask: {id: order, figure: average_price, answer: 10.05}
---
name: market-order
about: A market order takes two price levels.
steps:
  - sell: {by: house, quantity: 100, price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.10}
  - buy: {id: order, quantity: 200}
    expect: [order fills 100 at 10.00, order fills 100 at 10.10]
---
name: cancel
about: A partly filled order is cancelled.
steps:
  - buy: {id: order, quantity: 300, price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - cancel: order
  - ask: {id: order, figure: leaves, answer: 0}
---
name: replace
about: An order is replaced twice and then cancelled, each time by its latest ClOrdID.
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - replace: {id: order, price: 10.10}
  - replace: {id: order, quantity: 300}
  - cancel: order
---
name: replace-after-fill
about: The new quantity of a partly filled order includes what has filled.
steps:
  - sell: {id: order, quantity: 500, price: 10.00}
  - buy: {by: house, quantity: 200, price: 10.00}
    expect: [order fills 200 at 10.00]
  - replace: {id: order, quantity: 300}
  - ask: {id: order, figure: leaves, answer: 100}
  - cancel: order
---
name: immediate-or-cancel
about: An IOC order fills in part, and the rest is cancelled.
steps:
  - sell: {by: house, quantity: 100, price: 10.00}
  - buy: {id: order, quantity: 300, price: 10.00, tif: ioc}
    expect: [order fills 100 at 10.00, order cancelled N]
  - ask: {id: order, figure: leaves, answer: 0}
---
name: short-sale
about: A short sale is marked as one, and leaves a short position.
profiles: [bzx, byx]
steps:
  - buy: {by: house, quantity: 100, price: 10.00}
  - short: {id: order, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - ask: {id: order, figure: position, answer: -100}
---
name: rejected-order
about: The venue rejects an order. The client does not count it as open.
steps:
  - fault: {kind: reject_orders, text: rejected as part of certification}
  - buy: {id: order, quantity: 100, price: 10.00}
    expect: [order rejected]
  - ask: {id: order, figure: leaves, answer: 0}
---
name: refused-replace
about: A replace is refused. The order stands, under the ClOrdID that it had.
optional: true
steps:
  - buy: {id: order, quantity: 100, price: 10.00}
  - replace: {id: order, price: 10.005}
    note: The price is off the tick on purpose. Skip this case if the client will not send it.
    expect: [order refused]
  - ask: {id: order, figure: leaves, answer: 100}
  - cancel: order
---
name: order-status
about: The client asks for an order's status, and does not take the answer for a fill.
optional: true
steps:
  - buy: {id: order, quantity: 200, price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
  - status: order
  - ask: {id: order, figure: position, answer: 100}
  - cancel: order
