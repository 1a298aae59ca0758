workflow: attach-file.yaml
cases:
  - name: the ticket gets the picture in a private note
    steps:
      - connect: { as: zendesk, subdomain: acme, scope: ticket_attachments:write tickets:write }
      - run:
          input: { subdomain: acme, id: 30000000001, file: screenshot.png }
      - api:
          path: /api/v2/tickets/30000000001/comments
          expect:
            output:
              comments:
                - {}
                - public: false
                  attachments: [{ file_name: screenshot.png, content_type: image/png, size: 69 }]
