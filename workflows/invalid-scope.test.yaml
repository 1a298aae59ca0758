workflow: invalid-scope.yaml
secrets: { client_secret: demo-secret }
cases:
  - name: the token is issued, and then refused
    steps:
      - run:
          input: { subdomain: acme }
          expect:
            error: { status: 403, instance: /do/1/listTickets }
      - requests: { path: /oauth/tokens, status: 200, count: 1 }
