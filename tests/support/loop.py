"""Waiting on the event loop, however many turns the code under test takes."""

import asyncio


async def until(condition):
    while not condition():
        await asyncio.sleep(0)


async def idle():
    """Returns once all else waits for a timer or a socket. asyncio has no public way to tell."""
    ready = asyncio.get_running_loop()._ready
    await until(lambda: not ready)
