# Adds `tag` and a private `note` to the ticket `id`, without undoing anybody else's change.
document: { dsl: 1.0.3, namespace: examples, name: tag-and-note, version: 1.0.0 }
input:
  schema:
    document: { type: object, required: [subdomain, id, tag, note] }
do:
  - untilNoConflict:
      try:
        - readTicket:
            call: http
            with:
              method: get
              endpoint: &ticket
                uri: https://{subdomain}.zendesk.com/api/v2/tickets/{id}
                authentication: { oauth2: { use: zendesk } }
        # `tags` replaces them all, so the update must fail if the ticket has changed since it was read.
        - addNote:
            call: http
            input: { from: .ticket }
            with:
              method: put
              endpoint: *ticket
              body:
                ticket:
                  tags: ${ .tags + [$workflow.input.tag] | unique }
                  comment: { body: '${ $workflow.input.note }', public: false }
                  safe_update: true
                  updated_stamp: ${ .updated_at }
      # Only a conflict: after a lost reply, a retry would add the note twice.
      catch:
        errors: { with: { status: 409 } }
        retry: { delay: PT1S, limit: { attempt: { count: 5 } } }
output:
  as: .ticket | { id, tags }
