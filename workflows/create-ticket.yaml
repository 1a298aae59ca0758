# Creates a ticket through the connection `zendesk`. The retries are safe: each carries the same
# Idempotency-Key, so a lost reply does not make a second ticket.
document: { dsl: 1.0.3, namespace: examples, name: create-ticket, version: 1.0.0 }
input:
  schema:
    document:
      type: object
      required: [subdomain, subject, body]
do:
  - createWithRetries:
      try:
        - createTicket:
            call: http
            timeout: { after: PT30S }
            with:
              method: post
              endpoint:
                uri: https://{subdomain}.zendesk.com/api/v2/tickets
                authentication: { oauth2: { use: zendesk } }
              body:
                ticket:
                  subject: ${ .subject }
                  comment:
                    body: ${ .body }
      catch:
        when: $error.status == 408 or $error.status >= 500
        retry:
          delay: PT2S
          backoff: { exponential: {} }
          limit: { attempt: { count: 3 } }
output:
  as: .ticket | { id, subject, status }
