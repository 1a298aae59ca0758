workflow: client-credentials.yaml
secrets: { client_secret: demo-secret }
cases:
  - name: it gives an access token, and no refresh token
    steps:
      - run:
          input: { subdomain: acme }
          expect:
            output: { scope: "tickets:read", expires_in: 900 }
            that: has("refresh_token") | not

  - name: a wrong secret is refused
    steps:
      - run:
          input: { subdomain: acme }
          secrets: { client_secret: not-the-right-one }
          expect:
            error: { status: 401, response: { content: { error: invalid_client } } }
