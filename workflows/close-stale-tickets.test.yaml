workflow: close-stale-tickets.yaml
mock:
  generate: { tickets: 120 }
cases:
  - name: only stale pending tickets are closed
    steps:
      - advance: 31d
      - &connect
        connect: { as: zendesk, subdomain: acme, scope: read tickets:write }
      - api: { method: put, path: /api/v2/tickets/30000000002, body: { ticket: { status: pending } } }
      - advance: 2m
      - run:
          input: &input { subdomain: acme }
          expect: { output: { closed: [30000000003] } }
      - api: { path: /api/v2/tickets/30000000001, expect: { output: { ticket: { status: open } } } }
      - api: { path: /api/v2/tickets/30000000002, expect: { output: { ticket: { status: pending } } } }
      - api: { path: /api/v2/tickets/30000000003, expect: { output: { ticket: { status: closed } } } }

  - name: more than a batch takes several jobs
    steps:
      - advance: 31d
      - *connect
      - run:
          input: { <<: *input, status: new }
          expect: { that: .closed | length == 121 }
      - requests: { method: put, count: 2 }
      - advance: 2m
      - api: { path: '/api/v2/search/count?query=status:closed', expect: { output: { count: 121 } } }

  - name: with nothing stale, nothing is written
    steps:
      - *connect
      - run:
          input: { <<: *input, days: 3650 }
          expect: { output: { closed: [] } }
      - requests: { method: put, count: 0 }

  - name: a ticket that cannot be closed fails the run, though its job is completed
    steps:
      - advance: 31d
      - *connect
      # For a minute, search still finds it.
      - api: { method: put, path: /api/v2/tickets/30000000003, body: { ticket: { status: closed } } }
      - run:
          input: *input
          expect:
            error: { title: An assertion failed }
            that: .detail | test("is completed.*30000000003")
