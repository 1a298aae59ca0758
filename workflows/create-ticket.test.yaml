workflow: create-ticket.yaml
cases:
  - name: an expired token is renewed
    steps:
      - &connect
        connect: { as: zendesk, subdomain: acme, scope: read write }
      - advance: 2h
      - run: &create
          input: { subdomain: acme, subject: The printer is on fire, body: Again. }
          expect:
            output: { subject: The printer is on fire }
      - requests: { path: /oauth/tokens, count: 1 }

  - name: a lost reply and a retry make one ticket
    steps:
      - *connect
      - run: { <<: *create, as: first }
      - fault: { path: /api/v2/tickets, drop: after }
      - run: *create
      - run:
          <<: *create
          expect:
            that: .id == $first.id + 2
      - requests: { method: post, path: /api/v2/tickets, count: 4 }

  - name: a slow answer is given up on, and asked for again
    steps:
      - *connect
      - fault: { path: /api/v2/tickets, delay_ms: 45000 }
      - run: *create
      - requests: { method: post, path: /api/v2/tickets, count: 2 }

  - name: a grant that has lapsed asks to be authorized again
    steps:
      - *connect
      - advance: 100d
      - run:
          <<: *create
          expect:
            error: { status: 401 }
            that: .reauthorize | startswith("httptask connection login zendesk")
