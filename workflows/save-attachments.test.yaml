workflow: save-attachments.yaml
cases:
  - name: two attachments of one name are both saved, byte for byte
    steps:
      - connect: { as: zendesk, subdomain: acme }
      - &attach
        run:
          workflow: attach-file.yaml
          input: { subdomain: acme, id: 30000000003, file: screenshot.png }
      - *attach
      - run:
          input: { subdomain: acme, id: 30000000003 }
          expect:
            that: map(.file) | unique | length == 3
            files:
              attachments/82000000001-plan.txt: "Replace each API token.\n"
              ${ .[1].file }: &picture iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR42mP438AAAAQBAYD718vxAAAAAElFTkSuQmCC
              ${ .[2].file }: *picture
