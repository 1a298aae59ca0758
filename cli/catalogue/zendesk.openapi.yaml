openapi: 3.0.3
info:
  title: Zendesk
  version: 1.0.0
  description: >-
    The Zendesk operations that zendesk-mock serves, under Zendesk's operation ids. This is httptask's
    own description, not Zendesk's. Every path also works with `.json` at its end.
servers:
  - url: https://{subdomain}.zendesk.com
    variables:
      subdomain: { default: example, description: The account's name in its Zendesk address. }
security:
  - oauth2: []
tags:
  - { name: OAuth, description: Getting and renewing tokens. }
  - { name: OAuth Tokens, description: Inspecting and revoking tokens. }
  - { name: Tickets, description: Support conversations as agents see them. }
  - { name: Requests, description: Tickets as their requesters see them. }
  - { name: Users, description: "End users, agents and admins." }
  - { name: Organizations, description: The companies that users belong to. }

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

  /api/v2/oauth/tokens:
    get:
      operationId: ListOAuthTokens
      tags: [OAuth Tokens]
      summary: List tokens
      description: For admins. Each token is cut to its first 10 characters.
      x-scope: "read"
      parameters:
        - { name: all, in: query, schema: { type: boolean }, description: "Lists every user's tokens, not only the caller's." }
        - { name: client_id, in: query, schema: { type: integer, format: int64 }, description: Keeps the tokens of the client with this numeric id. }
        - { $ref: "#/components/parameters/PageSize" }
        - { $ref: "#/components/parameters/PageAfter" }
        - { $ref: "#/components/parameters/PageBefore" }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PerPage" }
      responses:
        "200": { description: "A page under `tokens`." }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/oauth/tokens/current:
    get:
      operationId: ShowCurrentToken
      tags: [OAuth Tokens]
      summary: Show the current token
      description: Tells the scopes and the expiry of the token that sends the request.
      x-scope: "any valid scope"
      responses:
        "200": { description: "The token, under `token`." }
        default: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: RevokeCurrentOAuthToken
      tags: [OAuth Tokens]
      summary: Revoke the current token
      description: Kills the token that sends the request, and its refresh token.
      x-scope: "any valid scope"
      responses:
        "204": { description: "Revoked." }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/oauth/tokens/{oauth_token_id}:
    parameters:
      - { $ref: "#/components/parameters/TokenId" }
    get:
      operationId: ShowToken
      tags: [OAuth Tokens]
      summary: Show a token
      description: For the token's user and for admins.
      x-scope: "read"
      responses:
        "200": { description: "The token, under `token`." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: RevokeOAuthToken
      tags: [OAuth Tokens]
      summary: Revoke a token
      description: Kills the access token and its refresh token. For the token's user and for admins.
      x-scope: "write"
      responses:
        "204": { description: "Revoked." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/tickets:
    get:
      operationId: ListTickets
      tags: [Tickets]
      summary: List tickets
      description: For agents and admins.
      x-scope: "tickets:read or read"
      parameters:
        - { name: external_id, in: query, schema: { type: string }, description: Keeps the tickets with this id in another system. }
        - { $ref: "#/components/parameters/Include" }
        - { $ref: "#/components/parameters/PageSize" }
        - { $ref: "#/components/parameters/PageAfter" }
        - { $ref: "#/components/parameters/PageBefore" }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PerPage" }
      responses:
        "200": { description: "A page under `tickets`." }
        default: { $ref: "#/components/responses/Refused" }
    post:
      operationId: CreateTicket
      tags: [Tickets]
      summary: Create a ticket
      description: For agents and admins. The comment is required, and becomes the description.
      x-scope: "tickets:write or write"
      parameters:
        - { name: Idempotency-Key, in: header, schema: { type: string }, description: "For two hours, the same key and body get the first answer and no second ticket." }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/TicketBody" }
            example: { ticket: { subject: The export fails, comment: { body: It stops at 80 percent. }, priority: high } }
      responses:
        "201": { description: "The ticket, under `ticket`, with its `audit`." }
        "422": { $ref: "#/components/responses/Invalid" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/tickets/{ticket_id}:
    parameters:
      - { $ref: "#/components/parameters/TicketId" }
    get:
      operationId: ShowTicket
      tags: [Tickets]
      summary: Show a ticket
      description: For agents and admins.
      x-scope: "tickets:read or read"
      parameters:
        - { $ref: "#/components/parameters/Include" }
      responses:
        "200": { description: "The ticket, under `ticket`." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }
    put:
      operationId: UpdateTicket
      tags: [Tickets]
      summary: Update a ticket
      description: Changes the fields that are sent, and adds the comment if there is one. A closed ticket cannot change.
      x-scope: "tickets:write or write"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/TicketBody" }
            example: { ticket: { status: solved, comment: { body: This is fixed now. } } }
      responses:
        "200": { description: "The ticket, under `ticket`, with the `audit` of the change." }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/Invalid" }
        default: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: DeleteTicket
      tags: [Tickets]
      summary: Delete a ticket
      description: For admins.
      x-scope: "tickets:write or write"
      responses:
        "204": { description: "Deleted." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/tickets/{ticket_id}/comments:
    parameters:
      - { $ref: "#/components/parameters/TicketId" }
    get:
      operationId: ListTicketComments
      tags: [Tickets]
      summary: List a ticket's comments
      description: Public and private ones, oldest first.
      x-scope: "tickets:read or read"
      parameters:
        - { $ref: "#/components/parameters/Include" }
        - { $ref: "#/components/parameters/PageSize" }
        - { $ref: "#/components/parameters/PageAfter" }
        - { $ref: "#/components/parameters/PageBefore" }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PerPage" }
      responses:
        "200": { description: "A page under `comments`." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/requests:
    get:
      operationId: ListRequests
      tags: [Requests]
      summary: List requests
      description: The caller's own.
      x-scope: "requests:read or read"
      parameters:
        - { $ref: "#/components/parameters/OnBehalfOf" }
        - { $ref: "#/components/parameters/Include" }
        - { $ref: "#/components/parameters/PageSize" }
        - { $ref: "#/components/parameters/PageAfter" }
        - { $ref: "#/components/parameters/PageBefore" }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PerPage" }
      responses:
        "200": { description: "A page under `requests`." }
        default: { $ref: "#/components/responses/Refused" }
    post:
      operationId: CreateRequest
      tags: [Requests]
      summary: Create a request
      description: Opens a ticket in the caller's name. The subject and the comment are required.
      x-scope: "requests:write or write"
      parameters:
        - { $ref: "#/components/parameters/OnBehalfOf" }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/RequestBody" }
            example: { request: { subject: I need a receipt, comment: { body: It is for my last order. } } }
      responses:
        "201": { description: "The request, under `request`." }
        "422": { $ref: "#/components/responses/Invalid" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/requests/{request_id}:
    parameters:
      - { $ref: "#/components/parameters/RequestId" }
    get:
      operationId: ShowRequest
      tags: [Requests]
      summary: Show a request
      description: An end user sees only their own.
      x-scope: "requests:read or read"
      parameters:
        - { $ref: "#/components/parameters/OnBehalfOf" }
        - { $ref: "#/components/parameters/Include" }
      responses:
        "200": { description: "The request, under `request`." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }
    put:
      operationId: UpdateRequest
      tags: [Requests]
      summary: Update a request
      description: Adds a comment, or marks the request solved. Nothing else can change.
      x-scope: "requests:write or write"
      parameters:
        - { $ref: "#/components/parameters/OnBehalfOf" }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/RequestBody" }
            example: { request: { comment: { body: That worked. }, solved: true } }
      responses:
        "200": { description: "The request, under `request`." }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/Invalid" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/requests/{request_id}/comments:
    parameters:
      - { $ref: "#/components/parameters/RequestId" }
    get:
      operationId: ListComments
      tags: [Requests]
      summary: List a request's comments
      description: The public ones, oldest first.
      x-scope: "requests:read or read"
      parameters:
        - { $ref: "#/components/parameters/OnBehalfOf" }
        - { $ref: "#/components/parameters/Include" }
        - { $ref: "#/components/parameters/PageSize" }
        - { $ref: "#/components/parameters/PageAfter" }
        - { $ref: "#/components/parameters/PageBefore" }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PerPage" }
      responses:
        "200": { description: "A page under `comments`." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/users:
    get:
      operationId: ListUsers
      tags: [Users]
      summary: List users
      description: For agents and admins.
      x-scope: "users:read or read"
      parameters:
        - { name: role, in: query, schema: { type: string, enum: [end-user, agent, admin] }, description: Keeps the users with this role. }
        - { $ref: "#/components/parameters/Include" }
        - { $ref: "#/components/parameters/PageSize" }
        - { $ref: "#/components/parameters/PageAfter" }
        - { $ref: "#/components/parameters/PageBefore" }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PerPage" }
      responses:
        "200": { description: "A page under `users`." }
        default: { $ref: "#/components/responses/Refused" }
    post:
      operationId: CreateUser
      tags: [Users]
      summary: Create a user
      description: The name is required. An agent may create only end users.
      x-scope: "users:write or write"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UserBody" }
            example: { user: { name: Noor Haddad, email: noor@example.com } }
      responses:
        "201": { description: "The user, under `user`." }
        "422": { $ref: "#/components/responses/Invalid" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/users/me:
    get:
      operationId: ShowCurrentUser
      tags: [Users]
      summary: Show the current user
      description: Who am I? Without credentials it still answers 200, with an anonymous user whose `id` is null.
      x-scope: "users:read or read"
      parameters:
        - { $ref: "#/components/parameters/Include" }
      responses:
        "200": { description: "The user, under `user`." }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/users/{user_id}:
    parameters:
      - { $ref: "#/components/parameters/UserId" }
    get:
      operationId: ShowUser
      tags: [Users]
      summary: Show a user
      description: For agents and admins.
      x-scope: "users:read or read"
      parameters:
        - { $ref: "#/components/parameters/Include" }
      responses:
        "200": { description: "The user, under `user`." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }
    put:
      operationId: UpdateUser
      tags: [Users]
      summary: Update a user
      description: Changes the fields that are sent. An agent may change only end users.
      x-scope: "users:write or write"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/UserBody" }
            example: { user: { notes: Prefers email. } }
      responses:
        "200": { description: "The user, under `user`." }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/Invalid" }
        default: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: DeleteUser
      tags: [Users]
      summary: Delete a user
      description: An agent may delete only end users.
      x-scope: "users:write or write"
      responses:
        "200": { description: "The user, under `user`, with `active` false." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/organizations:
    get:
      operationId: ListOrganizations
      tags: [Organizations]
      summary: List organizations
      description: For agents and admins.
      x-scope: "organizations:read or read"
      parameters:
        - { $ref: "#/components/parameters/PageSize" }
        - { $ref: "#/components/parameters/PageAfter" }
        - { $ref: "#/components/parameters/PageBefore" }
        - { $ref: "#/components/parameters/Page" }
        - { $ref: "#/components/parameters/PerPage" }
      responses:
        "200": { description: "A page under `organizations`." }
        default: { $ref: "#/components/responses/Refused" }
    post:
      operationId: CreateOrganization
      tags: [Organizations]
      summary: Create an organization
      description: For admins. The name is required.
      x-scope: "organizations:write or write"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/OrganizationBody" }
            example: { organization: { name: Northwind, domain_names: [northwind.example] } }
      responses:
        "201": { description: "The organization, under `organization`." }
        "422": { $ref: "#/components/responses/Invalid" }
        default: { $ref: "#/components/responses/Refused" }

  /api/v2/organizations/{organization_id}:
    parameters:
      - { $ref: "#/components/parameters/OrganizationId" }
    get:
      operationId: ShowOrganization
      tags: [Organizations]
      summary: Show an organization
      description: For agents and admins.
      x-scope: "organizations:read or read"
      responses:
        "200": { description: "The organization, under `organization`." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }
    put:
      operationId: UpdateOrganization
      tags: [Organizations]
      summary: Update an organization
      description: For admins. Changes the fields that are sent.
      x-scope: "organizations:write or write"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/OrganizationBody" }
            example: { organization: { notes: Renews in March. } }
      responses:
        "200": { description: "The organization, under `organization`." }
        "404": { $ref: "#/components/responses/NotFound" }
        "422": { $ref: "#/components/responses/Invalid" }
        default: { $ref: "#/components/responses/Refused" }
    delete:
      operationId: DeleteOrganization
      tags: [Organizations]
      summary: Delete an organization
      description: For admins.
      x-scope: "organizations:write or write"
      responses:
        "204": { description: "Deleted." }
        "404": { $ref: "#/components/responses/NotFound" }
        default: { $ref: "#/components/responses/Refused" }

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

  # The example ids exist in a fresh mock; the token's does once a token has been issued.
  parameters:
    TokenId: { name: oauth_token_id, in: path, required: true, schema: { type: integer, format: int64 }, example: 50000000001, description: "The token's id, not its text." }
    TicketId: { name: ticket_id, in: path, required: true, schema: { type: integer, format: int64 }, example: 30000000001, description: The ticket's id. }
    RequestId: { name: request_id, in: path, required: true, schema: { type: integer, format: int64 }, example: 30000000001, description: "The request's id, which is its ticket's." }
    UserId: { name: user_id, in: path, required: true, schema: { type: integer, format: int64 }, example: 10000000003, description: The user's id. }
    OrganizationId: { name: organization_id, in: path, required: true, schema: { type: integer, format: int64 }, example: 20000000001, description: The organization's id. }
    Include: { name: include, in: query, schema: { type: string }, description: "Related records to sideload, such as `users,organizations`." }
    OnBehalfOf: { name: X-On-Behalf-Of, in: header, schema: { type: string }, description: The id of the end user to act as. It takes an admin's token with `impersonate`. }
    PageSize: { name: "page[size]", in: query, schema: { type: integer, minimum: 1, maximum: 100 }, description: "Chooses cursor paging. Follow `links.next` while `meta.has_more` is true; the last page has a link too." }
    PageAfter: { name: "page[after]", in: query, schema: { type: string }, description: The `meta.after_cursor` of the page before. }
    PageBefore: { name: "page[before]", in: query, schema: { type: string }, description: The `meta.before_cursor` of the page after. }
    Page: { name: page, in: query, schema: { type: integer, minimum: 1 }, description: "The page's number in offset paging, which ends at 10,000 records." }
    PerPage: { name: per_page, in: query, schema: { type: integer, minimum: 1, maximum: 100 }, description: The page's size in offset paging. }

  responses:
    Callback: { description: "Back to `redirect_uri`, with `state` and either `code` or `error`." }
    UnknownClient: { description: A page that says the client or its redirect URI is unknown. }
    NotFound: { description: "`RecordNotFound`: no record has this id." }
    Invalid: { description: "`RecordInvalid`: `details` names the fields at fault." }
    Refused: { description: "401 for a missing or dead token, 403 for a scope or role that falls short, 429 with `Retry-After` over the rate limit." }

  schemas:
    Comment:
      type: object
      properties:
        body: { type: string, description: Plain text. }
        html_body: { type: string, description: HTML in place of `body`. }
        public: { type: boolean, default: true, description: False makes it a note for agents only. }
    TicketBody:
      type: object
      required: [ticket]
      properties:
        ticket:
          type: object
          properties:
            subject: { type: string }
            comment: { $ref: "#/components/schemas/Comment" }
            status: { type: string, enum: [new, open, pending, hold, solved, closed] }
            priority: { type: string, enum: [low, normal, high, urgent] }
            type: { type: string, enum: [question, incident, problem, task] }
            requester_id: { type: integer, format: int64, description: Who asks. By default it is the caller. }
            requester: { type: object, description: "On creation, the `name` and `email` of a requester to find or create." }
            assignee_id: { type: integer, format: int64, description: The agent who answers. }
            organization_id: { type: integer, format: int64 }
            group_id: { type: integer, format: int64 }
            external_id: { type: string, description: Its id in another system. }
            due_at: { type: string, format: date-time }
            tags: { type: array, items: { type: string }, description: Replaces all of its tags. }
            custom_fields: { type: array, items: { type: object }, description: Pairs of `id` and `value`. }
    RequestBody:
      type: object
      required: [request]
      properties:
        request:
          type: object
          properties:
            subject: { type: string, description: Only on creation. }
            comment: { $ref: "#/components/schemas/Comment" }
            solved: { type: boolean, description: "Only on update, and where `can_be_solved_by_me` is true." }
    UserBody:
      type: object
      required: [user]
      properties:
        user:
          type: object
          properties:
            name: { type: string }
            email: { type: string, description: No other user may have it. }
            role: { type: string, enum: [end-user, agent, admin], default: end-user }
            organization_id: { type: integer, format: int64 }
            external_id: { type: string, description: The user's id in another system. }
            phone: { type: string }
            details: { type: string }
            notes: { type: string }
            verified: { type: boolean }
            suspended: { type: boolean }
            tags: { type: array, items: { type: string } }
            user_fields: { type: object, description: Values of custom fields by their keys. }
    OrganizationBody:
      type: object
      required: [organization]
      properties:
        organization:
          type: object
          properties:
            name: { type: string, description: No other organization may have it. }
            domain_names: { type: array, items: { type: string } }
            external_id: { type: string, description: Its id in another system. }
            details: { type: string }
            notes: { type: string }
            tags: { type: array, items: { type: string } }
            organization_fields: { type: object, description: Values of custom fields by their keys. }
