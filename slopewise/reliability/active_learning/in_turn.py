"""Independent blocks of work on several threads, with their results in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Block = TypeVar("Block")
Answer = TypeVar("Answer")

MOST_THREADS = 4  # memory sets the pace beyond that, and each holds a block


def in_turn(
    work: Callable[[Block], Answer], blocks: Iterable[Block], threads: int
) -> Iterator[tuple[Block, Answer]]:
    """Each block with its result. No more results wait than there are threads."""
    if (threads := min(threads, MOST_THREADS)) <= 1:
        yield from ((block, work(block)) for block in blocks)
        return
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[tuple[Block, Future[Answer]]] = deque()
        for block in blocks:
            waiting.append((block, pool.submit(work, block)))
            if len(waiting) > threads:
                done, future = waiting.popleft()
                yield done, future.result()
        yield from ((done, future.result()) for done, future in waiting)
