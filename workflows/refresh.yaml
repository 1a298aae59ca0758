# A refresh ends both old tokens, so the new pair is saved at once, as the connection `zendesk`.
# From then on the connection renews itself: see create-ticket.yaml.
document: { dsl: 1.0.3, namespace: examples, name: refresh, version: 1.0.0 }
use:
  secrets: [refresh_token]
do:
  - refresh:
      call: zendesk-token
      with:
        subdomain: ${ .subdomain }
        grant_type: refresh_token
        refresh_token: ${ $secrets.refresh_token }
        client_id: demo-public
        expires_in: 3600
        save_as: zendesk
