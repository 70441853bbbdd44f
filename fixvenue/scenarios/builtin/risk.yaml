name: order-too-large
about: An order above the session's largest size is rejected, and one at that size is not.
profiles: [bzx, byx]
steps:
  - controls: {max_order_size: 500}
  - buy: {id: a, quantity: 501, price: 10.00}
    expect: [a rejected M]
  - buy: {id: b, quantity: 500, price: 10.00}
---
name: notional-cutoff
about: Once the session is past its gross cutoff, orders are rejected until it is back within it.
profiles: [bzx, byx]
steps:
  - buy: {id: a, quantity: 600, price: 10.00}
  - controls: {gross_notional_cutoff: 5000}
  - sell: {id: b, quantity: 100, price: 10.10}
    expect: [b rejected m]
  - cancel: a
  - sell: {id: c, quantity: 100, price: 10.10}
---
name: purge-across-sessions
about: A purge cancels the orders of every session of the firm, and nobody else's.
profiles: [bzx, byx, options]
steps:
  - controls: {firm: ACME}
  - controls: {session: KILL, firm: ACME, purge: true}
  - buy: {id: a, quantity: 100, price: 1.00}
  - buy: {id: b, by: OTHER, quantity: 200, price: 1.00}
  - purge: {id: p, by: KILL, answer: both}
    expect: [a cancelled U, p purged 7696=1]
  - book: {bids: [200 at 1.00]}
---
name: purge-with-lockout
about: A risk group is purged and locked out, until an order of that group resets it.
profiles: [bzx, byx]
steps:
  - controls: {purge: true}
  - buy: {id: a, quantity: 100, price: 10.00, risk_group: 7}
  - buy: {id: b, quantity: 100, price: 10.00, risk_group: 8}
  - purge: {risk_group: 7, lockout: true}
    expect: [a cancelled U]
  - buy: {id: c, quantity: 100, price: 10.00, risk_group: 7}
    expect: [c rejected f]
  - buy: {id: d, quantity: 100, price: 10.00, risk_group: 7, risk_reset: risk-group}
