name: fill-or-kill
about: One fill-or-kill order is cancelled whole, and another fills whole.
steps:
  - buy: {by: house, quantity: 100, price: 10.00}
  - sell: {id: killed, quantity: 200, price: 10.00, tif: fok}
    expect: [killed cancelled N]
  - buy: {by: house, quantity: 100, price: 10.00}
  - sell: {id: filled, quantity: 200, price: 10.00, tif: fok}
    expect: [filled fills 100 at 10.00, filled fills 100 at 10.00]
---
name: hidden
about: A hidden order shows nothing, and trades.
profiles: [bzx, byx]
steps:
  - buy: {id: order, quantity: 200, price: 10.00, display: hidden}
  - book: {}
  - sell: {by: house, quantity: 200, price: 10.00}
    expect: [order fills 200 at 10.00]
---
name: reserve
about: A reserve order trades its display and its reserve, and gets a new MaxFloor.
steps:
  - buy: {id: order, quantity: 1000, price: 10.00, max_floor: 200}
  - sell: {by: house, quantity: 300, price: 10.00}
    expect: [order fills 200 at 10.00, order fills 100 at 10.00]
  - replace: {id: order, max_floor: 300}
  - ask: {id: order, figure: leaves, answer: 700}
  - cancel: order
---
name: random-reserve
about: A reserve order is refilled to a random size.
steps:
  - buy: {id: order, quantity: 5000, price: 10.00, max_floor: 1000, display_range: 400}
  - sell: {by: house, quantity: 1000, price: 10.00}
    expect: [order fills 1000 at 10.00]
  - check: {id: order, displayed: 600 to 1400}
  - cancel: order
---
name: minimum-quantity
about: An IOC order trades only once the book can meet its minimum.
steps:
  - buy: {by: house, quantity: 100, price: 10.00}
  - sell: {id: unmet, quantity: 500, price: 10.00, tif: ioc, min_quantity: 200, routing: book-only}
    expect: [unmet cancelled N]
  - buy: {by: house, quantity: 100, price: 10.00}
  - sell: {id: met, quantity: 500, price: 10.00, tif: ioc, min_quantity: 200, routing: book-only}
    expect: [met fills 100 at 10.00, met fills 100 at 10.00, met cancelled N]
---
name: stop
about: A trade elsewhere elects a stop order, which fills at market.
steps:
  - sell: {by: house, quantity: 100, price: 10.30}
  - buy: {id: order, quantity: 100, stop: 10.20}
  - trade: {price: 10.20}
    expect: [order fills 100 at 10.30]
---
name: stop-limit
about: A stop limit order gets a new stop price, is elected, rests and fills.
steps:
  - sell: {id: order, quantity: 100, price: 9.70, stop: 9.90}
  - replace: {id: order, stop: 9.80}
  - trade: {price: 9.80}
  - book: {asks: [100 at 9.70]}
  - buy: {by: house, quantity: 100, price: 9.70}
    expect: [order fills 100 at 9.70]
---
name: primary-peg
about: A primary peg follows the bid a cent behind.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.10}
  - buy: {id: order, quantity: 100, peg: primary, offset: -0.01}
  - quote: {bid: 10.05, ask: 10.10}
  - check: {id: order, ranked_price: 10.04}
  - cancel: order
---
name: displayed-peg
about: A primary peg asks to be displayed.
profiles: [bzx, byx]
optional: true
steps:
  - quote: {bid: 10.00, ask: 10.10}
  - buy: {id: order, quantity: 100, peg: primary, offset: -0.01, display: displayed-peg}
  - quote: {bid: 10.05, ask: 10.10}
  - book: {bids: [100 at 10.04]}
  - cancel: order
---
name: market-peg
about: A market peg follows the far side, and fills at a price that the client never sent.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.10}
  - buy: {id: order, quantity: 100, peg: market, offset: -0.02}
  - quote: {bid: 10.00, ask: 10.08}
  - sell: {by: house, quantity: 100, price: 10.01}
    expect: [order fills 100 at 10.06]
---
name: midpoint-peg
about: A midpoint peg fills at a half cent.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.05}
  - buy: {id: order, quantity: 100, peg: midpoint}
  - sell: {by: house, quantity: 100, price: 10.01}
    expect: [order fills 100 at 10.025]
  - ask: {id: order, figure: average_price, answer: 10.025}
