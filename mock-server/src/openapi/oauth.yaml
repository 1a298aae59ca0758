# What the descriptions of resources cannot tell: the OAuth routes, and the parts that all share.
openapi: 3.0.3
info:
  title: Zendesk
  version: 1.0.0
  description: >-
    The Zendesk operations that zendesk-mock serves, under Zendesk's operation ids. The description is
    the mock's own, not Zendesk's. Every path also works with `.json` at its end.
servers:
  - url: https://{subdomain}.zendesk.com
    variables:
      subdomain: { default: example, description: The account's name in its Zendesk address. }
security:
  - oauth2: []
tags:
  - { name: OAuth, description: Getting and renewing tokens. }

paths:
  /oauth/tokens:
    post:
      operationId: CreateTokenForGrantType
      tags: [OAuth]
      summary: Create or refresh an access token
      security: []
      description: |
        Exchanges an authorization code, a refresh token or a client's credentials for an access token.

        Grants, each with `client_id`:
        - `authorization_code` takes `code`, `redirect_uri`, and `client_secret` or `code_verifier` (PKCE) or both. A public client must use PKCE and sends no secret. A code works once, within 120 seconds.
        - `refresh_token` takes `refresh_token`, and a confidential client's `client_secret`. It returns a new pair and kills both old tokens, so store the answer before anything else.
        - `client_credentials` takes `client_secret` and `scope`. It is for confidential clients, and gives no refresh token.
        The password and implicit grants have been refused since 2025-02-17.

        Scopes go in one string with spaces between, and they add up: `organizations:write read`.
        - `read` allows GET, sideloads included. `write` allows POST, PUT and DELETE, and does not imply `read`.
        - `RESOURCE:read` and `RESOURCE:write` do so for one of account_settings, apps, automations, brands, custom_objects, deletion_schedules, dynamic_content, groups, hc, macros, organizations, requests, satisfaction_ratings, side_conversations, sla_policies, targets, themes, ticket_attachments, ticket_views, tickets, triggers, users, webhooks and zis.
        - There are also `auditlogs:read`, `security:read`, `any_channel:write`, `web_widget:write` and `ai_agents:chat`.
        - `impersonate` lets an admin's token act as an end user, through the header `X-On-Behalf-Of`.

        The invalid-scope quirk: a misspelt scope, or the array `["read", "write"]`, still gets a token. Every request with that token then gets 403 Forbidden.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [grant_type, client_id]
              properties:
                grant_type:
                  type: string
                  enum: [authorization_code, refresh_token, client_credentials]
                  description: What is exchanged for the token.
                client_id: { type: string, description: "The client's identifier, not its numeric id." }
                client_secret: { type: string, description: The secret of a confidential client. }
                code: { type: string, description: "The authorization code. It works once, within 120 seconds." }
                redirect_uri: { type: string, description: The same URI as in the authorization request. }
                code_verifier: { type: string, description: "For PKCE, the text whose S256 hash was the challenge." }
                refresh_token: { type: string, description: The latest refresh token. It works once. }
                scope:
                  type: string
                  description: Scopes with spaces between. Left out of an exchange or a refresh, the granted scope is kept.
                expires_in:
                  type: integer
                  minimum: 300
                  maximum: 172800
                  description: >-
                    Seconds that the access token lasts, from 300 to 172800. By default it never expires,
                    but it lasts 1800 for a global client or one made since 2026-04-30.
                refresh_token_expires_in:
                  type: integer
                  minimum: 604800
                  maximum: 7776000
                  default: 2592000
                  description: Seconds that the refresh token lasts, from 604800 to 7776000.
            example: { grant_type: client_credentials, client_id: demo, client_secret: demo-secret, scope: read, expires_in: 86400 }
      responses:
        "200":
          description: The token. Zendesk documents 201, but its own clients expect 200, so accept both.
          content:
            application/json:
              schema:
                type: object
                required: [access_token, token_type, scope]
                properties:
                  access_token: { type: string, description: What requests send after `Bearer`. }
                  token_type: { type: string, enum: [bearer] }
                  scope: { type: string, description: The token's scopes with spaces between. }
                  refresh_token: { type: string, description: Buys the next pair. }
                  expires_in: { type: integer, description: It can be absent though the token expires. }
                  refresh_token_expires_in: { type: integer, description: Seconds that the refresh token lasts. }
        "400":
          description: >-
            `invalid_grant` for a bad, spent or expired code or refresh token, or the wrong `redirect_uri`.
            Also `invalid_request`, `invalid_scope`, `unauthorized_client` and `unsupported_grant_type`.
        "401": { description: "`invalid_client` for an unknown client or a wrong secret." }

  /oauth/authorizations/new:
    get:
      operationId: ShowAuthorizationPage
      tags: [OAuth]
      summary: Ask a user for an authorization code
      description: The user's browser opens this address, and returns to `redirect_uri` with the answer.
      security: []
      parameters:
        - { name: response_type, in: query, required: true, schema: { type: string, enum: [code] }, example: code, description: Always `code`. }
        - { name: client_id, in: query, required: true, schema: { type: string }, example: demo, description: The client's identifier. }
        - { name: redirect_uri, in: query, required: true, schema: { type: string }, example: "http://localhost:8976/callback", description: One that the client has registered. }
        - { name: scope, in: query, required: true, schema: { type: string }, example: read, description: Scopes with spaces between. }
        - { name: state, in: query, schema: { type: string }, description: Comes back unchanged. }
        - { name: code_challenge, in: query, schema: { type: string }, description: The PKCE challenge. A public client must send it. }
        - { name: code_challenge_method, in: query, schema: { type: string, enum: [S256] }, description: Goes with the challenge. }
      responses:
        "200": { description: The consent page. }
        "302": { $ref: "#/components/responses/Callback" }
        "400": { $ref: "#/components/responses/UnknownClient" }
    post:
      operationId: SubmitAuthorizationRequest
      tags: [OAuth]
      summary: Ask a user for an authorization code, by a form
      description: Takes the parameters of ShowAuthorizationPage in the body.
      security: []
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [response_type, client_id, redirect_uri, scope]
              properties:
                response_type: { type: string, enum: [code] }
                client_id: { type: string }
                redirect_uri: { type: string }
                scope: { type: string }
                state: { type: string }
                code_challenge: { type: string }
                code_challenge_method: { type: string, enum: [S256] }
            example: { response_type: code, client_id: demo, redirect_uri: "http://localhost:8976/callback", scope: read }
      responses:
        "200": { description: The consent page. }
        "302": { $ref: "#/components/responses/Callback" }
        "400": { $ref: "#/components/responses/UnknownClient" }

components:
  securitySchemes:
    oauth2:
      type: oauth2
      description: A bearer token from CreateTokenForGrantType, which also lists the narrower scopes.
      flows:
        authorizationCode:
          authorizationUrl: /oauth/authorizations/new
          tokenUrl: /oauth/tokens
          refreshUrl: /oauth/tokens
          scopes: { read: GET requests, write: "POST, PUT and DELETE requests", impersonate: Acting as an end user }
        clientCredentials:
          tokenUrl: /oauth/tokens
          scopes: { read: GET requests, write: "POST, PUT and DELETE requests" }

  responses:
    Callback: { description: "Back to `redirect_uri`, with `state` and either `code` or `error`." }
    UnknownClient: { description: A page that says the client or its redirect URI is unknown. }
    NotFound: { description: "`RecordNotFound`: no record has this id." }
    Invalid: { description: "`RecordInvalid`: `details` names the fields at fault." }
    Refused: { description: "401 for a missing or dead token, 403 for a scope or role that falls short, 429 with `Retry-After` over the rate limit." }
