# Copy to .github/workflows/. Build the image from the Dockerfile and push it to your registry first.
name: order entry
on: push

jobs:
  test:
    runs-on: ubuntu-latest
    services:
      # The job waits for the image's health check before its first step.
      fixvenue:
        image: registry.example.com/fixvenue:0.2.0
        env:
          FIXVENUE_VENUE: bzx
          FIXVENUE_MARKET: manual
        ports:
          - 9878:9878
          - 8080:8080
    steps:
      - uses: actions/checkout@v4
      - name: Set the market
        run: >-
          curl --fail-with-body http://localhost:8080/api/symbols/ZVZZT/quote
          -H 'Content-Type: application/json'
          -d '{"venue": "ARCA", "bid": "10.00", "bid_size": 500, "ask": "10.02", "ask_size": 500}'
      - name: Run your tests against localhost:9878, TargetCompID BATS
        run: make test
