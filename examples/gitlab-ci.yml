# Copy into .gitlab-ci.yml. Build the image from the Dockerfile and push it to your registry first.
order-entry:
  image: python:3.13
  services:
    - name: registry.example.com/fixvenue:0.2.0
      alias: fixvenue
      variables:
        FIXVENUE_VENUE: bzx
        FIXVENUE_MARKET: manual
  script:
    - curl --fail-with-body --retry 30 --retry-delay 1 --retry-all-errors http://fixvenue:8080/health
    - >-
      curl --fail-with-body http://fixvenue:8080/api/symbols/ZVZZT/quote
      -H 'Content-Type: application/json'
      -d '{"venue": "ARCA", "bid": "10.00", "bid_size": 500, "ask": "10.02", "ask_size": 500}'
    # Your tests connect to fixvenue:9878, TargetCompID BATS.
    - make test
