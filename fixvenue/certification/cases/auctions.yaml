name: limit-on-open
about: An order on open waits unseen, fills in part in the auction, and the rest is cancelled.
profiles: [bzx]
steps:
  - listing: {listed: true}
  - clock: "09:00:00"
  - quote: {bid: 10.00, ask: 10.04}
  - buy: {id: order, quantity: 300, price: 10.05, tif: open}
  - book: {}
  - sell: {by: house, quantity: 200, price: 10.00, tif: open}
  - ask: {id: order, figure: leaves, answer: 300}
  - clock: "09:30:00"
    expect: [order fills 200 at 10.02, order cancelled N]
  - ask: {id: order, figure: leaves, answer: 0}
  - ask: {id: order, figure: average_price, answer: 10.02}
---
name: market-on-open
about: A market order on open does not fill at once, but at the opening price.
profiles: [bzx]
steps:
  - listing: {listed: true}
  - clock: "09:00:00"
  - quote: {bid: 10.00, ask: 10.04}
  - buy: {by: house, quantity: 200, price: 10.01, tif: open}
  - sell: {id: order, quantity: 200, tif: open}
  - ask: {id: order, figure: leaves, answer: 200}
  - clock: "09:30:00"
    expect: [order fills 200 at 10.01]
  - ask: {id: order, figure: position, answer: -200}
---
name: limit-on-close
about: An order on close cannot be cancelled after the cut-off, and fills at the close.
profiles: [bzx]
steps:
  - listing: {listed: true}
  - quote: {bid: 10.00, ask: 10.04}
  - buy: {id: order, quantity: 300, price: 10.05, tif: close}
  - sell: {by: house, quantity: 300, price: 10.00, tif: close}
  - clock: "15:56:00"
  - cancel: order
    note: It is past the cut-off on the venue's clock, on purpose.
    expect: [order refused]
  - ask: {id: order, figure: leaves, answer: 300}
  - clock: "16:00:00"
    expect: [order fills 300 at 10.02]
  - ask: {id: order, figure: position, answer: 300}
---
name: market-on-close
about: A market order on close fills at the closing price. One after the cut-off is rejected.
profiles: [bzx]
steps:
  - listing: {listed: true}
  - quote: {bid: 10.00, ask: 10.04}
  - sell: {id: order, quantity: 200, tif: close}
  - buy: {by: house, quantity: 200, price: 10.01, tif: close}
  - clock: "15:56:00"
  - sell: {id: too-late, quantity: 100, tif: close}
    note: It is past the cut-off on the venue's clock, on purpose.
    expect: [too-late rejected]
  - ask: {id: too-late, figure: leaves, answer: 0}
  - clock: "16:00:00"
    expect: [order fills 200 at 10.01]
  - ask: {id: order, figure: average_price, answer: 10.01}
---
name: late-limit-on-close
about: A late order on close is accepted after the cut-off, and pays no more than the bid.
profiles: [bzx]
steps:
  - listing: {listed: true}
  - quote: {bid: 10.00, ask: 10.04}
  - sell: {by: house, quantity: 100, price: 9.98, tif: close}
  - clock: "15:56:00"
  - buy: {id: order, quantity: 100, price: 10.05, tif: close, late: true}
  - clock: "16:00:00"
    expect: [order fills 100 at 10.00]
  - ask: {id: order, figure: average_price, answer: 10.00}
---
name: halt-auction
about: An order survives a halt, and fills in the auction that ends it.
profiles: [bzx]
rules: 2026
steps:
  - listing: {listed: true}
  - controls: {cancel_on_halt: false}
  - quote: {bid: 10.00, ask: 10.04}
  - buy: {id: order, quantity: 300, price: 10.02}
  - halt: true
  - sell: {by: house, quantity: 200, price: 10.01}
  - halt: false
  - ask: {id: order, figure: leaves, answer: 300}
  - advance_s: 300
    expect: [order fills 200 at 10.02]
  - ask: {id: order, figure: leaves, answer: 100}
  - cancel: order
