# Closes the tickets with a `status` (pending) that nobody has touched for `days` (30), in batches of 100.
document: { dsl: 1.0.3, namespace: examples, name: close-stale-tickets, version: 1.0.0 }
input:
  schema:
    # Closing cannot be undone, so a misspelt `days` must not fall back to its default.
    document:
      type: object
      required: [subdomain]
      properties: { subdomain: {}, status: {}, days: {} }
      additionalProperties: false
use:
  authentications:
    zendesk: { oauth2: { use: zendesk } }
  functions:
    closeBatch:
      do:
        - start:
            call: http
            with:
              method: put
              endpoint:
                uri: https://{subdomain}.zendesk.com/api/v2/tickets/update_many
                authentication: { use: zendesk }
              query: { ids: '${ . }' }
              body: { ticket: { status: closed } }
        - rest:
            wait: PT2S
        - poll:
            call: http
            input: { from: .job_status }
            with:
              method: get
              endpoint:
                uri: https://{subdomain}.zendesk.com/api/v2/job_statuses/{id}
                authentication: { use: zendesk }
        - again:
            switch:
              - unfinished: { when: '.job_status.status | IN("queued", "working")', then: rest }
        # A job says `completed` even if every one of its tickets failed.
        - verify:
            call: assert
            input: { from: .job_status }
            with:
              that: .status == "completed" and all(.results[]; .success)
              message: '${ "The job is \(.status), and did not close \([.results[]? | select(.error)])" }'
      timeout: { after: PT30M }
      output: { as: '[.results[].id]' }
do:
  # `search` stops at 1,000 hits, and `search/export` does not.
  - findStale:
      call: paginate
      with:
        method: get
        endpoint:
          uri: https://{subdomain}.zendesk.com/api/v2/search/export
          authentication: { use: zendesk }
        query:
          query: '${ "status:\(.status // "pending") updated<\(.days // 30)days" }'
          filter: { type: ticket }
          page: { size: 1000 }
        items: results
  - closeAll:
      call: each
      with:
        items: ${ map(.id) | [_nwise(100) | select(length > 0)] }
        function: closeBatch
        concurrency: 4
output:
  as: '{ closed: flatten }'
