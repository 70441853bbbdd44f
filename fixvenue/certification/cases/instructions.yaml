name: routed-order
about: An order fills here and then at another venue.
steps:
  - quote: {bid: 9.90, ask: 10.10}
  - sell: {by: house, quantity: 100, price: 10.00}
  - buy: {id: order, quantity: 200, price: 10.10, routing: routable}
    expect: [order fills 100 at 10.00, order fills 100 at 10.10 on ARCA]
---
name: pending-cancel
about: A cancel is pending while shares are away, and they fill before it takes effect.
steps:
  - away: {latency_ms: 500}
  - quote: {bid: 9.90, ask: 10.00}
  - buy: {id: order, quantity: 300, price: 10.00, routing: routable}
  - cancel: order
    expect: [order pending]
  - ask: {id: order, figure: leaves, answer: 300}
  - advance_s: 1
    expect: [order fills 100 at 10.00 on ARCA, order cancelled]
  - ask: {id: order, figure: position, answer: 100}
---
name: aggressive-re-route
about: A resting order routes when an away offer crosses it.
rules: 2014
steps:
  - buy: {id: order, quantity: 100, price: 10.00, routing: aggressive}
  - quote: {ask: 10.00}
  - quote: {ask: 9.90}
    expect: [order fills 100 at 9.90 on ARCA]
---
name: aggressive-re-route
about: A resting order routes when an away offer locks it.
rules: 2026
steps:
  - buy: {id: order, quantity: 100, price: 10.00, routing: aggressive}
  - quote: {ask: 10.00}
    expect: [order fills 100 at 10.00 on ARCA]
---
name: super-aggressive-re-route
about: A resting order routes when an away offer locks it.
steps:
  - buy: {id: order, quantity: 100, price: 10.00, routing: super-aggressive}
  - quote: {ask: 10.00}
    expect: [order fills 100 at 10.00 on ARCA]
---
name: odd-lot-re-route
about: A locked order routes only once less than a round lot is left.
profiles: [bzx, byx]
steps:
  - buy: {id: order, quantity: 200, price: 10.00, routing: super-aggressive-odd-lot}
  - quote: {ask: 10.00}
  - sell: {by: house, quantity: 150, price: 10.00}
    expect: [order fills 150 at 10.00, order fills 50 at 10.00 on ARCA]
---
name: book-only
about: A book-only order slides rather than route or cross the away offer.
steps:
  - quote: {bid: 9.90, ask: 10.00}
  - buy: {id: order, quantity: 100, price: 10.10, routing: book-only}
  - check: {id: order, ranked_price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [order fills 100 at 10.00]
---
name: cancel-back
about: An order that asks not to slide is cancelled instead.
steps:
  - quote: {bid: 9.90, ask: 10.00}
  - buy: {id: order, quantity: 100, price: 10.00, routing: book-only, display: cancel-back}
    expect: [order cancelled L]
---
name: post-only
about: A Post Only order that would remove liquidity is cancelled.
profiles: [bzx, options]
steps:
  - sell: {by: house, quantity: 100, price: 10.00}
  - buy: {id: order, quantity: 100, price: 10.00, routing: post-only}
    expect: [order cancelled W]
---
name: post-only
about: A Post Only order removes liquidity, because BYX pays for that.
profiles: [byx]
steps:
  - sell: {by: house, quantity: 100, price: 10.00}
  - buy: {id: order, quantity: 100, price: 10.00, routing: post-only}
    expect: [order fills 100 at 10.00]
---
name: partial-post-only
about: A Partial Post Only order takes a tenth of its size and posts the rest.
profiles: [bzx, byx]
rules: 2014
steps:
  - sell: {by: house, quantity: 100, price: 10.00}
  - buy: {id: order, quantity: 1000, price: 10.00, routing: partial-post-only, max_remove_pct: 10}
    expect: [order fills 100 at 10.00]
  - cancel: order
---
name: intermarket-sweep
about: An ISO trades here through a better away offer.
steps:
  - quote: {bid: 9.90, ask: 10.00}
  - sell: {by: house, quantity: 100, price: 10.10}
  - buy: {id: order, quantity: 100, price: 10.10, tif: ioc, iso: true}
    expect: [order fills 100 at 10.10]
---
name: self-match-prevention
about: Two of the client's orders meet. One is cancelled and the other restated smaller.
steps:
  - sell: {id: small, quantity: 100, price: 10.00, self_match: DF}
  - buy: {id: large, quantity: 300, price: 10.00, self_match: DF}
    expect: [small cancelled V, large restated]
  - ask: {id: large, figure: leaves, answer: 200}
  - cancel: large
---
name: good-till-date
about: An order expires at its ExpireTime.
steps:
  - buy: {id: order, quantity: 100, price: 10.00, tif: gtd, expires: "15:00:00"}
    note: ExpireTime is in UTC, on the venue's clock.
  - clock: "15:00:00"
    expect: [order cancelled X]
  - ask: {id: order, figure: leaves, answer: 0}
