# By operation id: `also` has other ways to ask for it, and `examples` what `--example` adds.
CreateTokenForGrantType:
  also: [get oauth token, get access token, refresh token, exchange authorization code, client credentials, log in, authenticate]
ShowAuthorizationPage: { also: [authorize app, consent page, start oauth flow] }
ShowCurrentToken: { also: [check token scopes, inspect token] }
RevokeCurrentOAuthToken: { also: [log out] }
ShowCurrentUser: { also: [who am i, whoami, my profile, authenticated user, logged in user, test credentials] }

CreateTicket:
  also: [open ticket, submit ticket, file ticket]
  examples:
    - name: requester
      summary: Create a ticket on behalf of a customer
      task: createTicketFor
      body:
        ticket:
          subject: ${ .subject }
          comment: { body: '${ .comment }' }
          requester: { name: '${ .name }', email: '${ .email }' }
      input: { subject: Help, comment: It broke., name: Kim, email: kim@example.com }
UpdateTicket:
  examples:
    - name: comment
      summary: Add a public comment to a ticket
      also: [add comment to ticket, comment on ticket, reply to ticket, reply to customer, answer ticket, public reply]
      task: addComment
      body: { ticket: { comment: { body: '${ .comment }', public: true } } }
      input: { comment: We are on it. }
    - name: note
      summary: Add a private note to a ticket
      also: [add internal note, add private comment]
      task: addNote
      body: { ticket: { comment: { body: '${ .note }', public: false } } }
      input: { note: Checked the logs. }
    - name: assign
      summary: Assign a ticket to an agent
      also: [assign ticket, reassign ticket, change ticket assignee]
      task: assignTicket
      body: { ticket: { assignee_id: '${ .assignee_id }' } }
      input: { assignee_id: 10000000002 }
    - name: group
      summary: Move a ticket to a group
      also: [assign ticket to group, route ticket]
      task: moveTicket
      body: { ticket: { group_id: '${ .group_id }' } }
      input: { group_id: 72000000001 }
    - name: solve
      summary: Solve a ticket
      also: [mark ticket solved, resolve ticket]
      task: solveTicket
      body: { ticket: { status: solved } }
    - name: close
      summary: Close a ticket
      task: closeTicket
      body: { ticket: { status: closed } }
    - name: status
      summary: Change a ticket's status
      also: [reopen ticket, set ticket pending, put ticket on hold]
      task: setStatus
      body: { ticket: { status: '${ .status }' } }
      input: { status: pending }
    - name: priority
      summary: Change a ticket's priority
      also: [escalate ticket, mark ticket urgent]
      task: setPriority
      body: { ticket: { priority: '${ .priority }' } }
      input: { priority: urgent }
    - name: field
      summary: Set a custom field's value on a ticket
      task: setField
      body: { ticket: { custom_fields: [{ id: '${ .field_id }', value: '${ .value }' }] } }
      input: { field_id: 79000000001, value: text }
    - name: cc
      summary: Add a cc to a ticket
      also: [add collaborator to ticket]
      task: addCc
      body: { ticket: { email_ccs: [{ user_email: '${ .email }', action: put }] } }
      input: { email: end-user@example.com }
ShowTicket: { also: [ticket details, get ticket by id] }
TicketsShowMany: { also: [get tickets by ids] }
TicketsUpdateMany:
  examples:
    - name: solve
      summary: Solve many tickets
      also: [close many tickets]
      task: solveTickets
      query: { ids: '${ .ids }' }
      body: { ticket: { status: solved } }
      input: { ids: [30000000001, 30000000003] }
    - name: assign
      summary: Assign many tickets
      task: assignTickets
      query: { ids: '${ .ids }' }
      body: { ticket: { assignee_id: '${ .assignee_id }' } }
      input: { ids: [30000000001, 30000000003], assignee_id: 10000000002 }
    - name: tag
      summary: Add tags to many tickets
      task: tagTickets
      query: { ids: '${ .ids }' }
      body: { ticket: { additional_tags: '${ .tags }' } }
      input: { ids: [30000000001, 30000000003], tags: [vip] }
TicketsCreateMany: { also: [import tickets] }
MergeTicketsIntoTargetTicket: { also: [merge duplicate tickets, combine tickets] }
ListTicketComments: { also: [read ticket conversation, ticket thread, ticket messages, list ticket attachments] }
ListAuditsForTicket: { also: [ticket history, ticket change log, ticket audit trail, who changed ticket] }
ShowTicketMetricsByTicket: { also: [first reply time, resolution time] }
ListTicketIncidents: { also: [tickets linked to problem] }
ListUserRequestedTickets: { also: [tickets of user, tickets opened by user] }
ListUserAssignedTickets: { also: [tickets assigned to user] }
PutTagsTicket: { also: [tag ticket] }
SetTagsTicket: { also: [overwrite ticket tags] }
DeleteTagsTicket: { also: [untag ticket] }
ListTags: { also: [popular tags] }
RestoreDeletedTicket: { also: [undelete ticket, recover deleted ticket] }
DeleteTicketPermanently: { also: [purge ticket, permanently delete ticket, hard delete ticket] }
ListDeletedTickets: { also: [ticket trash] }
ListSuspendedTickets: { also: [spam queue] }
RecoverSuspendedTicket: { also: [release ticket from spam] }
ListTicketFields: { also: [list custom fields] }
CreateTicketField: { also: [create custom field] }
UpdateTicketField: { also: [update dropdown options] }
ListSatisfactionRatings: { also: [csat, customer satisfaction scores, survey feedback] }
CreateRequest: { also: [submit ticket as end user, anonymous ticket] }

ListSearchResults:
  also: [search, search tickets, query tickets, filter tickets, search tickets by status, search tickets by tag, list open tickets]
  examples:
    - name: stale
      summary: Find stale tickets
      also: [search old tickets, tickets not updated]
      task: findStale
      query: { query: 'type:ticket status<solved updated<7days' }
CountSearchResults: { also: [count matching tickets] }
ExportSearchResults: { also: [search more than 1000 results, search without limit, export search] }
SearchUsers: { also: [search user by email, search user by name, search user by phone, search user by external id] }
IncrementalTicketExportCursor:
  also: [export tickets, incremental ticket export, tickets changed since, tickets updated since, sync tickets, back up tickets]
IncrementalUserExportCursor: { also: [export users, users changed since, users updated since] }
IncrementalOrganizationExport: { also: [export organizations, organizations changed since] }
IncrementalTicketEvents: { also: [export ticket comments, stream ticket changes] }
ShowJobStatus: { also: [poll job, check job progress, wait for job, job result] }
UploadFiles: { also: [upload attachment, attach file, attach file to ticket, upload image, attach screenshot] }
DownloadAttachment: { also: [download file] }

ShowUser: { also: [user details, user profile, get user by id] }
ListUsers:
  examples:
    - { name: agents, summary: List agents, task: listAgents, query: { role: agent } }
    - { name: admins, summary: List admins, task: listAdmins, query: { role: admin } }
CreateUser:
  examples:
    - name: agent
      summary: Create an agent
      also: [invite agent]
      task: createAgent
      body: { user: { name: '${ .name }', email: '${ .email }', role: agent } }
      input: { name: Kim, email: kim@example.com }
UpdateUser:
  examples:
    - name: suspend
      summary: Suspend a user
      also: [block user, ban user]
      task: suspendUser
      body: { user: { suspended: true } }
    - name: unsuspend
      summary: Unsuspend a user
      task: unsuspendUser
      body: { user: { suspended: false } }
    - name: role
      summary: Change a user's role
      also: [promote user, make user admin, downgrade agent]
      task: setRole
      body: { user: { role: '${ .role }' } }
      input: { role: agent }
CreateOrUpdateUser: { also: [upsert user, sync user, create user if missing] }
CreateOrUpdateManyUsers: { also: [upsert many users, import users, sync many users] }
CreateOrUpdateOrganization: { also: [upsert organization, sync organization] }
ListUserIdentities: { also: [user email addresses] }
ListOrganizationUsers: { also: [organization members] }
CreateOrganizationMembership: { also: [add user to organization] }
DeleteOrganizationMembership: { also: [remove user from organization] }
CreateGroupMembership: { also: [add user to group] }
DeleteGroupMembership: { also: [remove user from group] }
ListGroupMembershipsByGroupId: { also: [group members, users in group] }
ListUserGroupMemberships: { also: [groups of user] }

ShowTicketAfterChanges: { also: [apply macro to ticket, run macro on ticket] }
ShowChangesToTicket: { also: [preview macro] }
ListTicketsFromView: { also: [run view, execute view] }
UpdateTrigger:
  examples:
    - { name: disable, summary: Disable a trigger, also: [turn off trigger], task: disableTrigger, body: { trigger: { active: false } } }
    - { name: enable, summary: Enable a trigger, also: [turn on trigger], task: enableTrigger, body: { trigger: { active: true } } }
ListTriggerRevisions: { also: [trigger history] }
ShowWebhookSigningSecret: { also: [verify webhook signature] }
ResetWebhookSigningSecret: { also: [rotate webhook secret] }
ListSchedules: { also: [business hours] }
ListAuditLogs: { also: [account change history] }

ArticleSearch: { also: [search help center, search knowledge base] }
ListArticlesNoLocale: { also: [list help center articles, list knowledge base articles] }
CreateArticleBySection: { also: [publish article, write article] }
CreateTranslation: { also: [translate article] }
UpdateTranslation: { also: [edit article body, edit article text] }
