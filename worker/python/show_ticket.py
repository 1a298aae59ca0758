"""A Temporal workflow in Python that calls Zendesk by a connection's name, and holds no token.

With `httptask-worker serve` running: python show_ticket.py SUBDOMAIN TICKET_ID
"""

import asyncio
import os
import sys
import uuid
from datetime import timedelta

from temporalio import workflow
from temporalio.client import Client
from temporalio.exceptions import ActivityError, ApplicationError
from temporalio.worker import Worker


@workflow.defn
class ShowTicket:
    @workflow.run
    async def run(self, subdomain: str, ticket_id: int) -> tuple[bool, str]:
        task = {
            "call": "http",
            "with": {
                "method": "get",
                "endpoint": {
                    "uri": "https://{subdomain}.zendesk.com/api/v2/tickets/{id}",
                    "authentication": {"oauth2": {"use": "zendesk"}},
                },
            },
            "input": {"subdomain": subdomain, "id": ticket_id},
        }
        try:
            content = await workflow.execute_activity(
                "httptask.call",
                task,
                task_queue="httptask",
                start_to_close_timeout=timedelta(minutes=20),
                heartbeat_timeout=timedelta(seconds=10),
            )
        except ActivityError as error:
            if not isinstance(error.cause, ApplicationError):
                raise
            problem = error.cause.details[0]
            return False, f"{error.cause.message} (status {problem['status']})"
        return True, f"{content['ticket']['id']}: {content['ticket']['subject']}"


async def main(subdomain: str, ticket_id: int) -> int:
    client = await Client.connect(os.environ.get("TEMPORAL_ADDRESS", "localhost:7233"))
    async with Worker(client, task_queue="python", workflows=[ShowTicket]):
        found, text = await client.execute_workflow(
            ShowTicket.run,
            args=[subdomain, ticket_id],
            id=str(uuid.uuid4()),
            task_queue="python",
        )
    print(text)
    return 0 if found else 1


if __name__ == "__main__":
    sys.exit(asyncio.run(main(sys.argv[1], int(sys.argv[2]))))
