"""The picture of the browser app, taken in a real Chromium during a drag."""

import tempfile

from manual import DOCS


def write() -> None:
    from tests.app.driving import Server, User, chromium

    with tempfile.TemporaryDirectory() as folder, chromium() as browser, Server(folder) as server:
        user = User(browser, server, (1280, 720), device_scale_factor=1.25)
        user.tile("dam-review").go("Section").fill("berm", 10).go("Soils").open_card("foundation")
        user.drag((106, 6), (112, 6), drop=False)
        user.page.wait_for_selector(".factor[data-search=full]")
        user.page.screenshot(path=DOCS / "images" / "app.png")
