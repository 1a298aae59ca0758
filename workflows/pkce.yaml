# A public client has no secret. It proves with its verifier that the code is its own.
document: { dsl: 1.0.3, namespace: examples, name: pkce, version: 1.0.0 }
do:
  - exchange:
      call: zendesk-token
      with:
        subdomain: ${ .subdomain }
        grant_type: authorization_code
        code: ${ .code }
        code_verifier: ${ .code_verifier }
        client_id: demo-public
        redirect_uri: http://localhost:8976/callback
        expires_in: 3600
