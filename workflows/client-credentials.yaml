# A job of your own needs no user and no browser.
document: { dsl: 1.0.3, namespace: examples, name: client-credentials, version: 1.0.0 }
use:
  secrets: [client_secret]
do:
  - getToken:
      call: zendesk-token
      with:
        subdomain: ${ .subdomain }
        grant_type: client_credentials
        client_id: demo
        client_secret: ${ $secrets.client_secret }
        scope: tickets:read
        expires_in: 900
