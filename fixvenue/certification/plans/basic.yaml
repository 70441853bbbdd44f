name: basic
cases: [session, orders, recovery, closing]
