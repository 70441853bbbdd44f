name: full
cases: [session, orders, order-types, instructions, market, recovery, closing]
