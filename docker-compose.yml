# The three venues, published on this machine's loopback, and a reader of BZX's multicast feed.
#   docker compose up --build
# One venue as two gateways and two matching units, joined by NATS:
#   docker compose --profile cluster up --build gateway-1 gateway-2
x-venue: &venue
  image: ${VENUE_IMAGE:-fixvenue}
  pull_policy: never

x-settings: &settings
  FIXVENUE_MEMBERS: "true"
  # A time to live of 1 carries the feed to the other containers on this network, and no further.
  FIXVENUE_FEED_INTERFACE: 0.0.0.0
  FIXVENUE_FEED_TTL: "1"

x-member: &member
  <<: *venue
  profiles: [cluster]
  restart: on-failure

x-cluster: &cluster
  <<: *settings
  FIXVENUE_NATS: nats://nats:4222
  FIXVENUE_UNITS: "2"
  FIXVENUE_DATA_DIR: /data
  FIXVENUE_FEED: 239.255.0.4:30031
  FIXVENUE_FEED_TCP_PORT: "30033"
  FIXVENUE_FEED_GAP_PORT: "30034"
  FIXVENUE_FEED_SPIN_PORT: "30035"
  FIXVENUE_CLUSTER_ADVERTISE: 127.0.0.1  # for feed readers on the host

services:
  bzx:
    <<: *venue
    build: .
    environment:
      <<: *settings
      FIXVENUE_VENUE: bzx
      FIXVENUE_FEED: 239.255.0.1:30001
    ports: ["127.0.0.1:9878:9878", "127.0.0.1:8080:8080", "127.0.0.1:30003-30005:30003-30005"]

  # Each port has the same number inside and out, so what the API reports holds on both sides.
  byx:
    <<: *venue
    depends_on: [bzx]  # which builds the image
    environment:
      <<: *settings
      FIXVENUE_VENUE: byx
      FIXVENUE_FIX_PORT: "9879"
      FIXVENUE_HTTP_PORT: "8081"
      FIXVENUE_FEED: 239.255.0.2:30011
      FIXVENUE_FEED_TCP_PORT: "30013"
      FIXVENUE_FEED_GAP_PORT: "30014"
      FIXVENUE_FEED_SPIN_PORT: "30015"
    ports: ["127.0.0.1:9879:9879", "127.0.0.1:8081:8081", "127.0.0.1:30013-30015:30013-30015"]

  options:
    <<: *venue
    depends_on: [bzx]
    environment:
      <<: *settings
      FIXVENUE_VENUE: options
      FIXVENUE_FIX_PORT: "9880"
      FIXVENUE_HTTP_PORT: "8082"
      FIXVENUE_FEED: 239.255.0.3:30021
      FIXVENUE_FEED_TCP_PORT: "30023"
      FIXVENUE_FEED_GAP_PORT: "30024"
      FIXVENUE_FEED_SPIN_PORT: "30025"
    ports: ["127.0.0.1:9880:9880", "127.0.0.1:8082:8082", "127.0.0.1:30023-30025:30023-30025"]

  feed-reader:
    <<: *venue
    depends_on: [bzx]
    entrypoint: [python3, -u, /read_multicast.py]
    command: [http://bzx:8080]
    volumes: ["./examples/read_multicast.py:/read_multicast.py:ro"]
    healthcheck:
      disable: true
    restart: on-failure
    stop_signal: SIGINT

  nats:
    profiles: [cluster]
    image: ${NATS_IMAGE:-docker.io/library/nats:2}
    command: [--jetstream]
    restart: on-failure

  unit-1:
    <<: *member
    build: .
    depends_on: [nats]
    command: [unit, --index, "1"]
    environment: *cluster
    ports: ["127.0.0.1:30033-30035:30033-30035"]

  unit-2:
    <<: *member
    depends_on: [unit-1]  # which builds the image
    command: [unit, --index, "2"]
    environment: *cluster
    ports: ["127.0.0.1:30043-30045:30043-30045"]

  gateway-1:
    <<: *member
    depends_on: [unit-2]
    environment:
      <<: *cluster
      FIXVENUE_FIX_PORT: "9881"
      FIXVENUE_HTTP_PORT: "8083"
    ports: ["127.0.0.1:9881:9881", "127.0.0.1:8083:8083"]

  gateway-2:
    <<: *member
    depends_on: [unit-2]
    environment:
      <<: *cluster
      FIXVENUE_FIX_PORT: "9882"
      FIXVENUE_HTTP_PORT: "8084"
    ports: ["127.0.0.1:9882:9882", "127.0.0.1:8084:8084"]
