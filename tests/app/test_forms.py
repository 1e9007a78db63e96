"""Every study shows on every page, every key has its control, and no use of them is a fault."""

import json
import random
import re
import shutil

import pytest

import slopewise
from slopewise.app.document import tables
from slopewise.app.drawing.tools import TOOLS
from slopewise.app.page.forms import typing
from slopewise.app.page.forms.schema import root_of
from slopewise.app.page.pages import page_of, pages_of
from slopewise.app.templates import TEMPLATES
from slopewise.app.work.analyses import ANALYSES
from slopewise.errors import InputError
from slopewise.io.study_file import example_text, examples
from slopewise.io.study_file.numbers import dotted, leaves
from slopewise.io.study_file.toml import parse_table
from tests.manual.pages import ROOT

CASES = sorted((ROOT / "tests" / "cases").rglob("*.toml"))
REGIONS = ("panel", "tools", "file", "problems", "notice", "overlays", "factor", "dialog", "run")


class Everything(set):
    def __contains__(self, _):
        return True


def assert_no_fault(offline, about):
    assert not re.findall(r"fault of its own .{0,200}", offline.text(*REGIONS)), about


def paths_shown(offline):
    return {each[2].get("data-path") for each in offline.elements("panel")}


@pytest.mark.mostly_slow(12)
@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_each_value_of_a_study_has_a_labelled_control(offline, path):
    shutil.copytree(path.parent, offline.folder, dirs_exist_ok=True, ignore=lambda *_: ["records"])
    offline.open(path.read_bytes())
    offline.checks = False
    own = {
        key: value for key, value in offline.table.items() if key not in ("format", "kind", "cases")
    }
    keys = {
        p[: max(n for n, k in enumerate(p, 1) if isinstance(k, str))]
        for p, _ in leaves(own, str | float | int)
    }
    for key in keys:
        offline.show(page_of(key, own), key)
        assert dotted(key).replace("-", "_") in {
            str(x).replace("-", "_") for x in paths_shown(offline)
        }
        assert_no_fault(offline, key)
        for tag, _, attributes, *_ in offline.elements("panel"):
            assert (
                tag not in ("input", "select")
                or "aria-label" in attributes
                or attributes["type"] == "checkbox"
            )
    assert offline.tab.study.is_saved


@pytest.mark.parametrize("name", ["dam-review", "rock-wedge", "rock-plane", "design-two-layer"])
def test_each_top_level_key_of_the_schema_is_on_some_page(offline, name):
    offline.open(example_text(name))
    offline.tab.shows.opened, shown = Everything(), set()
    for page in pages_of(offline.table):
        shown |= {str(each).partition(".")[0] for each in paths_shown(offline.show(page))}
    drawn = {"geometry", "layers", "loads", "supports"} if name == "dam-review" else set()
    assert set(root_of(offline.table.get("kind")).keys) - shown == {"format", "kind"} | drawn


def test_every_method_of_a_study_is_an_analysis_whose_options_all_show(offline):
    others = {"with_case", "with_value", "limit_state", "realisation", "analyse"}
    methods = {k for k, x in vars(slopewise.Study).items() if callable(x) and k[0] != "_"}
    assert {each.method for each in ANALYSES.values()} == methods - others
    for number, (name, analysis) in enumerate(ANALYSES.items()):
        offline.open(
            example_text("design-one-layer" if name == "design" else "nailed-cut"), f"{number}.toml"
        )
        offline.tab.shows.opened, offline.tab.shows.analysis = Everything(), name
        wanted = {f"analysis.{key}" for key in (*analysis.options, *analysis.asks)}
        assert wanted <= paths_shown(offline.show("Results"))
        assert "has no form" not in offline.text("panel")


@pytest.mark.parametrize("name", [each for each in TEMPLATES if each != "blank"])
def test_a_template_is_valid_and_the_same_slope_in_both_units(name):
    studies = [slopewise.Study(parse_table(TEMPLATES[name].text(x, {}))) for x in ("si", "us")]
    assert not any(each.check().warnings for each in studies)
    coarse = (
        {"seepage": studies[0].table["seepage"] | {"elements": 300}}
        if name in ("levee", "zoned-dam")
        else {}
    )
    si, us = (slopewise.Study(x.table | coarse).factor_of_safety(solver="bishop") for x in studies)
    assert us.factor_of_safety == pytest.approx(si.factor_of_safety, rel=0.05)
    assert 1.2 < si.factor_of_safety < 2.2


@pytest.mark.parametrize(
    "law",
    ["normal", "uniform", "beta", "gumbel", "truncated-normal", "truncated-exponential", "table"],
)
def test_a_value_becomes_any_distribution_and_a_number_again(offline, law):
    offline.open(TEMPLATES["cutting"].text("si", {})).show("Soils", ("materials", "clay"))
    offline.act("Form of Cohesion", "random").act("Distribution", law)
    assert not offline.tab.view.is_invalid
    assert any(each[1] == "density" for each in offline.elements("panel"))
    offline.act("Form of Cohesion", "number")
    assert offline.table["materials"]["clay"]["cohesion"] == pytest.approx(10, rel=0.21)


def test_a_click_that_follows_typing_at_once_keeps_what_was_typed(offline):
    offline.open(example_text("nailed-cut")).show("Soils", ("materials", "clay"))
    names = [name for each in offline.elements("panel") for name in each[3].values()]
    for part, value in (("/unit_weight/value", "21"), ("/correlations/Add", None)):
        for name in (each for each in names if part in each):
            offline.conversation.hear(
                json.dumps({"kind": "event", "number": 0, "handler": name, "value": value})
            )
    assert offline.table["materials"]["clay"]["unit_weight"] == 21 and offline.table["correlations"]


def test_a_parameter_s_new_name_is_followed_in_every_case(offline):
    text = example_text("dam-review")
    offline.open(text).show("Study").act("Name of pool", "lake")
    wanted = re.sub(r'(?<=["\n])pool\b', "lake", text)
    assert offline.tab.study.now.text == wanted != text


@pytest.mark.parametrize(
    "level", ["[[0, 4], [9, 5]]", '{ distribution = "uniform", lower = 3, upper = 5 }']
)
def test_a_pool_that_is_no_one_number_is_still_drawn(offline, level):
    offline.open(TEMPLATES["levee"].text("si", {}).replace('"flood"', level))
    (pool,) = (x for x in offline.parts["drawing"]["shapes"] if x["key"] == "seepage.left_level")
    assert pool["points"] == [[-30, 4], [-6, 4]] and pool["moves"] == "not"
    assert offline.send("select", shape=pool["key"]).tab.shows.page == "Water"


def test_a_key_with_no_form_is_shown_and_kept(offline):
    offline.open(f"tomorrow = {{ a = 1 }}\n{example_text('nailed-cut')}").show("Study")
    assert "Unknown key 'tomorrow'" in offline.text("panel")
    offline.act("Title", "Another")
    assert offline.table["tomorrow"] == {"a": 1} and offline.table["title"] == "Another"
    assert offline.tab.view.drawing["under"]


def test_each_fault_is_marked_at_its_field_and_on_the_section(offline):
    text = example_text("nailed-cut").replace("unit_weight = 19", "unit_weight = -1")
    offline.open(text.replace("spacing = 1.5", "spacing = 0"))
    assert offline.parts["canvas"]["faults"] == ["materials.clay.unit_weight", "supports.1.spacing"]
    assert "No factor" in offline.text("factor")
    second = [each for each in offline.elements("problems") if each[3]][1]
    offline.send("event", handler=second[3]["click"])
    faulty = [
        x[2].get("data-path")
        for x in offline.elements("panel")
        if "faulty" in x[2].get("class", "")
    ]
    assert faulty == ["supports.1", "supports.1.spacing"]
    offline.open(
        example_text("nailed-cut").replace("[28, 10], [2, 10]", "[2, 10], [28, 10]"), "b.toml"
    )
    assert offline.parts["canvas"]["faults"] == ["zones.1"] and offline.parts["canvas"]["spots"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("x\ty\r\n0\t1.5\r\n10\t2\r\n", [[0, 1.5], [10, 2]]),
        ("0\t1,5\n1.000,5\t2", [[0, 1.5], [1000.5, 2]]),
        ("0;1,500\n3;2", [[0, 1.5], [3, 2]]),
        ("1+50\t1,200.5\n2+00\t\u22123", [[150, 1200.5], [200, -3]]),
        ("0,1\n2,3", [[0, 1], [2, 3]]),
        ("0, 1\n2 3", [[0, 1], [2, 3]]),
    ],
)
def test_a_paste_is_read_as_spreadsheets_write_it(text, rows):
    assert typing.pasted(text) == rows


@pytest.mark.parametrize("text", ["0\t1,500\n1\t2", "0\t1\n2\tabc", "0\t1\n2", "0\t1\n\t2"])
def test_a_paste_that_could_be_misread_is_refused(text):
    with pytest.raises(InputError, match="Nothing was pasted"):
        typing.pasted(text)


def test_a_typed_number_is_never_guessed():
    texts = ["1,5", "1.500", "1,500", "1e-6", " 7 ", "", "2 * h"]
    assert list(map(typing.typed, texts)) == [1.5, 1.5, "1,500", 1e-6, 7, None, "2 * h"]


def use_at_random(offline, rng):
    texts = ["", "0", "3", "-2.5", "1e400", "abc", "1, 2", "a.csv", "<b>", "height", "9" * 30]
    tab, shapes = offline.tab, offline.tab.view.drawing.get("shapes")
    point = [rng.uniform(-20, 60), rng.uniform(-10, 25)]
    if (kind := rng.random()) < 0.15:
        offline.show(rng.choice(pages_of(tab.table)[:-2]))
    elif kind < 0.25 and shapes:
        shape = rng.choice(shapes)
        act = rng.choice(["drop", "drop", "insert", "delete", "select"])
        offline.send(act, shape=shape["key"], index=rng.randrange(len(shape["points"])), to=point)
    elif kind < 0.32 and tab.table.get("kind", "soil") == "soil":
        tab.shows.tool = name = rng.choice([k for k, x in TOOLS.items() if x.suits(tab.table)])
        more = [
            [rng.uniform(-20, 60), rng.uniform(-10, 25)]
            for _ in range((TOOLS[name].count or 3) - 1)
        ]
        offline.send("drawn", points=sorted([point, *more]))
    elif kind < 0.37:
        offline.send("undo")
    elif controls := [
        each for each in offline.elements("panel") if each[3] and "copy" not in each[1].lower()
    ]:
        tag, _, attributes, handlers, children = rng.choice(controls)
        value = rng.choice(children)[2]["value"] if tag == "select" else rng.choice(texts)
        value = rng.random() < 0.5 if attributes.get("type") == "checkbox" else value
        offline.send("event", handler=rng.choice(list(handlers.values())), value=value)


@pytest.mark.mostly_slow(10)
@pytest.mark.parametrize("seed", range(40))
def test_no_use_of_the_controls_is_a_fault_and_all_of_it_can_be_undone(offline, seed):
    rng = random.Random(seed)
    texts = [*(x.text("si", {}) for x in TEMPLATES.values()), *map(example_text, examples())]
    offline.open(text := texts[seed % len(texts)])
    offline.tab.shows.opened = Everything() if seed % 2 else set()
    for step in range(120):
        use_at_random(offline, rng)
        assert_no_fault(offline, step)
        assert not offline.tab.study.now.error
    while offline.tab.study.can_undo:
        offline.tab.study.undo()
    assert offline.tab.study.now.text == text


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("seed", range(8))
def test_a_study_with_anything_anywhere_still_shows(offline, seed):
    from slopewise.app.document.rewriting import rewritten

    rng = random.Random(seed)
    for number in range(25):
        text = example_text(rng.choice(["dam-review", "nailed-cut", "cho-borings", "zoned-dam"]))
        table = parse_table(text)
        path = rng.choice([p for p, _ in leaves(table, str | float | int)])
        path = path[: rng.randint(1, len(path))]
        odd = rng.choice([1, "x", [], [1], [[1]], {}, {"a": 1}, [{}], True, float("nan"), 1e300])
        offline.open(rewritten(text, tables.put(table, path, odd)), f"{number}.toml")
        for page in pages_of(offline.table):
            assert_no_fault(offline.show(page, path), (path, odd, page))
