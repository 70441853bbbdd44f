# SR-BATS-2014-027 prints the same examples for BZX, so each is named for both filings.
name: SR-BYX-2014-010 SR-BATS-2014-027 fill-or-kill example 1
about: Displayed and hidden size together are enough for a fill-or-kill order.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {id: shown, quantity: 100, price: 10.00}
  - buy: {id: hidden, quantity: 100, price: 10.00, display: hidden}
  - sell: {id: fok, quantity: 200, price: 10.00, tif: fok}
    expect:
      - fok fills 100 at 10.00 with shown
      - fok fills 100 at 10.00 with hidden
---
name: SR-BYX-2014-010 SR-BATS-2014-027 fill-or-kill example 2
about: With only half of its size here, a fill-or-kill order is cancelled and the book is untouched.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 10.00}
  - sell: {id: fok, quantity: 200, price: 10.00, tif: fok}
    expect: [fok cancelled N]
  - book: {bids: [100 at 10.00]}
---
name: SR-BYX-2014-010 SR-BATS-2014-027 fixed replenishment example 1(a)
about: A reserve order is refilled to its MaxFloor once the display is used up, and not before.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 9.99}
  - sell: {quantity: 100, price: 10.01}
  - buy: {id: reserve, quantity: 10000, price: 10.00, max_floor: 1000}
  - sell: {id: first, quantity: 400}
    expect: [first fills 400 at 10.00 with reserve]
  - check: {id: reserve, displayed: 600}
  - sell: {id: second, quantity: 600}
    expect: [second fills 600 at 10.00 with reserve]
  - check: {id: reserve, displayed: 1000, leaves: 9000}
---
name: SR-BYX-2014-010 SR-BATS-2014-027 fixed replenishment example 1(b)
about: All displayed size at a price trades before an earlier order's reserve.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 9.99}
  - sell: {quantity: 100, price: 10.01}
  - buy: {id: reserve, quantity: 6000, price: 10.00, max_floor: 1000}
  - buy: {id: plain, quantity: 600, price: 10.00}
  - sell: {id: market, quantity: 2000}
    expect:
      - market fills 1000 at 10.00 with reserve
      - market fills 600 at 10.00 with plain
      - market fills 400 at 10.00 with reserve
  - check: {id: reserve, displayed: 1000, leaves: 4600}
---
name: SR-BYX-2014-010 SR-BATS-2014-027 random replenishment example 2(a)
about: An odd lot on display is refilled to a random size within the range.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 9.99}
  - sell: {quantity: 100, price: 10.01}
  - buy: {id: reserve, quantity: 10000, price: 10.00, max_floor: 1000, display_range: 400}
  - check: {id: reserve, displayed: 1000}
  - sell: {id: market, quantity: 950}
    expect: [market fills 950 at 10.00 with reserve]
  - check: {id: reserve, displayed: 600 to 1400, leaves: 9050}
---
name: SR-BYX-2014-010 SR-BATS-2014-027 random replenishment example 2(b), first refill
about: The top of the range is cut to the size that remains.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 9.99}
  - sell: {quantity: 100, price: 10.01}
  - buy: {id: reserve, quantity: 5000, price: 10.00, max_floor: 2000, display_range: 1000}
  - sell: {id: first, quantity: 1800}
    expect: [first fills 1800 at 10.00 with reserve]
  - check: {id: reserve, displayed: 200}
  - sell: {id: second, quantity: 700}
    expect:
      - second fills 200 at 10.00 with reserve
      - second fills 500 at 10.00 with reserve
  - check: {id: reserve, displayed: 1000 to 2500, leaves: 2500}
---
name: SR-BYX-2014-010 SR-BATS-2014-027 random replenishment example 2(b), last refill
about: When less remains than the bottom of the range, all of it is displayed.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {id: reserve, quantity: 2500, price: 10.00, max_floor: 2000, display_range: 1000}
    note: This is where the example stands after it supposes a draw of 2,000.
  - sell: {id: market, quantity: 2050}
    expect:
      - market fills 2000 at 10.00 with reserve
      - market fills 50 at 10.00 with reserve
  - check: {id: reserve, displayed: 450, leaves: 450}
---
name: SR-BYX-2014-010 SR-BATS-2014-027 minimum quantity example 1
about: Two resting orders add up to the minimum. The rule honours it only on a book-only order.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {id: shown, quantity: 100, price: 10.00}
  - buy: {id: hidden, quantity: 100, price: 10.00, display: hidden}
  - sell: {id: ioc, quantity: 500, price: 10.00, tif: ioc, min_quantity: 200, routing: book-only}
    expect:
      - ioc fills 100 at 10.00 with shown
      - ioc fills 100 at 10.00 with hidden
      - ioc cancelled N 14=200
---
name: SR-BYX-2014-010 SR-BATS-2014-027 minimum quantity example 2
about: Nothing trades when the book cannot meet the minimum.
profiles: [bzx, byx]
steps:
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 10.00}
  - buy: {quantity: 100, price: 10.00, display: hidden}
  - sell: {id: ioc, quantity: 500, price: 10.00, tif: ioc, min_quantity: 300, routing: book-only}
    expect: [ioc cancelled N 14=0]
---
name: SR-BYX-2014-010 SR-BATS-2014-027 stop example 1
about: Another exchange's trade at the stop price makes a stop a market order. A quote does not.
profiles: [bzx, byx, options]
steps:
  - quote: {bid: 7.80, ask: 8.00}
  - buy: {id: stop, quantity: 500, stop: 8.05}
  - quote: {bid: 8.00, ask: 8.05, ask_size: 500}
  - trade: {price: 8.05, venue: AMEX}
    expect: [stop fills 500 at 8.05 on ARCA]
---
name: SR-BYX-2014-010 SR-BATS-2014-027 stop limit example 2
about: Once elected, a stop limit order rests at its limit.
profiles: [bzx, byx]
steps:
  - quote: {bid: 7.84, ask: 7.85}
  - buy: {quantity: 500, price: 8.04, stop: 8.05}
  - quote: {bid: 8.03, ask: 8.05}
  - book: {}
  - trade: {price: 8.05, venue: AMEX}
  - book: {bids: [500 at 8.04]}
---
name: SR-BYX-2014-010 SR-BATS-2014-027 routing and the price bands
about: An order is not routed to an offer above the upper band. That it then posts there is assumed.
profiles: [bzx, byx]
steps:
  - bands: {lower: 9.50, upper: 10.50}
  - quote: {bid: 10.00, ask: 11.00}
  - market: {luld_state: straddle}
  - buy: {quantity: 100, price: 11.00}
  - book: {bids: [100 at 10.50]}
