name: SR-BYX-2014-022 displayed primary peg with an offset
about: A displayed peg stays a cent behind the bid as it moves up and down.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.09, ask: 10.10}
  - buy: {quantity: 300, peg: primary, offset: -0.01, display: displayed-peg}
  - book: {bids: [300 at 10.08]}
  - quote: {bid: 10.10, ask: 10.11}
  - book: {bids: [300 at 10.09]}
  - quote: {bid: 10.08, ask: 10.11}
  - book: {bids: [300 at 10.07]}
---
name: SR-BYX-2014-022 displayed primary peg with no offset
about: A displayed peg joins the bid, and does not hold it up when the others leave.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.09, ask: 10.10}
  - buy: {quantity: 300, peg: primary, display: displayed-peg}
  - book: {bids: [300 at 10.09]}
  - quote: {bid: 10.10, ask: 10.11}
  - book: {bids: [300 at 10.10]}
  - quote: {bid: 10.08, ask: 10.11}
  - book: {bids: [300 at 10.08]}
---
name: SR-BYX-2014-022 displayed primary peg with an aggressive offset
about: A peg that would display ahead of the bid is rejected.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.09, ask: 10.10}
  - buy: {id: peg, quantity: 300, peg: primary, offset: 0.01, display: displayed-peg}
    expect: [peg rejected]
---
name: SR-BYX-2014-022 hidden primary peg with an aggressive offset
about: A hidden peg may rank a cent ahead of the bid, even where that locks the offer.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.09, ask: 10.10}
  - buy: {id: peg, quantity: 300, peg: primary, offset: 0.01}
  - check: {id: peg, ranked_price: 10.10, display_price: null}
  - quote: {bid: 10.10, ask: 10.11}
  - check: {id: peg, ranked_price: 10.11}
  - quote: {bid: 10.08, ask: 10.11}
  - check: {id: peg, ranked_price: 10.09}
  - book: {}
