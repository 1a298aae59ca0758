# A tour of the other tasks: fork, functions, export, assert, switch, raise, wait and emit.
document: { dsl: 1.0.3, namespace: examples, name: daily-report, version: 1.0.0 }
use:
  errors:
    backlog:
      type: https://example.com/errors/backlog
      status: 409
      title: ${ "There are \(.tickets) tickets" }
  timeouts:
    aMinute: { after: PT1M }
  functions:
    count:
      call: paginate
      with:
        method: get
        endpoint:
          uri: https://{subdomain}.zendesk.com/api/v2/{list}
          authentication: { oauth2: { use: zendesk } }
        items: ${ .list }
      output:
        as: length
do:
  - remember:
      set: ${ . }
      export:
        as: "{ subdomain, limit: (.limit // 1000) }"
  - countBoth:
      timeout: aMinute
      fork:
        branches:
          - tickets:
              call: count
              with: { subdomain: "${ $context.subdomain }", list: tickets }
          - users:
              call: count
              with: { subdomain: "${ $context.subdomain }", list: users }
      output:
        as: "{ tickets: .[0], users: .[1] }"
  - checkUsers:
      call: assert
      with: { that: .users > 0, message: An account has at least its owner. }
  - decide:
      switch:
        - tooMany: { when: .tickets > $context.limit, then: complain }
        - otherwise: { then: publish }
  - complain:
      raise: { error: backlog }
  - publish:
      do:
        - pause:
            wait: { milliseconds: 100 }
        - announce:
            emit:
              event:
                with:
                  source: https://example.com/reports
                  type: com.example.report.made
                  data: ${ . }
output:
  as: "{ type, data }"
