# The invalid-scope quirk: a scope sent as a list gets a token, and that token gets only 403s.
# `call: zendesk-token` would mend the list. `call: http` sends what is written.
document: { dsl: 1.0.3, namespace: examples, name: invalid-scope, version: 1.0.0 }
use:
  secrets: [client_secret]
do:
  - getToken:
      call: http
      with:
        method: post
        endpoint: https://{subdomain}.zendesk.com/oauth/tokens
        body:
          grant_type: client_credentials
          client_id: demo
          client_secret: ${ $secrets.client_secret }
          scope: [read, write]
      output:
        as: $input + .
  - listTickets:
      call: http
      with:
        method: get
        endpoint:
          uri: https://{subdomain}.zendesk.com/api/v2/tickets
          authentication:
            bearer:
              token: ${ .access_token }
