name: fill-overtakes-cancel
about: The cancel is held on its way in, the order fills, and the cancel is then too late.
profiles: [bzx, byx, options]
steps:
  - buy: {id: mine, quantity: 100, price: 10.00}
  - fault: {kind: hold_requests}
  - cancel: mine
    expect: [mine unanswered]
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [mine fills 100 at 10.00]
  - clear: faults
    expect: [mine refused 0]
---
name: held-reports
about: Reports wait at the venue, and arrive in order when they are let go.
profiles: [bzx, byx, options]
steps:
  - sell: {by: house, quantity: 100, price: 10.00}
  - fault: {kind: hold_reports}
  - buy: {id: mine, quantity: 100, price: 10.00}
    expect: [mine unanswered]
  - clear: faults
    expect: [mine accepted, mine fills 100 at 10.00]
---
name: rejected-once
about: The venue rejects the next order, whatever it is, and takes the one after.
profiles: [bzx, byx, options]
steps:
  - fault: {kind: reject_orders, text: credit limit reached}
  - buy: {id: first, quantity: 100, price: 10.00}
    expect: [first rejected]
  - buy: {quantity: 100, price: 10.00}
---
name: lost-fill-is-resent
about: A fill that is dropped leaves a gap, and comes back as a possible duplicate.
profiles: [bzx, byx, options]
steps:
  - buy: {id: mine, quantity: 100, price: 10.00}
  - fault: {kind: drop}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [mine fills 100 at 10.00 43=Y]
---
name: operator-steps-in
about: The venue corrects one fill, breaks another, and cancels what is left.
profiles: [bzx, byx, options]
steps:
  - buy: {id: mine, quantity: 300, price: 10.00}
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [mine fills 100 at 10.00]
  - correct: {id: mine, price: 9.95}
    expect: [mine corrected]
  - sell: {by: house, quantity: 100, price: 10.00}
    expect: [mine fills 100 at 10.00]
  - bust: mine
    expect: [mine busted]
  - cancel_unasked: mine
    expect: [mine cancelled A]
