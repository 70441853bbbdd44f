name: opening-auction
about: Orders on open wait unseen, and trade at the one price that matches the most shares.
profiles: [bzx]
steps:
  - listing: {listed: true}
  - clock: "09:00:00"
  - quote: {bid: 20.00, ask: 20.06}
  - buy: {id: a, quantity: 400, tif: open}
  - sell: {id: b, quantity: 100, price: 20.01, tif: open}
  - sell: {id: c, quantity: 500, price: 20.05, tif: open}
  - book: {}
  - market: {indicative_price: 20.05, imbalance: -200}
  - clock: "09:30:00"
    expect: [a fills 100 at 20.05 with b, a fills 300 at 20.05 with c, c cancelled N]
---
name: closing-auction
about: After the cut-off an order on close cannot be cancelled, and only late orders join it.
profiles: [bzx]
steps:
  - listing: {listed: true}
  - quote: {bid: 20.00, ask: 20.06}
  - buy: {id: a, quantity: 300, tif: close}
  - clock: "15:56:00"
  - cancel: a
    expect: [a refused]
  - sell: {id: b, quantity: 300, tif: close}
    expect: [b rejected]
  - sell: {id: c, quantity: 300, price: 20.00, tif: close, late: true}
  - clock: "16:00:00"
    expect: [a fills 300 at 20.06 with c]
---
name: halt-auction
about: Orders survive a halt, new ones queue, and the symbol reopens five minutes after it ends.
profiles: [bzx]
rules: 2026
steps:
  - listing: {listed: true}
  - quote: {bid: 20.00, ask: 20.06}
  - buy: {id: a, quantity: 200, price: 20.02}
  - halt: true
  - sell: {id: b, quantity: 200, price: 20.02}
  - halt: false
  - market: {halted: true, indicative_price: 20.02}
  - advance_s: 300
    expect: [a fills 200 at 20.02 with b]
  - market: {halted: false}
