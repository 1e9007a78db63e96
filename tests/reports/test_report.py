"""The HTML report, as a file and in a browser."""

import html
import json
import os
import re
import shlex
import shutil
import subprocess

import pytest
from typer.testing import CliRunner

import slopewise
from slopewise import reports
from slopewise.cli.commands import app
from slopewise.reports.text import describe
from tests.reports.answers import CIRCLE, KINDS, NAMES, lognormal, slope

FIGURES = {
    "check": "section",
    "dam": "mechanism envelopes distribution sensitivities surrogate section",
    "fs": "mechanism envelopes section",
    "field": "mechanism envelopes distribution importance surrogate section field",
    "awkward": "mechanism thrust base-stresses envelopes distribution sensitivities section",
    "form": "mechanism thrust base-stresses envelopes design-point section",
    "wedge": "distribution modes sensitivities section plan",
    "sweep": "sweep section",
    "searches": "comparison comparison section",
    "methods": "comparison comparison section",
    "surrogates": "comparison comparison comparison section",
    "design": "equivalence domains domains domains section",
}
ALWAYS_OPENED = ("dam", "methods", "design")
CHROMIUM = shutil.which("chromium")
needs_browser = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")


def page_of(out):
    return (out / "report.html").read_text(encoding="utf-8")


def figures_in(page):
    return " ".join(re.findall(r'<figure class="([\w-]+)">\s*<div[^>]*><svg', page))


def command_in(page):
    return html.unescape(re.search(r"<pre><code>(.*)</code>", page)[1])


def browse(path, profile):
    """The page as Chromium holds it once loaded, and the lines of its console."""
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"--user-data-dir={profile}", "--enable-logging=stderr", "--dump-dom"]
    done = subprocess.run(
        [CHROMIUM, *flags, path.as_uri()], capture_output=True, timeout=120, check=True
    )
    log = done.stderr.decode(errors="replace").splitlines()
    return done.stdout.decode(), [line for line in log if "CONSOLE" in line]


@pytest.mark.parametrize("kind", KINDS)
def test_a_report_is_whole_small_and_in_order(written, kind):
    _, result, out = written(kind)
    page = page_of(out)
    assert figures_in(page) == FIGURES[kind]
    assert len(page.encode()) < 2e6
    assert "://" not in page and "<script" not in page
    for link in re.findall(r'(?:href|src)="([^"]*)"', page):
        assert link.startswith(("#", "data:")) or (out / link).is_file()
    text = html.unescape(page)
    parts = [describe(result).answer, *result.warnings[:1], "<h2>Figures", "<h2>Inputs"]
    parts += ["<h2>Method", "<h3>References"] * (kind != "check")
    places = [text.index(part) for part in (*parts, f"slopewise {slopewise.__version__}")]
    assert places == sorted(places)


@needs_browser
@pytest.mark.parametrize(
    "kind", [k if k in ALWAYS_OPENED else pytest.param(k, marks=pytest.mark.slow) for k in KINDS]
)
def test_a_browser_finds_the_figures_and_no_error(written, kind, tmp_path):
    page, console = browse(written(kind)[2] / "report.html", tmp_path)
    assert figures_in(page) == FIGURES[kind]
    assert console == []


@needs_browser
def test_the_browser_would_report_a_request_for_another_file(written, tmp_path):
    spoiled = tmp_path / "report.html"
    page = page_of(written("check")[2]).replace("<main>", '<main><img src="other.png">')
    spoiled.write_text(page, encoding="utf-8")
    assert "other.png" in " ".join(browse(spoiled, tmp_path / "profile")[1])


def test_names_stay_text(written):
    page = page_of(written("awkward")[2])
    assert "<b>[/i]" not in page and "{{ 7 * 7 }}" in page and "三峡" in page
    labels = [html.unescape(text) for text in re.findall(r"<text[^>]*>([^<]*)</text>", page)]
    assert set(NAMES) <= set(labels)


@pytest.mark.parametrize("kind", ["check", "wedge", "sweep", "methods"])
def test_the_command_gives_the_same_numbers(written, kind):
    _, result, out = written(kind)
    assert_reproduces(command_in(page_of(out)), result)


@pytest.mark.mostly_slow(3)
@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        ("factor_of_safety", {"solver": "spencer", "surface": "4,15 12.25,6 22,4 24,5"}),
        ("factor_of_safety", {"solver": "bishop", "circle": "19,20,15.2", "slices": 20}),
        pytest.param("factor_of_safety", {"adapt": True, "elements": 60}, marks=pytest.mark.slow),
        ("compare_searches", {"elements": 20, "samples": 1}),
    ],
)
def test_the_command_quotes_what_a_shell_would_split(tmp_path, analysis, options):
    path = tmp_path / "Jo's $slope.toml"
    path.write_text(CliRunner().invoke(app, ["examples", "cho-c-phi"]).stdout)
    study = slopewise.load(path)
    result = getattr(study, analysis)(**options)
    assert_reproduces(command_in(reports.report(study, result).html), result)


def assert_reproduces(command, result):
    def timeless(text):
        return json.loads(text, object_hook=lambda keys: keys | {"seconds": 0})

    program, *words = shlex.split(command)
    again = CliRunner().invoke(app, [*words, "--json"])
    assert (program, again.exit_code) == ("slopewise", 0), again.output
    assert timeless(again.stdout) == timeless(json.dumps(result.to_dict()))


def test_a_study_without_a_file_gets_a_python_call(written):
    study, result, out = written("awkward")
    again = eval(command_in(page_of(out)), {"study": study})
    assert again.probability_of_failure == result.probability_of_failure


@pytest.mark.parametrize(("cohesion", "words"), [(200, "No failure was found"), (0.5, "is 1.")])
def test_certain_outcomes_are_drawn(cohesion, words):
    study = slope(lognormal(cohesion, 0.1), friction_angle=10)
    result = study.probability_of_failure(
        solver="bishop", circle="19,20,15.2", method="monte-carlo", samples=100, seed=1
    )
    page = reports.report(study, result)
    assert page.warnings == () and words in page.html and "distribution" in figures_in(page.html)


def test_level_ground_has_a_report_but_no_slide():
    study = slope(10, polygon=[[0, 0], [30, 0], [30, 5], [0, 5]])
    page = reports.report(study, study.factor_of_safety(solver="bishop"))
    assert (page.warnings, figures_in(page.html)) == ((), "section")


def test_one_sample_is_not_reported_as_the_mean_soil(written):
    study = written("awkward")[0]
    with pytest.raises(slopewise.InputError, match="One sample has no report"):
        reports.report(study, study.analyse([-2, 0], **CIRCLE))


def test_a_notebook_shows_the_page_in_a_frame(written):
    study, result, _ = written("methods")
    page = reports.report(study, result)
    framed = re.fullmatch(r'<iframe [^>]*srcdoc="([^"]*)"></iframe>', page._repr_html_())
    assert html.unescape(framed[1]) == page.html
    assert command_in(page.html).startswith("slopewise compare methods rock-plane")
