# Pages through the tickets, and tells another service of each open one, retrying on 503.
document: { dsl: 1.0.3, namespace: examples, name: notify-open-tickets, version: 1.0.0 }
use:
  retries:
    patiently:
      delay: PT1S
      backoff: { exponential: {} }
      jitter: { from: PT0S, to: PT1S }
      limit: { attempt: { count: 5 } }
do:
  - listOpenTickets:
      call: paginate
      with:
        method: get
        endpoint:
          uri: https://{subdomain}.zendesk.com/api/v2/tickets?page[size]=100
          authentication: { oauth2: { use: zendesk } }
        items: tickets
      output:
        as: map(select(.status == "open"))
  - notifyEach:
      for: { each: ticket, in: . }
      do:
        - notifyWithRetries:
            try:
              - notify:
                  call: http
                  with:
                    method: post
                    endpoint: https://hooks.example.com/tickets
                    body:
                      id: ${ $ticket.id }
                      subject: ${ $ticket.subject }
            catch:
              errors: { with: { status: 503 } }
              retry: patiently
      output:
        as: "{ notified: ($input | length) }"
