# The account that every mock starts with, as a config. Tests rely on its ids: add only at the end
# of a list.
locales: [{ id: 1, locale: en-US, name: English, default: true }]
brands: [{ name: Acme, subdomain: acme, default: true }]
groups: [{ name: Support, default: true }]
custom_roles: [{ name: Staff, description: Answers tickets }]
organization_fields: [{ type: text, key: plan, title: Plan }]
user_fields: [{ type: text, key: seat, title: Seat }]
organizations: [{ name: Acme }, { name: Globex }]
users:
  - { name: Ada Admin, email: admin@example.com, role: admin }
  - { name: Alan Agent, email: agent@example.com, role: agent }
  - { name: Erin User, email: end-user@example.com, organization_id: 20000000001 }
identities: [{ user_id: 10000000003, value: erin@acme.example }]
group_memberships: [{ user_id: 10000000002, group_id: 72000000001 }]

ticket_fields:
  - { type: subject, title: Subject, position: 1, removable: false, visible_in_portal: true }
  - { type: description, title: Description, position: 2, removable: false, visible_in_portal: true }
  - { type: status, title: Status, position: 3, removable: false }
  - { type: tickettype, title: Type, position: 4, removable: false }
  - { type: priority, title: Priority, position: 5, removable: false }
  - { type: group, title: Group, position: 6, removable: false }
  - { type: assignee, title: Assignee, position: 7, removable: false }
ticket_forms: [{ name: Default, default: true, ticket_field_ids: [79000000001, 79000000002] }]
custom_statuses:
  - { status_category: new, agent_label: New, default: true }
  - { status_category: open, agent_label: Open, default: true }
  - { status_category: pending, agent_label: Pending, default: true }
  - { status_category: hold, agent_label: On-hold, default: true }
  - { status_category: solved, agent_label: Solved, default: true }
attachments: [{ file_name: plan.txt, content_type: text/plain, text: "Replace each API token.\n" }]
tickets:
  - { subject: Cannot sign in, status: open, priority: high, assignee_id: 10000000002 }
  - { subject: "Where is my invoice?" }
  - subject: Move to OAuth
    status: pending
    priority: normal
    requester_id: 10000000002
    assignee_id: 10000000001
    tags: [oauth]
    attachment_ids: [82000000001]
suspended_tickets:
  - subject: Out of office
    content: I am back on Monday.
    author: { name: Sam Sender, email: sam@sender.example }
    cause: Automated response mail
    recipient: support@acme.zendesk.com
    message_id: <1@sender.example>
    brand_id: 71000000001
satisfaction_ratings: [{ ticket_id: 30000000003, score: good, group_id: 72000000001 }]
skips: [{ ticket_id: 30000000002, user_id: 10000000002, reason: For billing }]
activities:
  - title: Ada Admin assigned a ticket to you.
    user_id: 10000000002
    actor_id: 10000000001
    target: { ticket: { id: 30000000001, subject: Cannot sign in } }

macros:
  - title: "Replies::Solve and thank"
    actions:
      - { field: status, value: solved }
      - { field: comment_value, value: Thank you for writing. }
views: [{ title: Unsolved, conditions: { all: [{ field: status, operator: less_than, value: solved }] } }]
trigger_categories: [{ name: Notifications }]
triggers:
  - title: Tag new tickets
    category_id: "89000000001"
    conditions: { all: [{ field: update_type, operator: is, value: Create }] }
    actions: [{ field: current_tags, value: new }]
automations:
  - title: Close solved tickets
    conditions: { all: [{ field: SOLVED, operator: greater_than, value: "96" }] }
    actions: [{ field: status, value: closed }]
sla_policies:
  - title: Urgent tickets
    filter: { all: [{ field: priority, operator: is, value: urgent }], any: [] }
    policy_metrics: [{ priority: urgent, metric: first_reply_time, target: 60, business_hours: false }]
targets: [{ title: Managers, type: email_target, email: managers@example.com, subject: A ticket }]
webhooks:
  - name: Chat
    status: active
    endpoint: https://chat.example/hooks
    http_method: POST
    request_format: json
    subscriptions: [conditional_ticket_events]

audit_logs:
  - { action: create, actor_id: 10000000001, actor_name: Ada Admin, source_type: user, source_id: 10000000002 }
schedules: [{ name: Mondays, intervals: [{ start_time: 1980, end_time: 2460 }] }]
dynamic_content_items:
  - { name: Greeting, variants: [{ id: 1, locale_id: 1, content: Hello, default: true, active: true }] }
recipient_addresses: [{ email: support@acme.zendesk.com, name: Acme, default: true }]
phone_numbers: [{ number: "+12025550100", nickname: Support }]
routing_attributes: [{ name: Language }]
sharing_agreements: [{ name: Globex, remote_subdomain: globex }]

user_segments: [{ name: Signed-in users, user_type: signed_in_users, built_in: true }]
permission_groups: [{ name: Admins, built_in: true }]
content_tags: [{ name: accounts }]
categories: [{ name: General }]
sections: [{ name: Questions, category_id: 105000000001 }]
articles:
  - title: Reset your password
    body: <p>Choose Forgot password on the sign-in page.</p>
    section_id: 106000000001
    label_names: [password]
article_attachments:
  - { article_id: 107000000001, file_name: steps.txt, content_type: text/plain, text: "Sign in.\n" }
article_comments: [{ article_id: 107000000001, body: That worked., author_id: 10000000003 }]
article_votes: [{ article_id: 107000000001, user_id: 10000000003 }]
article_comment_votes: [{ comment_id: 110000000001, user_id: 10000000002 }]
topics: [{ name: Feature requests }]
posts: [{ title: Dark mode, details: Please add one., topic_id: 113000000001, author_id: 10000000003 }]
post_comments: [{ post_id: 114000000001, body: It is planned., official: true }]
post_votes: [{ post_id: 114000000001, user_id: 10000000002 }]
post_comment_votes: [{ comment_id: 115000000001, user_id: 10000000003 }]
