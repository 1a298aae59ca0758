workflow: tag-and-note.yaml
cases:
  - name: the tag joins the others, and the note is private
    steps:
      - &connect
        connect: { as: zendesk, subdomain: acme, scope: tickets:read tickets:write }
      - run: &add
          input: &input { subdomain: acme, id: 30000000003, tag: billing, note: Sent on to billing. }
          expect: { output: { tags: [billing, oauth] } }
      - &oneNote
        api:
          path: /api/v2/tickets/30000000003/comments
          expect:
            output: { comments: [{}, { body: Sent on to billing., public: false }] }

  - name: after a conflict the ticket is read again
    steps:
      - *connect
      - fault: { method: put, path: /api/v2/tickets/30000000003, status: 409, times: 2 }
      - run: *add
      - requests: { method: get, count: 3 }
      - *oneNote

  - name: a lost reply fails the run, and does not double the note
    steps:
      - *connect
      - fault: { method: put, path: /api/v2/tickets/30000000003, drop: after }
      - run: { input: *input, expect: { error: { status: 500 } } }
      - *oneNote
