name: full
cases: [session, orders, order-types, instructions, market, auctions, risk, recovery, closing]
