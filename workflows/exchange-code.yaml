# Exchanges an authorization code for a token, and asks Zendesk whose token it is.
document: { dsl: 1.0.3, namespace: examples, name: exchange-code, version: 1.0.0 }
use:
  secrets: [client_secret]
do:
  - exchange:
      call: zendesk-token
      with:
        subdomain: ${ .subdomain }
        grant_type: authorization_code
        code: ${ .code }
        client_id: demo
        client_secret: ${ $secrets.client_secret }
        redirect_uri: http://localhost:8976/callback
        scope: read write
        expires_in: 86400
  - whoami:
      call: http
      with:
        method: get
        endpoint:
          uri: ${ "https://\($workflow.input.subdomain).zendesk.com/api/v2/users/me" }
          authentication:
            bearer:
              token: ${ .access_token }
