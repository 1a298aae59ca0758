workflow: daily-report.yaml
cases:
  - name: the report is an event with both counts
    steps:
      - connect: { as: zendesk, subdomain: acme, scope: read }
      - run:
          input: { subdomain: acme }
          expect:
            output: { type: com.example.report.made, data: { users: 3 } }
            that: .data.tickets > 0

  - name: a backlog is an error
    steps:
      - connect: { as: zendesk, subdomain: acme, scope: read }
      - run:
          input: { subdomain: acme, limit: 0 }
          expect:
            error: { status: 409, instance: /do/4/complain }

  - name: a hanging request runs into the time limit
    steps:
      - connect: { as: zendesk, subdomain: acme, scope: read }
      - fault: { path: /api/v2/users, delay_ms: 90000 }
      - run:
          input: { subdomain: acme }
          expect:
            error: { status: 408 }
