workflow: notify-open-tickets.yaml
cases:
  - name: each open ticket is announced, despite an outage and a rate limit
    steps:
      - connect: { as: zendesk, subdomain: acme, scope: "tickets:read" }
      - fault: { path: /api/v2/tickets, status: 429, retry_after: 30 }
      - stub: { url: "https://hooks.example.com/tickets", status: 503, times: 2 }
      - stub: { url: "https://hooks.example.com/tickets", status: 204 }
      - run:
          input: { subdomain: acme }
          expect:
            that: .notified > 0
      - requests: { path: /api/v2/tickets, count: 2 }
      - requests: { host: hooks.example.com, status: 503, count: 2 }

  - name: an outage that lasts fails the run
    steps:
      - connect: { as: zendesk, subdomain: acme, scope: "tickets:read" }
      - stub: { url: "https://hooks.example.com/tickets", status: 503 }
      - run:
          input: { subdomain: acme }
          expect:
            error: { status: 503 }
      - requests: { host: hooks.example.com, count: 6 }
