workflow: refresh.yaml
cases:
  - name: a refresh token gives a new pair, once
    steps:
      - &authorize
        authorize:
          as: code
          client_id: demo-public
          scope: read write
          code_verifier: &verifier the-verifier-that-this-challenge-was-made-from
      - &exchange
        run:
          workflow: pkce.yaml
          input:
            subdomain: acme
            code: ${ $code }
            code_verifier: *verifier
          as: old
      - run:
          <<: &refresh
            input: { subdomain: acme }
            secrets:
              refresh_token: ${ $old.refresh_token }
          expect:
            that:
              - .access_token != $old.access_token
              - .refresh_token != $old.refresh_token
      - run:
          <<: *refresh
          expect:
            error: { status: 400, response: { content: { error: invalid_grant } } }

  - name: a refresh token ends after 30 days
    steps:
      - *authorize
      - *exchange
      - advance: 31d
      - run:
          <<: *refresh
          expect:
            error: { status: 400, response: { content: { error: invalid_grant } } }

  - name: the saved connection works
    steps:
      - *authorize
      - *exchange
      - run: *refresh
      - run:
          workflow: create-ticket.yaml
          input: { subdomain: acme, subject: Hello, body: From a saved connection }
