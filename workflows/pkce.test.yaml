workflow: pkce.yaml
cases:
  - name: the verifier of the challenge gets a token
    steps:
      - authorize: &authorize
          as: code
          client_id: demo-public
          scope: read
          code_verifier: &verifier the-verifier-that-this-challenge-was-made-from
      - run:
          input:
            subdomain: acme
            code: ${ $code }
            code_verifier: *verifier
          expect:
            output: { token_type: bearer, scope: read, expires_in: 3600 }

  - name: another verifier does not
    steps:
      - authorize: *authorize
      - run:
          input:
            subdomain: acme
            code: ${ $code }
            code_verifier: some-other-verifier-of-a-quite-sufficient-length
          expect:
            error: { status: 400, response: { content: { error: invalid_grant } } }
