"""Other programs' files, from small ones of our own making."""

import json
import random
import re

import numpy as np
import pytest
from typer.testing import CliRunner

import slopewise
from slopewise import InputError
from slopewise.cli.commands import app
from tests.vendors import samples
from tests.vendors.samples import CIRCLE, STUDY, dstability, geostudio, slide2, zipped

MAKERS = {
    "a.slim": slide2,
    "a.gsz": geostudio,
    "parent.gsz": lambda *x, **keys: geostudio(*x, water="Parent", **keys),
    "a.stix": dstability,
    "old.stix": lambda *x, **keys: dstability(*x, is_old=True, **keys),
}


def by_hand(table=STUDY):
    return slopewise.Study(table).factor_of_safety(solver="bishop", circle=CIRCLE).factor_of_safety


def imported(folder, name, members, **options):
    return slopewise.import_model(zipped(folder / name, members), folder / "out", **options)


def only_check(result):
    ((analysis, check),) = [(a, check) for a in result.analyses for check in a.checks]
    return analysis, check


@pytest.mark.parametrize("name", MAKERS)
def test_each_format_gives_the_factor_of_the_study_written_by_hand(tmp_path, name):
    result = imported(tmp_path, name, MAKERS[name](expected := by_hand()))
    analysis, check = only_check(result)
    assert check.factor_of_safety == pytest.approx(expected, rel=1e-3)
    assert not result.warnings and not check.stale
    study = slopewise.load(tmp_path / "out" / analysis.study)
    again = study.factor_of_safety(case=analysis.case or "base", **check.options)
    assert (again.solver, again.factor_of_safety) == ("bishop", check.factor_of_safety)


def test_a_bare_model_and_a_file_of_scenarios_find_their_results(tmp_path):
    model, results = slide2(by_hand()).values()
    (tmp_path / "a.sli").write_text(model)
    (tmp_path / "a.s01").write_text(results)
    bare = slopewise.import_model(tmp_path / "a.sli", tmp_path / "bare")
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "{1}.s01").write_text(results)
    members = {
        "b.slmm": 'model_name: "Cut"\nsc_name: "Wet"\nsc_filename: "{1}.slsc"\n',
        "b.slsp": "material types:\n  soil1 = type: 0 c: 12 phi: 24 uw: 19 water: 0\n",
        "{1}.slsc": re.sub("type: 0|c: 12 phi: 24 uw: 19", "", model),
    }
    several = imported(tmp_path, "b.slmd", members)
    assert several.analyses[0].name == "Cut / Wet"
    for result in (bare, several):
        assert only_check(result)[1].factor_of_safety == pytest.approx(by_hand())


def test_loads_anchors_and_random_inputs_of_slide2(tmp_path):
    members = slide2(
        model_description="methods: 2|direction: left to right|gammaw: 9.81|seismic: 0.1"
        "|probability_analysis: 1",
        forces="1 type: 0 x1: 14 y1: 12 x2: 11 y2: 12 angle: 270 load: 30 load2: 10"
        "|2 type: 1 x1: 13 y1: 12 angle: 270 load: 15",
        anchors="1 x1: 5 y1: 8.5 x2: 20 y2: 8.5 material: anchor1",
        material_random_vars="num: 1|0, 0, 2, 3, 9, 9, 12",
    )
    result = imported(tmp_path, "a.slim", members, replay=False)
    table = slopewise.load(tmp_path / "out" / "a.toml").table
    assert table["loads"] == [
        {"x": [11, 14], "pressure": [10, 30]},
        {"at": [13, 12], "force": [0, -15]},
    ]
    assert table["supports"][0]["head"] == [20, 8.5] and table["supports"][0]["angle"] == 180
    assert table["materials"]["clay"]["cohesion"]["lower"] == 3 and table["seismic"] == {"kh": 0.1}
    assert sum("No stored result has confirmed" in each for each in result.warnings) == 2


def test_analyses_of_one_section_are_its_cases(tmp_path):
    wet, dry = imported(tmp_path, "a.gsz", geostudio()).analyses
    assert (wet.study, wet.case, dry.study, dry.case) == ("a.toml", None, "a.toml", "dry")
    found = slopewise.load(tmp_path / "out" / "a.toml").factor_of_safety(case="dry", circle=CIRCLE)
    assert found.factor_of_safety == by_hand({k: v for k, v in STUDY.items() if k != "water"})


def test_the_yield_stress_of_a_dry_stage_lasts_under_water(tmp_path):
    """Its POP is then 20 kPa and the pore pressure."""
    check = only_check(imported(tmp_path, "a.stix", dstability(model="Su")))[1]
    x, y = np.meshgrid(np.arange(0, 41, 1.0), np.arange(0, 12.1, 0.25))
    pop = 20 + 9.81 * np.maximum(np.interp(x, *np.transpose(samples.LINE)) - y, 0)
    clay = {"model": "shansep", "unit_weight": 19, "strength_ratio": 0.3, "exponent": 0.8}
    clay["pop"] = {"points": np.column_stack([x.ravel(), y.ravel(), pop.ravel()]).tolist()}
    assert check.factor_of_safety == pytest.approx(
        by_hand(STUDY | {"materials": {"clay": clay}}), 2e-3
    )
    assert check.factor_of_safety > 1.05 * by_hand(
        STUDY | {"materials": {"clay": clay | {"pop": 20}}}
    )


def test_correlations_that_are_left_out_get_a_warning(tmp_path):
    members = dstability() | {"soilcorrelations.json": {"SoilCorrelations": [{"Ids": ["1"]}]}}
    members["calculationsettings/calculationsettings.json"]["CalculationType"] = "Probabilistic"
    warnings = imported(tmp_path, "a.stix", members, replay=False).warnings
    assert any("a probability may be too low" in each for each in warnings)


def test_stale_and_unmatched_results_are_named(tmp_path):
    edited = geostudio() | {"slope.xml": samples.geostudio_xml(cohesion=20)}
    raised = dstability(outline=[[x, y + (y > 6)] for x, y in samples.OUTLINE])
    for name, members in (("a.gsz", edited), ("b.stix", raised)):
        result = imported(tmp_path, name, members)
        assert only_check(result)[1].stale and "is stale" in result.warnings[0]
    assert "is not reproduced" in imported(tmp_path, "c.slim", slide2(3)).warnings[0]


def test_a_feature_that_cannot_be_carried_refuses_only_its_own_analysis(tmp_path):
    extra = "<Surcharges><Surcharge><Pressure>20</Pressure></Surcharge></Surcharges>"
    result = imported(tmp_path, "a.gsz", geostudio(extra=extra))
    assert [each.study for each in result.analyses] == [None, "a.toml"]
    assert "surcharges" in result.analyses[0].refused and "surcharges" in result.warnings[0]
    with pytest.raises(InputError, match="piezometric lines"):
        imported(tmp_path, "b.slim", slide2(piezos="1 vertices: [7,4]"))
    assert [each.name for each in (tmp_path / "out").iterdir()] == ["a.toml"]


def test_names_stay_text_and_stay_in_the_folder(tmp_path):
    name = '../../x"]\\ = 1\n[evil] #\x1b[31m 黏土'
    members = dstability(name=name, is_old=True)
    members["stages/stage_1.json"]["Label"] = name
    result = imported(tmp_path, "a.stix", members)
    study = slopewise.load(tmp_path / "out" / "a.toml")
    assert "黏土" in next(iter(study.table["materials"])) and "evil" not in study.table
    assert re.fullmatch(r"[\w-]+", result.analyses[1].case)
    assert sorted(each.name for each in tmp_path.rglob("*")) == ["a.stix", "a.toml", "out"]


def test_no_study_is_overwritten(tmp_path):
    imported(tmp_path, "a.slim", slide2(), replay=False)
    imported(tmp_path, "a.slim", slide2(), replay=False)  # the same file again is no harm
    (study := tmp_path / "out" / "a.toml").write_text("# mine")
    with pytest.raises(InputError, match="not overwritten"):
        imported(tmp_path, "a.slim", slide2(), replay=False)
    assert study.read_text() == "# mine"


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"a.xml": '<!DOCTYPE a [<!ENTITY b "c">]><GSIData>&b;</GSIData>'}, "document type"),
        ({"a.xml": "<a>" * 100}, "levels of XML"),
        ({"a.xml": " " * 21 * 2**20}, "limit of 20 MB"),
        ({"word/document.xml": "<a/>"}, "no model of a slope"),
        ({"a.xml": '<GSIData Version="11.05"/>'}, "no SLOPE/W analysis"),
        ({"soils.json": "[" * 100_000}, "not valid JSON"),
        ({"a.sli": slide2()["slope.sli"][:300]}, "cut short"),
    ],
)
def test_a_foreign_or_outsized_zip_gets_its_true_cause(tmp_path, members, words):
    with pytest.raises(InputError, match=words):
        imported(tmp_path, "a.gsz", members)


def test_other_bad_files_get_their_true_causes(tmp_path):
    whole = zipped(tmp_path / "a.stix", dstability()).read_bytes()
    crowded = whole[:-12] + (60_000).to_bytes(2, "little") + whole[-10:]
    for content, words in (
        (whole[:900], "cut short"),
        (crowded, "50,000 members"),
        (b"", "empty"),
        (b"Input file for D-Settlement", "D-Settlement"),
        (b"version https://git-lfs", "Git LFS"),
    ):
        (tmp_path / "b.sli").write_bytes(content)
        with pytest.raises(InputError, match=words):
            slopewise.import_model(tmp_path / "b.sli", tmp_path)


def _mutated(content, rng):
    words = ["", "0", "-1", "1e308", "NaN", "null", '"x"', "[]", "{}", "true", "99999", "1e-9"]
    tokens = list(re.finditer(r'-?[\d.]+|"[^"]*"|\w+', content))
    token = rng.choice(tokens)
    if rng.random() < 0.1:
        return content[: token.start()]
    other = rng.choice(words) if rng.random() < 0.8 else rng.choice(tokens)[0]
    return content[: token.start()] + other + content[token.end() :]


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("error")
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path, name, seed):
    rng, outcomes = random.Random(seed), set()
    for trial in range(40):
        members = MAKERS[name](**({"model": "Su"} if name == "a.stix" and trial % 4 == 0 else {}))
        key = rng.choice([k for k, v in members.items() if not isinstance(v, bytes)])
        text = members[key] if isinstance(members[key], str) else json.dumps(members[key])
        path = zipped(tmp_path / name, members | {key: _mutated(text, rng)})
        if trial % 8 == 7:
            content = bytearray(path.read_bytes())
            content[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
            path.write_bytes(content)
        try:
            json.dumps(
                slopewise.import_model(path, tmp_path / str(trial)).to_dict(), allow_nan=False
            )
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_the_command_prints_both_factors_and_fs_names_it(tmp_path):
    path, runner = str(zipped(tmp_path / "a.gsz", geostudio(by_hand()))), CliRunner()
    text = runner.invoke(app, ["import", path, "--out", str(tmp_path)]).stdout
    assert text.count(f"{by_hand():.3f}") == 2
    found = json.loads(
        runner.invoke(app, ["import", path, "--out", str(tmp_path), "--json"]).stdout
    )
    assert {"name", "study", "case", "left_out", "checks"} <= found["analyses"][0].keys()
    assert {"solver", "stored_factor", "factor_of_safety", "stale"} <= found["analyses"][0][
        "checks"
    ][0].keys()
    refused = runner.invoke(app, ["fs", path])
    assert refused.exit_code == 2 and "slopewise import" in refused.stderr
