name: limit-order
about: An order rests, is partly filled, replaced and cancelled.
profiles: [bzx, byx, options]
steps:
  - quote: {bid: 9.90, ask: 10.10}
  - buy: {id: mine, quantity: 300, price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [mine fills 100 at 10.00]
  - replace: {id: mine, price: 10.05}
  - book: {bids: [200 at 10.05]}
  - cancel: mine
  - book: {}
---
name: price-then-time
about: A better price trades first, and at one price the earlier order does.
profiles: [bzx, byx, options]
steps:
  - sell: {id: early, quantity: 100, price: 25.10}
  - sell: {id: late, quantity: 100, price: 25.10}
  - sell: {id: best, quantity: 100, price: 25.05}
  - buy: {id: sweep, by: OTHER, quantity: 250, price: 25.10}
    expect:
      - sweep fills 100 at 25.05 with best
      - sweep fills 100 at 25.10 with early
      - sweep fills 50 at 25.10 with late 6=25.08
---
name: replace-and-priority
about: A smaller size keeps an order's place in the queue; a larger one loses it.
profiles: [bzx, byx, options]
steps:
  - buy: {id: grown, quantity: 100, price: 15.00}
  - buy: {id: cut, quantity: 400, price: 15.00}
  - buy: {id: untouched, quantity: 100, price: 15.00}
  - replace: {id: cut, quantity: 200}
  - replace: {id: grown, quantity: 300}
  - sell: {id: seller, quantity: 600, price: 15.00}
    expect:
      - seller fills 200 at 15.00 with cut
      - seller fills 100 at 15.00 with untouched
      - seller fills 300 at 15.00 with grown
---
name: too-late-to-cancel
about: A cancel of a filled order is refused, and a status request says why.
profiles: [bzx, byx, options]
steps:
  - sell: {by: house, quantity: 100, price: 10.00}
  - buy: {id: done, quantity: 100, price: 10.00}
    expect: [done fills 100 at 10.00]
  - cancel: done
    expect: [done refused 0]
  - status: done
    expect: [done status 39=2]
---
name: midpoint-peg
about: A midpoint peg follows the middle of the NBBO, half cents included.
profiles: [bzx, byx]
steps:
  - quote: {bid: 30.00, ask: 30.04}
  - buy: {id: midpoint, quantity: 200, peg: midpoint}
  - check: {id: midpoint, ranked_price: 30.02, displayed: 0}
  - quote: {bid: 30.01, ask: 30.04}
  - sell: {id: seller, quantity: 200, price: 30.01}
    expect: [seller fills 200 at 30.025 with midpoint]
---
name: price-sliding
about: An order that would cross the away offer ranks at it and shows a tick below.
profiles: [bzx, byx]
steps:
  - quote: {bid: 12.30, ask: 12.32}
  - buy: {id: once, quantity: 100, price: 12.40, routing: book-only}
  - buy: {id: often, quantity: 300, price: 12.40, routing: book-only, display: slide-multiple}
  - buy: {id: never, quantity: 100, price: 12.40, routing: book-only, display: cancel-back}
    expect: [never cancelled L]
  - check: {id: once, ranked_price: 12.32, display_price: 12.31}
  - quote: {bid: 12.30, ask: 12.37}
  - book: {bids: [300 at 12.36, 100 at 12.32]}
---
name: post-only-on-bzx
about: Removing costs money on BZX, so a Post Only order is cancelled rather than take at its limit.
profiles: [bzx]
steps:
  - sell: {by: house, quantity: 100, price: 18.00}
  - buy: {id: maker, quantity: 100, price: 18.00, routing: post-only}
    expect: [maker cancelled W]
---
name: post-only-on-byx
about: Removing pays on BYX, so the same order trades.
profiles: [byx]
steps:
  - sell: {by: house, quantity: 100, price: 18.00}
  - buy: {id: maker, quantity: 100, price: 18.00, routing: post-only}
    expect: [maker fills 100 at 18.00]
---
name: partial-post-only
about: It takes the size at its limit only if that is within its percentage.
profiles: [bzx, byx]
rules: 2014
steps:
  - sell: {by: house, quantity: 200, price: 18.00}
  - buy: {id: strict, quantity: 1000, price: 18.00, routing: partial-post-only, max_remove_pct: 15}
    expect: [strict cancelled W]
  - buy: {id: loose, quantity: 1000, price: 18.00, routing: partial-post-only, max_remove_pct: 20}
    expect: [loose fills 200 at 18.00]
  - book: {bids: [800 at 18.00]}
---
name: self-match-prevention
about: Two orders of one firm do not trade; the incoming order's modifier says which is cancelled.
profiles: [bzx, byx, options]
steps:
  - sell: {id: resting, quantity: 100, price: 10.00, self_match: NF}
  - buy: {id: newest, quantity: 100, price: 10.00, self_match: NF}
    expect: [newest cancelled V]
  - buy: {quantity: 100, price: 10.00, self_match: OF}
    expect: [resting cancelled V]
  - book: {bids: [100 at 10.00]}
---
name: cancel-while-routed
about: A cancel is pending until the shares that are at another venue come back.
profiles: [bzx, byx, options]
steps:
  - away: {latency_ms: 250}
  - quote: {bid: 9.95, ask: 10.00}
  - buy: {id: routed, quantity: 400, price: 10.00}
  - cancel: routed
    expect: [routed pending]
  - advance_s: 0.25
    expect:
      - routed fills 100 at 10.00 on ARCA
      - routed cancelled
