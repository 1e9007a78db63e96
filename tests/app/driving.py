"""A real server and a real Chromium, driven as a user would drive them."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PATIENCE = 180_000  # ms, since a first run compiles while other tests fill the cores
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


class Server:
    def __init__(self, folder, *arguments, python=(sys.executable, "-m", "slopewise"), **options):
        self.folder = Path(folder)
        self.process = subprocess.Popen(
            [*python, "app", "--no-browser", *(arguments or ("--port", "0"))],
            cwd=folder,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"SLOPEWISE_DEBUG": "1"},
            **options,
        )
        self.address = self.process.stdout.readline().strip()
        self.origin, _, self.token = self.address.partition("/?token=")
        self.port = int(self.origin.rpartition(":")[2])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.communicate()


@contextmanager
def chromium():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


class User:
    """One window. It notes every error on the console, and every request to another origin."""

    def __init__(self, browser, server, size=(1280, 720), place="", **options):
        self.server, self.faults = server, []
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, **options
        )
        self.context.set_default_timeout(PATIENCE)
        self.context.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        self.context.on("weberror", lambda error: self.faults.append(str(error.error)))
        self.context.on("request", self._note_request)
        self.page = self.context.new_page()
        self.page.goto(server.address + place)
        self.wait()

    def _note_request(self, request):
        if not request.url.startswith((f"{self.server.origin}/", "data:")):
            self.faults.append(request.url)

    def wait(self):
        """Until the server has heard everything, and the quick factor is up to date."""
        self.page.wait_for_selector("body[aria-busy=false]", state="attached")
        return self

    def click(self, name, within="body"):
        self.page.locator(within).get_by_role(
            "button", name=name, exact=isinstance(name, str) or None
        ).first.click()
        return self.wait()

    def go(self, page):
        self.page.locator("#pages button", has_text=page).click()
        return self.wait()

    def open_card(self, title):
        self.page.locator(".card .title", has_text=title).first.click()
        return self.wait()

    def tile(self, text):
        self.page.locator(".tile", has_text=text).first.click()
        return self.wait()

    def field(self, label, path=""):
        holder = self.page.locator(f'[data-path="{path}"]') if path else self.page
        return holder.get_by_label(label, exact=True).first

    def fill(self, label, text, path=""):
        self.field(label, path).fill(str(text))
        self.field(label, path).blur()
        return self.wait()

    def choose(self, label, value, path=""):
        self.field(label, path).select_option(value)
        return self.wait()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.wait()
        return self

    def paste(self, label, text):
        script = """(field, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }"""
        self.field(label).evaluate(script, text)
        return self.wait()

    def upload(self, *paths):
        heard = self.page.locator("#chooser")
        heard.set_input_files(paths)
        expect(heard).to_have_value("")
        return self.wait()

    def pixel(self, x, y):
        self.page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        canvas = self.page.locator("#canvas")
        left, top, scale = map(float, canvas.get_attribute("data-view").split())
        box = canvas.bounding_box()
        return box["x"] + (x - left) * scale, box["y"] + (top - y) * scale

    def point(self, *points):
        for each in points:
            self.page.mouse.click(*self.pixel(*each))
        return self.wait()

    def draw(self, tool, *points, finish=True):
        self.click(tool, "#tools").point(*points)
        return self.press("Enter") if finish else self

    def drag(self, start, end, drop=True):
        self.page.mouse.move(*self.pixel(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(*end), steps=6)
        if drop:
            self.page.mouse.up()
        return self.wait()

    def analysis(self, title):
        self.page.get_by_label("Choose an analysis").click()
        self.page.locator(".menu .item", has_text=title).first.click()
        return self.wait()

    def run(self):
        self.click("Save and run")
        expect(self.page.locator("#progress")).to_be_empty()
        return self.text("#panel")

    def text(self, selector):
        return self.page.locator(selector).first.inner_text()

    @property
    def factor(self):
        return self.text("#factor output")
