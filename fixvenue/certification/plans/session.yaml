name: session
cases: [session, closing]
