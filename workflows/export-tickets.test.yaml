workflow: export-tickets.yaml
cases:
  - name: a second run gets only what changed, deletions included
    steps:
      - &connect
        connect: { as: zendesk, subdomain: acme, scope: tickets:read }
      - run: &night
          input: { subdomain: acme }
          state: true
          expect: { output: { count: 3 } }
      - advance: 1h
      - &change
        api: { method: put, path: /api/v2/tickets/30000000001, body: { ticket: { priority: urgent } } }
      - api: { method: delete, path: /api/v2/tickets/30000000002 }
      - advance: 1d
      - run:
          <<: *night
          expect:
            files:
              ${ .file }:
                - { id: 30000000001, priority: urgent }
                - { id: 30000000002, status: deleted }
      - advance: 1d
      - run: { <<: *night, expect: { output: { count: 0 } } }
      - advance: 1d
      - run: { <<: *night, expect: { output: { count: 0 } } }

  - name: a night that fails is made up for by the next
    steps:
      - *connect
      - run: *night
      - advance: 1h
      - *change
      - advance: 1d
      - fault: { path: /api/v2/incremental/tickets/cursor, status: 500 }
      - run: { <<: *night, expect: { error: { status: 500 } } }
      - advance: 1d
      - run: { <<: *night, expect: { output: { count: 1 } } }

  - name: a second run in the same second leaves the first one's file
    steps:
      - *connect
      - run: { <<: *night, as: first }
      - run: { <<: *night, expect: { that: .file != $first.file } }
