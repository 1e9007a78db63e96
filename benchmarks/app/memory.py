"""The memory of the app and its children, over an hour of edits, drags and runs.

APP_MINUTES in the environment gives another length.
"""

import contextlib
import itertools
import os
import re
import tempfile
import threading
import time

import numpy as np
import psutil

from benchmarks.harness import target
from tests.app.driving import Server, User, chromium


def megabytes(server: Server) -> float:
    total, own = 0, psutil.Process(server.process.pid)
    for each in (own, *own.children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            total += each.memory_info().rss
    return total / 2**20


def one_round(user: User, number: int) -> None:
    """Each round changes its studies, so no run is found in a store."""
    cohesion = 10 + number / 100
    user.click("Start page").click(re.compile("dam-review.toml"))
    user.go("Soils").open_card("core").fill("Cohesion", cohesion).go("Water")
    user.drag((10, 16), (10, 18)).press("Control+z").go("Section").drag((68, 20), (70, 20))
    user.press("Control+z").analysis("Assess every case").choose("Solver", "bishop").run()
    user.analysis("Seepage").run()
    user.click("Start page").click(re.compile("cannon-dam-fields.toml"))
    user.go("Soils").open_card("spoil").fill("Cohesion", cohesion).click("Another sample")
    assert "Strict bounds" in user.analysis("Factor of safety").run()
    if number % 3 == 0:  # it sets the peak
        assert "95% interval" in user.analysis("Probability of failure").run()
    if number % 2:
        user.page.reload()
    user.wait().go("Text")


def main() -> None:
    minutes, peak, levels = float(os.environ.get("APP_MINUTES", 60)), [0.0], []
    with tempfile.TemporaryDirectory() as folder, chromium() as browser, Server(folder) as server:

        def watch() -> None:
            while server.process.poll() is None:
                peak[0] = max(peak[0], megabytes(server))
                time.sleep(0.1)

        threading.Thread(target=watch, daemon=True).start()
        user = (
            User(browser, server).tile("dam-review").click("Start page").tile("cannon-dam-fields")
        )
        tools, end = user.context.new_cdp_session(user.page), time.monotonic() + 60 * minutes
        for number in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count()):
            one_round(user, number)
            time.sleep(5)  # a child that was replaced warms up
            page = tools.send("Runtime.getHeapUsage")["usedSize"] / 2**20
            levels.append(megabytes(server))
            print(
                f"round {number + 1}: {levels[-1]:.0f} MB, and {page:.0f} MB in the page",
                flush=True,
            )
        assert not user.faults, user.faults
    _, second, _, last = map(np.median, np.array_split(levels, 4))
    target("memory between runs, the last quarter over the second", last / second, at_most=1.1)
    target("peak memory of the server and its children, in MB", peak[0], at_most=1500)
