"""Whether the server gives back what its visitors took. Takes about 25 minutes."""

import asyncio
from collections.abc import Iterator

import psutil

from .classroom import join, megabytes
from .harness import Server, dashboard
from .report import Row, at_most

# Until closed tabs have been discarded and collected.
_SETTLING_SECONDS = 45


async def _visits(server: Server, count: int) -> None:
    for _ in range(count // 10):
        for client in await join(server, 10, within=0.5):
            client.close()
    await asyncio.sleep(_SETTLING_SECONDS)


async def _endure(server: Server) -> list[Row]:
    process = psutil.Process(server.process.pid)
    await _visits(server, 100)
    threads, warm = process.num_threads(), megabytes(process)
    await _visits(server, 300)
    rows = [
        at_most("300 visits: threads left over", process.num_threads() - threads, 0, "", f"{threads} at the start"),
        at_most(
            "300 visits: memory above its warm level",
            100 * (megabytes(process) / warm - 1),
            10,
            "%",
            f"from {warm:.0f} MB",
        ),
    ]
    clients = await join(server, 4, within=1)
    await asyncio.sleep(60)
    warm = megabytes(process)
    await asyncio.sleep(20 * 60)
    await asyncio.gather(*(client.moves() for client in clients))
    growth = 100 * (megabytes(process) / warm - 1)
    return [
        *rows,
        at_most("20 minutes of streaming to four tabs: memory growth", growth, 10, "%", f"from {warm:.0f} MB"),
    ]


def measure() -> Iterator[Row]:
    with dashboard() as server:
        yield from asyncio.run(_endure(server))
