workflow: save-attachments.yaml
mock:
  attachments:
    - id: 11
      file_name: screen shot.png
      base64: &picture iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR42mP438AAAAQBAYD718vxAAAAAElFTkSuQmCC
    - { id: 12, file_name: screen shot.png, text: Not a picture. }
  tickets:
    - id: 7
      subject: Two pictures
      attachment_ids: [11]
      comments: [{ body: And another., attachment_ids: [12] }]
cases:
  - name: two attachments of one name are both saved, byte for byte
    steps:
      - connect: { as: zendesk, subdomain: acme, scope: ticket_attachments:read tickets:read }
      - run:
          input: { subdomain: acme, id: 7 }
          expect:
            files:
              attachments/11-screen_shot.png: *picture
              attachments/12-screen_shot.png: Not a picture.
