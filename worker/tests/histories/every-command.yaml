# Makes the interpreter issue every kind of command: activities, timers, and cancellations of both.
document: { dsl: 1.0.3, namespace: tests, name: every-command, version: 1.0.0 }
use:
  secrets: [client_secret]
  functions:
    health: { call: http, with: { method: get, endpoint: "https://acme.zendesk.com/__mock/health" } }
do:
  - getToken:
      call: zendesk-token
      timeout: { after: PT1M }
      with: { subdomain: acme, grant_type: client_credentials, client_id: demo, client_secret: "${ $secrets.client_secret }", scope: read }
  - twice:
      for: { in: "[1, 2]" }
      do:
        - together:
            fork:
              branches:
                - now: { call: health }
                - later: { do: [pause: { wait: PT0.2S }, ask: { call: health }] }
  - race:
      fork: { compete: true, branches: [slow: { wait: PT1H }, dropped: { call: health }, instant: { set: { won: true } }] }
  - persist:
      try:
        - refused: { call: http, with: { method: get, endpoint: "https://acme.zendesk.com/api/v2/tickets" } }
      catch:
        retry: { delay: PT0.1S, backoff: { exponential: {} }, jitter: { from: PT0S, to: PT0.1S }, limit: { attempt: { count: 2 } } }
        do:
          - announce: { emit: { event: { with: { type: com.example.refused } } } }
