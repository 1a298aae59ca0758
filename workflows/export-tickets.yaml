# Writes the tickets that changed since the last run, deleted ones too, to a file of their own.
# Run it with `--state FILE`, which keeps the cursor.
document: { dsl: 1.0.3, namespace: examples, name: export-tickets, version: 1.0.0 }
input:
  schema:
    document: { type: object, required: [subdomain] }
do:
  - exportTickets:
      call: paginate
      with:
        method: get
        endpoint:
          uri: https://{subdomain}.zendesk.com/api/v2/incremental/tickets/cursor
          authentication: { oauth2: { use: zendesk } }
        # An empty list leaves a parameter out.
        query:
          cursor: ${ $context.cursor // [] }
          start_time: ${ if $context.cursor then [] else 0 end }
        items: tickets
        # Two runs can fall into one second, and the later must not replace the other's file.
        to: ${ "tickets/\(now | strftime("%Y%m%dT%H%M%SZ"))-\($workflow.id[-8:]).ndjson" }
      export: { as: '{ cursor }' }
