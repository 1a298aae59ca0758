# Saves every attachment of the ticket `id` in the folder attachments/.
document: { dsl: 1.0.3, namespace: examples, name: save-attachments, version: 1.0.0 }
input:
  schema:
    document: { type: object, required: [subdomain, id] }
use:
  authentications:
    zendesk: { oauth2: { use: zendesk } }
  functions:
    saveOne:
      call: download
      with:
        endpoint:
          uri: ${ .content_url }
          authentication: { use: zendesk }
        # Two attachments may have one name. A customer chose it, and a file system limits its length.
        to: ${ "attachments/\(.id)-\(.file_name | gsub("[^\\w.-]"; "_") | .[-55:])" }
do:
  - listComments:
      call: paginate
      with:
        method: get
        endpoint:
          uri: https://{subdomain}.zendesk.com/api/v2/tickets/{id}/comments
          authentication: { use: zendesk }
        query: { page: { size: 100 }, include_inline_images: true }
        items: comments
  - saveAll:
      call: each
      with:
        items: ${ [.[].attachments[]] }
        function: saveOne
        concurrency: 4
