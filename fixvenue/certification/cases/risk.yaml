name: risk-rejection
about: An order above the session's largest size is rejected, and one of that size is not.
steps:
  - controls: {max_order_size: 500}
  - buy: {id: large, quantity: 600, price: 10.00}
    expect: [large rejected M]
  - ask: {id: large, figure: leaves, answer: 0}
  - buy: {id: within, quantity: 500, price: 10.00}
  - cancel: within
---
name: risk-refused-replace
about: A replace above the session's largest size is refused. The order stands as it was.
steps:
  - controls: {max_order_size: 500}
  - buy: {id: order, quantity: 400, price: 10.00}
  - replace: {id: order, quantity: 600}
    expect: [order refused]
  - ask: {id: order, figure: leaves, answer: 400}
  - cancel: order
---
name: purge
about: One request cancels all the client's orders, with a report for each.
steps:
  - controls: {purge: true}
  - buy: {id: bid, quantity: 300, price: 10.00}
  - sell: {id: offer, quantity: 200, price: 10.10}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [bid fills 100 at 10.00]
  - purge: {answer: each}
    expect: [bid cancelled, offer cancelled]
  - ask: {id: offer, figure: leaves, answer: 0}
  - ask: {id: bid, figure: position, answer: 100}
---
name: purge-summary
about: A purge is answered with a count alone. The client closes the orders in its own books.
steps:
  - controls: {purge: true}
  - buy: {id: bid, quantity: 100, price: 10.00}
  - sell: {id: offer, quantity: 200, price: 10.10}
  - purge: {id: all, answer: summary}
    note: The answer has ExecType(150)=M, which is in `fixvenue dictionary` but not in stock FIX.
    expect: [all purged 7696=2]
  - book: {}
  - ask: {id: offer, figure: leaves, answer: 0}
---
name: purge-lockout
about: A purge locks the client out, until one of its orders carries RiskReset.
steps:
  - controls: {purge: true}
  - buy: {id: before, quantity: 100, price: 10.00}
  - purge: {answer: each, lockout: true}
    expect: [before cancelled]
  - buy: {id: locked, quantity: 200, price: 10.00}
    expect: [locked rejected f]
  - ask: {id: locked, figure: leaves, answer: 0}
  - buy: {id: released, quantity: 300, price: 10.00, risk_reset: mpid}
  - cancel: released
