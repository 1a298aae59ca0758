workflow: narrow-scope.yaml
secrets: { client_secret: demo-secret }
cases:
  - name: reading works, and writing does not
    steps:
      - run:
          input: { subdomain: acme }
          expect:
            that:
              - .listed > 0
              - .refusal | endswith("write")
      - requests: { path: /oauth/tokens, count: 1 }
