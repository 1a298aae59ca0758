# Creates or updates a user for each row with `name` and `email`, and reports those that were refused.
# Give it a table with `-i rows:=@users.csv`.
document: { dsl: 1.0.3, namespace: examples, name: upsert-users, version: 1.0.0 }
input:
  schema:
    document: { type: object, required: [subdomain, rows] }
use:
  functions:
    upsertUser:
      input: { from: 'with_entries(.key |= ascii_downcase | (.value | strings) |= trim)' }
      do:
        # With no email to match by, every run would make a new user.
        - needsEmail:
            call: assert
            with: { that: '.email | length > 0', message: The row has no email. }
        - send:
            call: http
            with:
              method: post
              endpoint:
                uri: https://{subdomain}.zendesk.com/api/v2/users/create_or_update
                authentication: { oauth2: { use: zendesk } }
              body:
                user: ${ { name, email } }
do:
  - hasTheColumns:
      call: assert
      with:
        that: all(.rows[]; ["name", "email"] - (keys | map(ascii_downcase)) == [])
        message: The table needs the columns `name` and `email`.
  - upsertAll:
      call: each
      with: { items: '${ .rows }', function: upsertUser, errors: collect }
      output:
        as: '{ saved: map(select(.output)) | length, errors: map(.error // empty) }'
  # A bad row is reported. Anything else is the job's own failure.
  - onlyRowsFailed:
      call: assert
      with:
        that: all(.errors[]; .status | IN(400, 422))
        message: '${ "Not every failure is a bad row: \(.errors | map(.title) | unique)" }'
output:
  as:
    saved: ${ .saved }
    refused: >-
      ${ .errors | map({
        row: .item.value,
        reason: (first(.response.content.details[]?[].description) // .detail)
      }) }
