# This filing works no example in figures. Each scenario plays one of the rules that it states.
name: SR-BATS-2014-068 a Day market order follows the upper band
about: With the offer above the band, a market order posts at the band and moves with it both ways.
profiles: [bzx, byx]
steps:
  - bands: {lower: 19.00, upper: 21.00}
  - quote: {bid: 20.90, ask: 21.40}
  - buy: {id: market, quantity: 200, routing: book-only}
  - book: {bids: [200 at 21.00]}
  - bands: {lower: 18.95, upper: 20.95}
  - book: {bids: [200 at 20.95]}
  - bands: {lower: 19.20, upper: 21.20}
  - book: {bids: [200 at 21.20]}
  - sell: {id: seller, quantity: 200, price: 21.10}
    expect: [seller fills 200 at 21.20 with market]
---
name: SR-BATS-2014-068 a Day market order posts at the lower band
about: The same holds for a routable sell when the bid is below the band.
profiles: [bzx, byx]
steps:
  - bands: {lower: 19.00, upper: 21.00}
  - quote: {bid: 18.70, ask: 19.30}
  - sell: {quantity: 200}
  - book: {asks: [200 at 19.00]}
---
name: SR-BATS-2014-068 other market orders are cancelled
about: Only Day posts at the band, and only when the band is what stops the order.
profiles: [bzx, byx]
steps:
  - bands: {lower: 19.00, upper: 21.00}
  - quote: {bid: 20.90, ask: 21.40}
  - buy: {id: ioc, quantity: 100, tif: ioc}
    expect: [ioc cancelled]
  - buy: {id: gtx, quantity: 100, tif: gtx}
    expect: [gtx cancelled]
  - quote: {bid: 20.90, ask: 20.95}
  - buy: {id: day, quantity: 100, routing: book-only}
    expect: [day cancelled]
  - book: {}
---
name: SR-BATS-2014-068 a short market order under the restriction
about: A Day short sale posts a tick above the bid, an IOC is cancelled, and an exempt one trades.
profiles: [bzx, byx]
steps:
  - quote: {bid: 6.40, ask: 6.46}
  - restriction: true
  - short: {quantity: 300}
  - book: {asks: [300 at 6.41]}
  - short: {id: ioc, quantity: 100, tif: ioc}
    expect: [ioc cancelled]
  - short_exempt: {id: exempt, quantity: 100}
    expect: [exempt fills 100 at 6.40 on ARCA]
---
name: SR-BATS-2014-068 market orders that are rejected
about: A market order cannot be Post Only, and cannot trade outside regular hours.
profiles: [bzx, byx]
steps:
  - buy: {id: post-only, quantity: 100, routing: post-only}
    expect: [post-only rejected]
  - clock: "08:45:00"
  - sell: {quantity: 100, price: 20.00}
  - buy: {id: early, quantity: 100}
    expect: [early rejected]
