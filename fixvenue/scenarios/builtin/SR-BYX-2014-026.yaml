name: SR-BYX-2014-026 Aggressive Re-Route example 1
about: A posted order routes again when an away offer crosses it, but not when one only locks it.
profiles: [bzx, byx]
rules: 2014
steps:
  - quote: {bid: 10.09, ask: 10.10}
  - sell: {quantity: 100, price: 10.11}
  - buy: {id: bid, quantity: 300, price: 10.10, routing: aggressive}
    expect: [bid fills 100 at 10.10 on ARCA]
  - quote: {ask: 10.10, ask_size: 200, venue: EDGX}
  - book: {bids: [200 at 10.10], asks: [100 at 10.11]}
  - quote: {ask: 10.09, ask_size: 200, venue: EDGX}
    expect: [bid fills 200 at 10.09 on EDGX]
  - book: {asks: [100 at 10.11]}
---
name: SR-BYX-2014-026 Super Aggressive Re-Route example 2
about: A posted order routes again as soon as an away offer locks it.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.09, ask: 10.10}
  - sell: {quantity: 100, price: 10.11}
  - buy: {id: bid, quantity: 300, price: 10.10, routing: super-aggressive}
    expect: [bid fills 100 at 10.10 on ARCA]
  - book: {bids: [200 at 10.10], asks: [100 at 10.11]}
  - quote: {ask: 10.10, ask_size: 200, venue: EDGX}
    expect: [bid fills 200 at 10.10 on EDGX]
  - book: {asks: [100 at 10.11]}
---
name: SR-BYX-2014-026 odd-lot Re-Route example 3
about: A round lot stays when locked or crossed. Once a fill leaves an odd lot, a lock routes it.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.09, ask: 10.10}
  - sell: {quantity: 100, price: 10.11}
  - buy: {id: bid, quantity: 300, price: 10.10, routing: super-aggressive-odd-lot}
    expect: [bid fills 100 at 10.10 on ARCA]
  - quote: {ask: 10.10, venue: EDGX}
  - quote: {ask: 10.09, venue: EDGX}
  - book: {bids: [200 at 10.10], asks: [100 at 10.11]}
  - quote: {venue: EDGX}
  - sell: {id: seller, quantity: 150, price: 10.10}
    expect: [seller fills 150 at 10.10 with bid]
  - quote: {ask: 10.10, venue: EDGX}
    expect: [bid fills 50 at 10.10 on EDGX]
---
name: SR-BYX-2014-026 Re-Route needs an accessible quote
about: A venue that cannot be reached does not pull an order off the book.
profiles: [bzx, byx]
steps:
  - buy: {quantity: 200, price: 10.10, routing: super-aggressive}
  - away: {venue: EDGX, accessible: false}
  - quote: {ask: 10.09, venue: EDGX}
  - book: {bids: [200 at 10.10]}
