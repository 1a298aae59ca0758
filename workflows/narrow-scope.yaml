# A token for `tickets:read` can list tickets, and cannot create one.
document: { dsl: 1.0.3, namespace: examples, name: narrow-scope, version: 1.0.0 }
use:
  secrets: [client_secret]
  authentications:
    readOnly:
      oauth2:
        authority: https://{subdomain}.zendesk.com
        grant: client_credentials
        client:
          id: demo
          secret: ${ $secrets.client_secret }
        scopes: ["tickets:read"]
do:
  - listTickets:
      call: http
      with:
        method: get
        endpoint: &tickets
          uri: https://{subdomain}.zendesk.com/api/v2/tickets
          authentication: { use: readOnly }
      output:
        as: "$input + { listed: (.tickets | length) }"
  - tryToCreate:
      try:
        - createTicket:
            call: http
            with:
              method: post
              endpoint: *tickets
              body: { ticket: { comment: { body: This is never created. } } }
      catch:
        errors: { with: { status: 403 } }
        do:
          - report:
              set:
                listed: ${ .listed }
                refusal: ${ $error.response.content.description }
