"""A child process that stays warm. It can be killed at any time, and is then started again."""

import asyncio
import contextlib
import importlib
import multiprocessing
import os
import signal
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

from slopewise.errors import SlopewiseError, cause
from slopewise.io.confinement import Confinement, confine

Message = dict[str, Any]

LOST = "lost"  # the kind of message that says that the child has died
NICENESS = 5  # so that the page and the browser come first


class Worker:
    """The server's end. `hear` is called on the event loop, with each message from the child."""

    def __init__(self, module: str, root: Path, hear: Callable[[Message], None]) -> None:
        self._module, self._root, self._hear = module, root, hear
        self._process: Any = None
        self._outbox: SimpleQueue[Message | None] = SimpleQueue()

    def start(self) -> None:
        if self._process:
            return
        context = multiprocessing.get_context("spawn")
        own, other = context.Pipe()
        arguments = other, self._module, self._root
        self._process = context.Process(target=_child, args=arguments, daemon=True)
        self._process.start()
        other.close()
        self._outbox, loop = SimpleQueue(), asyncio.get_running_loop()
        Thread(target=self._read, args=(own, self._process, loop), daemon=True).start()
        Thread(target=_write, args=(own, self._outbox), daemon=True).start()

    def send(self, message: Message) -> None:
        self.start()
        self._outbox.put(message)

    def kill(self) -> None:
        """Nothing more is heard from this child."""
        if process := self._process:
            self._process = None
            self._outbox.put(None)
            process.kill()
            process.join(1)  # so that its store is unlocked before the next child opens it

    def _read(self, pipe: Any, process: Any, loop: asyncio.AbstractEventLoop) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has closed
            with contextlib.suppress(EOFError, OSError):
                while True:
                    loop.call_soon_threadsafe(self._deliver, process, pipe.recv())
            loop.call_soon_threadsafe(self._deliver, process, {"kind": LOST})

    def _deliver(self, process: Any, message: Message) -> None:
        if process is self._process:
            if message["kind"] == LOST:
                self.kill()
            self._hear(message)


class Link:
    """The child's end. Any of its threads may send."""

    def __init__(self, pipe: Any, confinement: Confinement) -> None:
        self.confinement = confinement
        self.requests: SimpleQueue[Message] = SimpleQueue()
        self._pipe, self._lock = pipe, Lock()

    def send(self, kind: str, **content: Any) -> None:
        with self._lock:
            self._pipe.send({"kind": kind, **content})

    def listen(self) -> None:
        """A child whose server has died must not go on solving."""
        with contextlib.suppress(EOFError, OSError):
            while True:
                self.requests.put(self._pipe.recv())
        os._exit(0)


def explained(error: Exception) -> str:
    if isinstance(error, SlopewiseError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Use fewer elements, field cells, samples or workers."
    if os.environ.get("SLOPEWISE_DEBUG"):
        import traceback

        traceback.print_exception(error)
    return f"slopewise met a fault of its own ({cause(error)}). Please report it."


def _write(pipe: Any, outbox: "SimpleQueue[Message | None]") -> None:
    with contextlib.suppress(OSError):
        for message in iter(outbox.get, None):
            pipe.send(message)


def _child(pipe: Any, module: str, root: Path) -> None:
    from slopewise import process

    signal.signal(
        signal.SIGINT, signal.SIG_IGN
    )  # Ctrl-C is for the server, which ends its children
    process.set_up()
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    os.chdir(root)
    link = Link(pipe, confine(root))
    Thread(target=link.listen, daemon=True).start()
    importlib.import_module(f"slopewise.app.work.{module}").serve(link)
