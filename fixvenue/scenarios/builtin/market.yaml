name: halt
about: A halt cancels every open order, stops included, and rejects new ones until it ends.
profiles: [bzx, byx, options]
rules: 2014
steps:
  - buy: {id: limit, quantity: 100, price: 10.00}
  - sell: {id: stop, quantity: 100, stop: 9.50}
  - halt: true
    expect: [limit cancelled H, stop cancelled H]
  - buy: {id: during, quantity: 100, price: 10.00}
    expect: [during rejected H]
  - halt: false
  - buy: {quantity: 100, price: 10.00}
---
name: limit-up
about: Fifteen seconds with the bid at the upper band pause the symbol for five minutes.
profiles: [bzx, byx]
symbol: ZWZZT
rules: 2014
steps:
  - listing: {prev_close: 40.00, tier: 1, automatic: true}
  - trade: {price: 40.00}
  - market: {lower: 38.00, upper: 42.00}
  - buy: {id: chaser, quantity: 100, price: 43.00}
  - market: {bid: 42.00, luld_state: limit}
  - advance_s: 15
    expect: [chaser cancelled H]
  - market: {halted: true}
  - advance_s: 300
  - market: {halted: false}
---
name: short-sale-restriction
about: Under the restriction a short sale rests a tick above the bid instead of hitting it.
profiles: [bzx, byx]
steps:
  - quote: {bid: 4.50, ask: 4.55}
  - restriction: true
  - short: {id: short, quantity: 100, price: 4.40}
  - book: {asks: [100 at 4.51]}
  - buy: {id: buyer, quantity: 100, price: 4.51}
    expect: [buyer fills 100 at 4.51 with short]
---
name: expiry
about: Each time in force ends when it should.
profiles: [bzx, byx]
rules: 2014
steps:
  - buy: {id: day, quantity: 100, price: 10.00}
  - buy: {id: gtx, quantity: 100, price: 10.00, tif: gtx}
  - buy: {id: gtd, quantity: 100, price: 10.00, tif: gtd, expires: "12:30:00"}
  - clock: "12:29:59"
  - clock: "12:30:00"
    expect: [gtd cancelled X]
  - clock: "16:00:00"
    expect: [day cancelled X]
  - clock: "17:00:00"
    expect: [gtx cancelled X]
---
name: options-opening-cross
about: Orders queue before the open, and cross at the middle of the away quote.
profiles: [options]
steps:
  - clock: "09:20:00"
  - buy: {id: buyer, quantity: 8, price: 1.60}
  - sell: {id: seller, quantity: 5, price: 1.40}
  - quote: {bid: 1.40, ask: 1.65}
  - clock: "09:30:00"
    expect: [buyer fills 5 at 1.53, seller fills 5 at 1.53]
  - book: {bids: [3 at 1.60]}
