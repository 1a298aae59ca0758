workflow: upsert-users.yaml
cases:
  - name: good rows are saved once, and bad ones are reported
    steps:
      - &connect
        connect: { as: zendesk, subdomain: acme, scope: users:write }
      - run: &load
          input: &input
            subdomain: acme
            rows:
              - { name: Kim, email: kim@example.com }
              - { Name: Erin Userson, Email: end-user@example.com }
              - { name: Sam, email: not-an-address }
              - { name: Pat, email: '' }
          expect:
            output:
              saved: 2
              refused: [{ row: { name: Sam } }, { row: { name: Pat }, reason: The row has no email. }]
            that: .refused[0].reason | test("email"; "i")
      - run: *load
      - api:
          path: /api/v2/users
          expect:
            that: '[.users[].name] == ["Ada Admin", "Alan Agent", "Erin Userson", "Kim"]'

  - name: a failure of Zendesk's is not passed off as a bad row
    steps:
      - *connect
      - fault: { path: /api/v2/users/create_or_update, status: 500 }
      - run:
          input: *input
          expect:
            error: { title: An assertion failed }

  - name: a table without the column is no success
    steps:
      - run:
          input: { subdomain: acme, rows: [{ name: Kim, e-mail: kim@example.com }] }
          expect:
            error: { detail: The table needs the columns `name` and `email`. }
