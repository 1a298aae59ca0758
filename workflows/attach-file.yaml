# Attaches `file` to the ticket `id`, in a private note.
document: { dsl: 1.0.3, namespace: examples, name: attach-file, version: 1.0.0 }
input:
  schema:
    document: { type: object, required: [subdomain, id, file] }
use:
  authentications:
    zendesk: { oauth2: { use: zendesk } }
do:
  - uploadFile:
      call: upload
      with:
        endpoint:
          uri: https://{subdomain}.zendesk.com/api/v2/uploads
          authentication: { use: zendesk }
        query:
          filename: ${ .file | split("/") | last }
        file: ${ .file }
  # No retry: each one that arrived would add the comment again.
  - addNote:
      call: http
      input: { from: '{ id: $workflow.input.id, upload }' }
      with:
        method: put
        endpoint:
          uri: https://{subdomain}.zendesk.com/api/v2/tickets/{id}
          authentication: { use: zendesk }
        body:
          ticket:
            comment:
              body: ${ "Attached \(.upload.attachment.file_name)." }
              public: false
              uploads: ['${ .upload.token }']
      output:
        as: $input.upload.attachment | { id, file_name, content_type, size }
