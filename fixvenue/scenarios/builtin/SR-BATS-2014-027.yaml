# The BATS Options half of the filing. It prints two examples, and says that the equities ones
# carry over; those are played here at their printed prices, in a class that trades in cents.
name: SR-BATS-2014-027 options fill-or-kill example 1
about: Reserve size counts toward a fill-or-kill order.
profiles: [options]
steps:
  - quote: {bid: 10.00, ask: 10.05}
  - buy: {id: reserve, quantity: 20, price: 10.00, max_floor: 10}
  - sell: {id: fok, quantity: 20, price: 10.00, tif: fok}
    expect:
      - fok fills 10 at 10.00 with reserve
      - fok fills 10 at 10.00 with reserve
---
name: SR-BATS-2014-027 options fill-or-kill example 2
about: Ten contracts are not enough for a fill-or-kill order of twenty.
profiles: [options]
steps:
  - quote: {bid: 10.00, ask: 10.05}
  - buy: {quantity: 10, price: 10.00}
  - sell: {id: fok, quantity: 20, price: 10.00, tif: fok}
    expect: [fok cancelled N]
  - book: {bids: [10 at 10.00]}
---
name: SR-BATS-2014-027 options fixed replenishment example 1(a)
about: The display is refilled only when its last contract has traded.
profiles: [options]
steps:
  - listing: {all_pennies: true}
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 9.99}
  - sell: {quantity: 100, price: 10.01}
  - buy: {id: reserve, quantity: 10000, price: 10.00, max_floor: 1000}
  - sell: {id: first, quantity: 400}
    expect: [first fills 400 at 10.00 with reserve]
  - sell: {id: second, quantity: 599}
    expect: [second fills 599 at 10.00 with reserve]
  - book: {bids: [1 at 10.00, 100 at 9.99], asks: [100 at 10.01]}
  - sell: {id: last, quantity: 1}
    expect: [last fills 1 at 10.00 with reserve]
  - check: {id: reserve, displayed: 1000, leaves: 9000}
---
name: SR-BATS-2014-027 options fixed replenishment example 1(b)
about: Displayed contracts trade before an earlier order's reserve.
profiles: [options]
steps:
  - listing: {all_pennies: true}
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
name: SR-BATS-2014-027 options random replenishment example 2(a)
about: Fifty contracts stay on display where fifty shares would not; the draw comes at zero.
profiles: [options]
steps:
  - listing: {all_pennies: true}
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 9.99}
  - sell: {quantity: 100, price: 10.01}
  - buy: {id: reserve, quantity: 10000, price: 10.00, max_floor: 1000, display_range: 400}
  - sell: {id: first, quantity: 950}
    expect: [first fills 950 at 10.00 with reserve]
  - check: {id: reserve, displayed: 50}
  - sell: {id: second, quantity: 50}
    expect: [second fills 50 at 10.00 with reserve]
  - check: {id: reserve, displayed: 600 to 1400, leaves: 9000}
---
name: SR-BATS-2014-027 options random replenishment example 2(b)
about: The range is cut to what remains, and a remainder below it is displayed whole.
profiles: [options]
steps:
  - listing: {all_pennies: true}
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 9.99}
  - sell: {quantity: 100, price: 10.01}
  - buy: {id: reserve, quantity: 5000, price: 10.00, max_floor: 2000, display_range: 1000}
  - sell: {id: first, quantity: 1800}
    expect: [first fills 1800 at 10.00 with reserve]
  - sell: {id: second, quantity: 700}
    expect:
      - second fills 200 at 10.00 with reserve
      - second fills 500 at 10.00 with reserve
  - check: {id: reserve, displayed: 1000 to 2500, leaves: 2500}
  - cancel: reserve
  - buy: {id: drawn, quantity: 2500, price: 10.00, max_floor: 2000, display_range: 1000}
    note: This is where the example stands after it supposes a draw of 2,000.
  - sell: {id: third, quantity: 2050}
    expect:
      - third fills 2000 at 10.00 with drawn
      - third fills 50 at 10.00 with drawn
  - check: {id: drawn, displayed: 450, leaves: 450}
---
name: SR-BATS-2014-027 options refill timestamps
about: A refill sends both the display and the reserve to the back of their queues.
profiles: [options]
steps:
  - buy: {id: early, quantity: 50, price: 4.20, max_floor: 5}
  - buy: {id: late, quantity: 50, price: 4.20, max_floor: 5}
  - sell: {id: first, quantity: 5, price: 4.20}
    expect: [first fills 5 at 4.20 with early]
  - sell: {id: second, quantity: 12, price: 4.20}
    expect:
      - second fills 5 at 4.20 with late
      - second fills 5 at 4.20 with early
      - second fills 2 at 4.20 with late
---
name: SR-BATS-2014-027 options minimum quantity example 1
about: Two orders add up to the minimum. Both are displayed, as options have no hidden orders.
profiles: [options]
steps:
  - listing: {all_pennies: true}
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {id: one, quantity: 100, price: 10.00}
  - buy: {id: two, quantity: 100, price: 10.00}
  - sell: {id: ioc, quantity: 500, price: 10.00, tif: ioc, min_quantity: 200, routing: book-only}
    expect:
      - ioc fills 100 at 10.00 with one
      - ioc fills 100 at 10.00 with two
      - ioc cancelled N 14=200
---
name: SR-BATS-2014-027 options minimum quantity example 2
about: Nothing trades when the book cannot meet the minimum.
profiles: [options]
steps:
  - listing: {all_pennies: true}
  - quote: {bid: 10.00, ask: 10.01}
  - buy: {quantity: 100, price: 10.00}
  - buy: {quantity: 100, price: 10.00}
  - sell: {id: ioc, quantity: 500, price: 10.00, tif: ioc, min_quantity: 300, routing: book-only}
    expect: [ioc cancelled N 14=0]
---
name: SR-BATS-2014-027 options stop limit example 2
about: A trade of one contract elects a stop limit order, which then rests at its limit.
profiles: [options]
steps:
  - listing: {all_pennies: true}
  - quote: {bid: 7.84, ask: 7.85}
  - buy: {quantity: 500, price: 8.04, stop: 8.05}
  - quote: {bid: 8.03, ask: 8.05}
  - book: {}
  - trade: {price: 8.05, size: 1, venue: AMEX}
  - book: {bids: [500 at 8.04]}
---
name: SR-BATS-2014-027 options before the open and after the close
about: IOC and FOK orders are rejected before the open, and every order after the close.
profiles: [options]
steps:
  - clock: "09:15:00"
  - buy: {id: ioc, quantity: 5, price: 1.50, tif: ioc}
    expect: [ioc rejected]
  - buy: {id: fok, quantity: 5, price: 1.50, tif: fok}
    expect: [fok rejected]
  - clock: "16:00:00"
  - buy: {id: late, quantity: 5, price: 1.50}
    expect: [late rejected]
