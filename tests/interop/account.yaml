# With the three built-in tickets, 250.
generate: { tickets: 247 }
tokens: [{ access_token: interop-token }]
rate_limit: 20
