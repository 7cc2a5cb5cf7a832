"""Check a cluster's workers before they are given work."""

import asyncio

from haunch.dispatch.builds import this_build
from haunch.dispatch.scheduling import Stream
from haunch.dispatch.tasks import can_reach
from haunch.errors import InputError
from haunch.store.tickets import Ticket


def check_builds(stream: Stream) -> None:
    """Every task checks this too, so a worker that does not answer now is caught later."""
    stream.wait_for_a_worker()
    for address, answer in stream.on_every_worker(this_build).items():
        if answer != this_build() and not isinstance(answer, OSError):  # That one has just left.
            found = answer if isinstance(answer, str) else f"no such Haunch ({answer})"
            raise InputError(
                f"the worker at {address} has {found}, and this machine has {this_build()}. "
                "Install the same on every machine, and restart the workers."
            )


def explain_reach(stream: Stream, ticket: Ticket) -> str | None:
    answers = stream.on_every_worker(_can_reach, ticket)
    if cut_off := sum(answer is False for answer in answers.values()):
        return (
            f"{cut_off:,} of {len(answers):,} workers cannot reach the store, "
            "so their results come back through this process."
        )
    return None


async def _can_reach(ticket: Ticket) -> bool:
    return await asyncio.to_thread(can_reach, ticket)  # The worker must go on answering others.
