"""An engineer's jobs in a real Chromium. A console error or an outside request fails them."""

import json
import re
import shlex
import subprocess
import sys
import tomllib
import zipfile

import psutil
import pytest
from playwright.sync_api import expect

import slopewise
from slopewise.io.study_file import example_text
from tests.app.driving import Server, User
from tests.manual.pages import DOCS

MARKUP = "<img src=x onerror=alert(1)> {{ 7*7 }} **b**"


def saved(user, name):
    user.press("Control+s")
    return tomllib.loads((user.server.folder / name).read_text("utf-8"))


def assert_the_command_agrees(user, *keys):
    """The command that the page shows gives the numbers of the data that it offers."""
    with user.page.expect_download() as download:
        user.page.get_by_label("Download the data").click()
    with zipfile.ZipFile(download.value.path()) as data:
        own = json.loads(data.read("result.json"))
    command = [sys.executable, "-m", *shlex.split(user.text(".command")), "--json"]
    done = subprocess.run(command, cwd=user.server.folder, capture_output=True, check=True)
    theirs = json.loads(done.stdout)
    assert [own[key] for key in keys] == [theirs[key] for key in keys]
    return own


def children(server):
    own = psutil.Process(server.process.pid).children()
    return [each for each in own if "spawn_main" in " ".join(each.cmdline())]


def test_a_nailed_cutting_from_an_empty_folder_to_its_report(user):
    user.tile("Blank").fill("Title", "Cut").click("Create")
    user.point((0, 5), (15, 5), (20, 15), (45, 15)).press("Enter")
    user.draw("Layer", (25, 11), (40, 10))
    user.go("Soils").open_card("soil_2").fill("Name", "clay").fill("Cohesion", "12,5")
    user.choose("Form of Friction angle", "random")
    expect(user.page.locator(".density")).to_contain_text("mean 28")
    user.go("Water").draw("Water line", (0, 4), (45, 8))
    user.paste("x of point 1", "x\ty\n0\t4\n15\t4\n45\t7\n")
    user.go("Loads").draw("Strip load", (24, 15), (32, 15), finish=False)
    bare = float(user.factor)
    user.go("Supports").draw("Nail", (19.5, 14), (27, 12), finish=False).fill("Rows", 6)
    nailed = float(user.factor)
    assert nailed > 1.3 * bare

    user.go("Section").drag((20, 15), (25, 15), drop=False)
    assert float(user.factor) > nailed and "Not saved" in user.text("#file")
    user.page.mouse.up()
    table = saved(user.wait(), "cut.toml")
    assert table["geometry"]["ground"] == [[0, 5], [15, 5], [25, 15], [45, 15]]
    assert (
        table["supports"][0]["head"] == [24, 14] and table["materials"]["clay"]["cohesion"] == 12.5
    )
    assert table["water"]["phreatic"] == [[0, 4], [15, 4], [45, 7]]
    quick = slopewise.load(user.server.folder / "cut.toml").factor_of_safety(solver="bishop")
    assert user.factor == f"{quick.factor_of_safety:.3f}"

    user.analysis("Factor of safety").click(re.compile("More options")).fill("Mesh tolerance", 0.2)
    assert "Strict bounds" in user.run()
    result = assert_the_command_agrees(user, "factor_of_safety", "bounds")
    assert user.text(".headline strong") == f"{result['factor_of_safety']:.3f}"
    expect(user.field("Show")).to_have_value("Mechanism")
    with user.context.expect_page() as opened:
        user.page.get_by_role("link", name="Open the report").click()
    expect(opened.value.locator("body")).to_contain_text(f"{result['factor_of_safety']:.3f}")
    opened.value.close()

    user.go("Soils").open_card("clay").fill("Cohesion", 5).go("Results")
    assert "older model" in user.text("#panel") and not user.field("Show").count()
    assert "older model" not in user.press("Control+z").text("#panel")


def test_a_dam_with_four_cases_in_us_units(user):
    user.click("US: ft, psf").tile("Zoned dam").fill("Height", 70).click("Create")
    user.go("Water").click(re.compile("More")).fill("Elements", 400)
    normal = float(user.factor)
    user.go("Cases").click("Add a case: Flood").drag((-250, 52), (-250, 65))
    assert float(user.factor) < normal
    user.go("Cases").click("Add a case: Drawdown").go("Cases").click("Add a case: Earthquake")
    user.fill("Horizontal coefficient, kh", 0.25).go("Cases").click("Assess every case")
    assert "fails" in user.choose("Solver", "bishop").run()
    result = assert_the_command_agrees(user, "cases", "verdict")
    for row in result["cases"]:
        own = user.page.locator(".verdict", has_text=f"{row['name']} ({row['direction']})")
        expect(own).to_contain_text(re.compile(f"{row['verdict']}.*{row['factor_of_safety']:.3f}"))
    table = saved(user, "zoned-dam.toml")
    assert table["parameters"]["pool"] == 52 and table["cases"]["flood"]["parameters"] == {
        "pool": 65
    }
    assert (result["units"], list(table["cases"])) == ("us", ["flood", "drawdown", "earthquake"])


def test_from_a_drawing_and_borings_to_a_probability(user):
    user.upload(DOCS / "tutorial" / "levee.dxf")
    from_file = user.drag((25, 14), (25, 18)).factor
    assert "Not saved" not in user.text("#file")
    assert user.click("Copy into the study").factor == from_file
    user.go("Soils").open_card("CLAY").fill("Friction angle", 0)
    user.upload(DOCS / "tutorial" / "vanes.csv").click("Readings in CLAY")
    user.fill("Error of each, as a c.o.v.", 0.1).click("Fit to the readings").run()
    user.click("Use these statistics").go("Site data")
    user.page.locator('[data-path="priors.1"] .title').click()
    user.wait().click("Remove priors 1").go("Soils")
    expect(user.field("Show")).to_have_value("A sample: cohesion")
    user.analysis("Probability of failure").choose("Solver", "bishop").fill("Seed", 1).run()
    result = assert_the_command_agrees(user, "probability_of_failure", "interval")
    assert 0 < result["probability_of_failure"] < 1 and "95% interval" in user.text(".headline")


def test_nothing_is_lost_by_a_reload_a_second_tab_or_a_killed_server(browser, tmp_path):
    (tmp_path / "a.toml").write_text(text := example_text("cho-undrained"))
    with Server(tmp_path, "a.toml", "--port", "0") as server:
        user = User(browser, server).go("Study").fill("Title", MARKUP)
        user.page.reload()
        expect(user.field("Title")).to_have_value(MARKUP)
        other = User(browser, server).go("Text")
        assert other.text("#file h1") == MARKUP and not other.page.locator("#work img").count()
        area = other.field("Text of the study file")
        area.fill(area.input_value().replace("mean = 23", "mean = 46"))
        expect(user.page.locator("#factor output")).to_have_text(re.compile(r"^2\.7"))
        assert user.faults == other.faults == []
        workers = children(server)
        server.process.kill()
        expect(user.page.locator("#offline")).to_be_visible()
        assert not psutil.wait_procs(workers, 30)[1] or all(x.status() == "zombie" for x in workers)
    assert (tmp_path / "a.toml").read_text() == text
    with Server(tmp_path, "a.toml", "--port", "0") as server:
        user = User(browser, server)
        assert user.text("#file h1") == MARKUP and user.factor.startswith("2.7")
        (tmp_path / "a.toml").write_text(f"{text}# a colleague's line\n")
        user.press("Control+s")
        assert "colleague" in (tmp_path / "a.toml").read_text()
        user.click("Overwrite it")
        assert tomllib.loads((tmp_path / "a.toml").read_text())["title"] == MARKUP
        assert user.faults == []
    for each in browser.contexts:
        each.close()


def test_a_link_from_another_site_opens_it_and_a_reload_still_works(user, tmp_path):
    (link := tmp_path / "link.html").write_text(
        f'<meta http-equiv="refresh" content="0; url={user.server.address}">'
    )
    user.context.clear_cookies()
    user.page.goto(link.as_uri())
    expect(user.page.locator(".tile").first).to_be_visible()
    assert user.page.reload().ok and "token" not in user.page.url
    user.faults.remove(link.as_uri())


def test_a_run_is_stopped_or_crashes_and_then_resumes(user):
    user.tile("cho-undrained").analysis("Probability of failure").choose("Solver", "bishop")
    user.click(re.compile("More options")).choose("Method", "monte-carlo").fill("Samples", 20_000)
    under_way = re.compile(r"[1-9][\d,]* of 20,000")
    user.click("Save and run")
    expect(user.page.locator("#progress")).to_contain_text(under_way)
    assert "Stopped" in user.click("Stop").text("#panel")
    user.click("Resume")
    expect(user.page.locator("#progress")).to_contain_text(under_way)
    for each in children(user.server):
        each.kill()
    expect(user.page.locator("#panel")).to_contain_text("stopped unexpectedly")
    user.click("Try again")
    expect(user.page.locator(".headline")).to_be_visible()
    assert_the_command_agrees(user, "probability_of_failure", "interval")
    assert len(list(user.server.folder.glob("results/*/*"))) == 1
    assert user.go("Soils").open_card("clay").fill("Mean", 46).factor.startswith("2.7")


def test_it_is_drawn_over_a_picture_and_from_the_keyboard(user, tmp_path):
    user.page.screenshot(path=tmp_path / "scan.png")
    user.upload(tmp_path / "scan.png")
    expect(user.page.locator(".prompt")).to_contain_text("two points")
    user.page.wait_for_function("+canvas.dataset.view.split(' ')[2] < 8")
    user.point((10, -60), (110, -60))
    for label, value in zip(
        ("x of the first", "y of the first", "x of the second", "y of the second"),
        (0, 0, 50, 0),
        strict=True,
    ):
        user.fill(f"{label} point", value)
    user.click("Scale")
    (draft,) = user.server.folder.glob(".slopewise-app/draft*")
    placement = json.loads(draft.read_text())["picture"]["placement"]
    assert placement == pytest.approx([-5, 30, 0.05, 0.05], rel=0.03)

    user.page.get_by_role("button", name="Ground line", exact=True).focus()
    user.press("Enter")
    for point in ("0, 0", "10, 0", "20, 6", "40, 6"):
        user.page.keyboard.type(point)
        user.press("Enter")
    user.press("Enter", "p", "p", "p")
    user.page.keyboard.type("22, 7")
    user.press("Enter", "ArrowUp", "p", "Delete", "Control+z")
    ground = saved(user, "scan.toml")["geometry"]["ground"]
    assert ground[2][0] == 22 and 7 < ground[2][1] <= 8 and ground[3] == [40, 6]
    user.page.mouse.dblclick(*user.pixel(5, 0))
    assert saved(user.wait(), "scan.toml")["geometry"]["ground"][1] == [5, 0]
    user.drag((10, 0), (12, 3), drop=False).press("Escape")
    user.page.mouse.up()
    assert "Not saved" not in user.wait().text("#file")

    script = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "dropped.toml"));
        dispatchEvent(new DragEvent("drop", {dataTransfer}));
    }"""
    user.page.evaluate(script, example_text("rock-wedge"))
    expect(user.page.locator(".sketch img")).to_be_visible()
