workflow: exchange-code.yaml
secrets: { client_secret: demo-secret }
cases:
  - name: a code gives a working token
    steps:
      - authorize: { as: code, client_id: demo, scope: read write }
      - run:
          input:
            subdomain: acme
            code: ${ $code }
          expect:
            output: { user: { role: admin } }

  - name: a code is still good at 120 seconds
    steps:
      - authorize: { as: code, client_id: demo, scope: read write }
      - advance: 120s
      - run:
          input:
            subdomain: acme
            code: ${ $code }

  - name: an expired code is refused
    steps:
      - authorize: { as: code, client_id: demo, scope: read write }
      - advance: 121s
      - run:
          input:
            subdomain: acme
            code: ${ $code }
          expect:
            error: { status: 400, response: { content: { error: invalid_grant } } }
      - requests: { path: /oauth/tokens, count: 1 }

  - name: a replayed code is refused
    steps:
      - authorize: { as: code, client_id: demo, scope: read write }
      - run:
          input: &input
            subdomain: acme
            code: ${ $code }
      - run:
          input: *input
          expect:
            error: { status: 400, response: { content: { error: invalid_grant } } }
