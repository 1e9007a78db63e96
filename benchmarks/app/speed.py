"""The app's first page, its frames and its factor during a drag, and its Stop."""

import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path
from statistics import median

import numpy as np
from playwright.sync_api import expect

from benchmarks.harness import target
from slopewise.io.study_file import example_text
from slopewise.io.study_file.writer import study_text
from tests.app.driving import Server, User, chromium

REPEATS = 5

# Notes the time from each message of a drag to the factor of that very position, in the page.
TIMER = """
const send = WebSocket.prototype.send;
window.delays = {near: [], full: []};
WebSocket.prototype.send = function (text) {
  const {kind, number, rests} = JSON.parse(text);
  const began = performance.now();
  const listen = ({data}) => {
    const search = document.querySelector(".factor")?.dataset.search;
    if (JSON.parse(data).heard < number || search === "older") return;
    window.delays[search]?.push(performance.now() - began);
    this.removeEventListener("message", listen);
  };
  if (kind === "drop" || (kind === "drag" && !rests)) this.addEventListener("message", listen);
  send.call(this, text);
};
"""
# Moves the pointer once in every frame, and gives the time of each frame.
DRAG = """([x, y, count]) => new Promise(done => {
  const canvas = document.getElementById("canvas"), times = [];
  const step = time => {
    const turn = times.push(time) / 20;
    const at = {clientX: x + 30 * Math.sin(turn), clientY: y - 12 - 10 * Math.sin(turn / 2)};
    canvas.dispatchEvent(new PointerEvent("pointermove", at));
    times.length < count ? requestAnimationFrame(step) : done(times);
  };
  requestAnimationFrame(step);
})"""


def surveyed() -> str:
    """A ground line and two layers of 2,000 points in all."""
    rng = np.random.default_rng(0)

    def line(count: int, levels: list[float]) -> list[list[float]]:
        x = np.linspace(0, 200, count)
        y = np.interp(x, [0, 70, 120, 200], levels) + rng.normal(0, 0.02, count)
        return np.column_stack([x, y]).round(3).tolist()

    soil = {"unit_weight": 19, "cohesion": 15, "friction_angle": 25}
    layers = [
        {"material": "upper", "bottom": line(500, [-4, -4, 10, 12])},
        {"material": "lower", "bottom": line(500, [-20, -20, -18, -18])},
    ]
    table = {"materials": {"upper": soil, "lower": soil | {"cohesion": 25}}, "layers": layers}
    return study_text(table | {"geometry": {"ground": line(1000, [0, 0, 22, 22])}}, {})


def first_page(browser, folder: Path) -> None:
    ratios = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        command = [sys.executable, "-m", "slopewise", "check", "cannon-dam"]
        subprocess.run(command, check=True, capture_output=True)
        check, page = time.perf_counter() - began, browser.new_page()
        began = time.perf_counter()
        with Server(folder) as server:
            page.goto(server.address)
            page.wait_for_selector(".tile")
            ratios.append((time.perf_counter() - began) / check)
        page.close()
    print(f"check takes {check:.2f} s")
    target("the first page, over check", median(ratios), at_most=3)


def frames(user: User) -> None:
    for size in ((1280, 720), (1920, 1080)):
        user.page.set_viewport_size({"width": size[0], "height": size[1]})
        before, start = user.factor, user.pixel(120.12, 22)
        user.page.mouse.move(*start)
        user.page.mouse.down()
        times = np.array(user.page.evaluate(DRAG, [*start, 400]))
        assert (
            user.wait().factor != before or user.page.locator(".factor[data-search=near]").count()
        )
        user.press("Escape").page.mouse.up()
        name = f"frames a second while dragging one of 2,000 points, at {size[0]} by {size[1]}"
        target(name, 1000 * (len(times) - 1) / np.ptp(times), at_least=50)


def factor_in_a_drag(user: User) -> None:
    user.page.evaluate(f"() => {{{TIMER}}}")
    zones = tomllib.loads(example_text("cannon-dam"))["zones"]
    crest = max((point for zone in zones for point in zone["polygon"]), key=lambda p: p[::-1])
    for _ in range(REPEATS):
        x, y = user.pixel(*crest)
        user.page.mouse.move(x, y)
        user.page.mouse.down()
        for step in range(1, 16):  # each waits for its factor, so that every delay is whole
            user.page.mouse.move(x, y - 8 - 3 * step)
            user.wait()
        user.page.mouse.up()
        user.wait().press("Control+z")
    delays = user.page.evaluate("delays")
    near, full = median(delays["near"]), median(delays["full"])
    print(f"In a drag the factor takes {near:.0f} ms, and the full search after it {full:.0f} ms")
    assert len(delays["near"]) > 10 * REPEATS and len(delays["full"]) >= REPEATS
    target("the factor in a drag of cannon-dam, over the full search", near / full, at_most=0.1)


def stop(user: User) -> None:
    user.analysis("Probability of failure").click("Save and run")
    seconds = []
    for delay in (0.3, 1, 2, 3):
        time.sleep(delay)
        button = user.page.get_by_role("button", name="Stop")
        began = time.perf_counter()
        button.click()
        expect(user.page.locator("#progress")).to_be_empty()
        seconds.append(time.perf_counter() - began)
        user.click("Resume")
    target("the longest that Stop takes, in seconds", max(seconds), at_most=1)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        first_page(browser, folder := Path(name))
        (folder / "surveyed.toml").write_text(surveyed())
        (folder / "cannon-dam.toml").write_text(example_text("cannon-dam"))
        with Server(folder) as server:
            user = User(browser, server, place="#study=surveyed.toml")
            time.sleep(10)  # the children warm up
            frames(user)
            user.context.close()
            factor_in_a_drag(user := User(browser, server, place="#study=cannon-dam.toml"))
            stop(user)
            assert not user.faults, user.faults
