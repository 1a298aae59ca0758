tokens: [{ access_token: interop-token }]
api_tokens: [interop-api-token]
generate: { tickets: 120 }
tickets:
  - { id: 1, subject: Stale, status: pending, updated_at: 90 days ago }
  - { id: 2, subject: Stale too, status: pending, updated_at: 60 days ago }
