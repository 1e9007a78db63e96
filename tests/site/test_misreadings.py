"""Site files that could be read in two ways, or that are ordinary and were once refused."""

import sqlite3

import numpy as np
import pytest

import slopewise
from slopewise import InputError
from slopewise.reports.text.factor_of_safety import of_summary
from tests.sections import FAULTS
from tests.site.sites import clay
from tests.site.test_files import AGS, EXPECTED, GEF, NORTHWARD, points


def checked(name, **readings):
    """The readings that are used, and all the warnings."""
    study = slopewise.load(FAULTS / f"{name}.toml")
    if readings:
        table = study.table["readings"][0] | readings
        study = slopewise.Study(study.table, readings=[table], folder=study.folder)
    return points(study), " ".join(study.check().warnings)


@pytest.fixture
def read(tmp_path):
    def of(content, site=NORTHWARD, keys=(), **readings):
        (tmp_path / "site.txt").write_text(content, "utf-8")
        table = {"file": "site.txt", "error_cov": 0.1} | readings
        study = clay((), table, tmp_path, site=site, **dict(keys))
        return points(study), " ".join(study.check().warnings)

    return of


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("elevation-beside-depth", "taken as the ground level"),
        ("unit-from-other-column", "left out: 'vane width (mm)'"),
        ("cone-with-su-column", "read as a sounding"),
        ("bro-prefixes", ""),
    ],
)
def test_a_file_gives_the_readings_of_its_sound_form(kind, words):
    found, warnings = checked(f"{kind}/study")
    assert found == pytest.approx(checked(f"{kind}/right")[0])
    assert words in warnings


@pytest.mark.parametrize("kind", ["elevation-beside-depth", "unit-from-other-column"])
def test_misplaced_readings_no_longer_raise_the_factor(kind):
    found = slopewise.load(FAULTS / kind / "study.toml").factor_of_safety(solver="bishop")
    assert found.factor_of_safety == pytest.approx(1.217, abs=0.003)


def test_a_strength_beside_its_cone_has_a_cone_s_errors():
    study = slopewise.load(FAULTS / "cone-with-su-column/study.toml")
    assert study.subject.site.readings[0].shared_error_cov == pytest.approx(0.217, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("blank-in-spaced-table/study", [31, 34], "void, or not a number: B1 at elevation 13"),
        ("ags-rows-dropped/study", [31, 22, 12], "line 14 ('DAT')"),
        ("ags-refusals/no-unit", [25, 28], ""),
        ("xlsx-strict/study", None, ""),
    ],
)
def test_the_values_are_those_in_the_file(name, values, words):
    found, warnings = checked(name)
    assert len(found) and (values is None or found[:, 3] == pytest.approx(values))
    assert words in warnings


@pytest.mark.parametrize(
    ("name", "mean", "words"),
    [
        ("ags-remoulded/study", 37, "2 readings are left out, being of a remoulded specimen"),
        ("ags-area-ratio/study", 33, ""),
        ("void-code/study", 28.2, "void or impossible u2 in 5 of its rows"),
        ("cone-under-pond/study", 10.2, 'give zeroed_at = "ground"'),
        *((f"ags-refusals/{name}", 30, "") for name in ("bar", "qt-only")),
        *((f"gef-refusals/{name}", 30, "") for name in ("case", "date", "tabs", "trailing-tab")),
        ("gef-refusals/whole-voids", 30, ""),
        ("bro-prefixes/study", 30, ""),
    ],
)
def test_the_mean_strength_is_that_by_hand(name, mean, words):
    found, warnings = checked(name)
    assert found[:, 3].mean() == pytest.approx(mean, rel=0.01)
    assert words in warnings


@pytest.mark.parametrize("name", ["bgl", "normalised", "underscores"])
def test_a_cone_s_table_is_read_under_its_usual_headings(name):
    found, warnings = checked(f"cone-table-refusals/{name}")
    assert found[0] == pytest.approx([22, 13.95, 0, (685 - 18 * 1.05) / 20])
    assert ("left out: 'Qt (-)'" in warnings) == (name == "normalised")


@pytest.mark.parametrize(("zeroed_at", "strength"), [("ground", 20), ("water-surface", 10.19)])
@pytest.mark.parametrize("is_reservoir", [False, True])
def test_a_cone_feels_a_pond_only_if_it_was_zeroed_above_it(zeroed_at, strength, is_reservoir):
    study = slopewise.load(FAULTS / "cone-under-pond/study.toml")
    table = study.table | {"readings": [study.table["readings"][0] | {"zeroed_at": zeroed_at}]}
    if is_reservoir:
        del table["water"]
        table["materials"]["clay"]["permeability"] = 1e-8
        table["seepage"] = {"left_level": 35, "right_level": 35}
    study = slopewise.Study(table, folder=study.folder)
    assert points(study)[:, 3] == pytest.approx(strength, abs=0.03)
    assert "zeroed_at" not in " ".join(study.check().warnings)


def test_two_inclinations_give_the_depth_of_their_resultant():
    found = checked("gef-two-inclinations/study")[0]
    assert found[-1, 1] == pytest.approx(1.50, abs=0.01)
    assert found == pytest.approx(checked("gef-two-inclinations/right")[0], abs=0.01)


def test_a_heading_that_comes_twice_is_refused():
    with pytest.raises(
        InputError, match=r"site\.ags: line 8: IVAN has the heading IVAN_IVAN twice"
    ):
        checked("ags-heading-twice/study")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("boring,x,elevation,depth,su\nB1,4,8,2,25\nB1,4,6,4,21\nB2,24,3,2,30\n", ""),
        ("boring,x,RL,depth,su\nB1,4,10,2,25\n,,,4,21\nB2,24,5,2,30\n", "as the ground level"),
        ("boring,x,RL,depth,su\nB1,4,8,2,25\nB3,4,6,4,21\nB2,24,3,2,30\n", "level of each reading"),
        ("x (m),Elevation (m AOD),su kPa,notes,notes\n4,8,25,a,b\n4,6,21,,\n24,3,30,,\n", ""),
        ("x_m,gl_m,depth_m,su_kN_m2\n4,10,2,25\n4,10,4,21\n24,5,2,30\n", ""),
        ("x,elevation (cm),su\n400,800,25\n400,600,21\n2400,300,30\n", "taken in that of"),
        ("x,,elevation,su\n4,1,8,25\n4,2,6,21\n24,3,3,30\n", "left out: 'number 2'"),
        ("x,easting,elevation,su\n4,1,8,25\n4,1,6,21\n24,3,3,30\n", "left out: 'easting'"),
        ("x,gl,depth,su\n4,10,2,25\n4,10,n/a,9\n4,10,4,21\n24,5,2,30\n", "void, or not a number"),
        ("x,elevation,su\n4,8,25\n4,7,-9999\n4,6,21\n4,5,9999\n24,3,30\n", "2 readings are left"),
        ("x (m) elevation (m) su (MPa)\n4 8 0.025\n4 6 0.021\n24 3 0.03\n", ""),
        ("boring  x   RL  su\nB1      4   8   25\n            6   21\nB2      24  3   30\n", ""),
        (
            "x,RL,qt (kPa),su\n4,8,600,25\n4,7.5,9,\n4,7,9,\n4,6.5,9,\n4,6,9,21\n24,3,9,30\n",
            "and 'su' is used",
        ),
        (AGS.lower().replace('"b', '"B'), ""),
        (AGS.replace('"m","m","m"', '"","","mAOD"'), "LOCA_NATE has no unit"),
        (AGS.replace('"DATA","B2","1', '"DATA","B2","1","1","1"\n"DATA","B2","1'), "LOCA repeats"),
        (AGS + '"GROUP","HORN"\n"HEADING","LOCA_ID","HORN_INCL"\n"DATA","B1","60"\n', "holes lean"),
    ],
)
def test_the_reading_that_was_taken_is_named(read, content, words):
    found, warnings = read(content)
    assert found == pytest.approx(np.array(EXPECTED))
    assert words in warnings if words else not warnings


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("hole,x,RL,depth,su\nA,4,10,2,25\nA,4,10,4,21\nB,24,3,2,30\nB,24,2,3,30\n", "not of B"),
        ("x,gl,Depth (m NAP),su\n4,10,2,25\n", "head the column 'elevation'"),
        ("x,Elevation (m bgl),su\n4,2,25\n", "head the column 'depth'"),
        ("x elevation su sr\n4 8 25 9\n4 6 9\n", "line 3: .* which is blank"),
        ("x,elevation,su (atm)\n4,8,0.25\n", "Convert the values"),
        ("x,gl,depth,Qt (-)\n4,10,2,25\n", "normalised"),
        ("x,elevation,su\n4,8,25\n2A,3,30\n", "line 3, column x"),
        (GEF.replace("CPT", "BORE"), "log of a boring"),
        (GEF.replace("pressure, 6", "pressure, 2"), "line 7: A second column"),
    ],
)
def test_a_file_with_two_meanings_is_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_readings_that_all_lie_at_one_point_are_remarked_on(read):
    content = "x,elevation,sample at,su\n4,9,2,25\n4,9,4,21\n4,9,6,30\n"
    assert "All 3 readings of the hole at 4 are at the elevation 9" in read(content)[1]


def test_an_area_ratio_that_has_no_effect_is_named(read):
    assert "area_ratio has no effect" in read("x,gl,depth,qt_kPa\n4,10,2,540\n", area_ratio=0.8)[1]


def test_check_shows_each_reading():
    summary = slopewise.load(FAULTS / "elevation-beside-depth/study.toml").check()
    rows = of_summary(summary).tables[-1].rows
    assert len(rows) == 9 and rows[1] == ["B1", "12", "12", "17"]


def test_a_stored_run_whose_readings_were_misread_is_run_afresh(tmp_path):
    def run(value, **field):
        study = clay(field, {"points": [[8, 6, value]], "error_cov": 0.1})
        options = {"solver": "bishop", "method": "monte-carlo", "samples": 200, "seed": 1}
        return study.probability_of_failure(out=tmp_path, **options)

    run(20)
    with pytest.raises(InputError, match="belongs to another run"):
        run(21)
    with sqlite3.connect(next(tmp_path.glob("*.sqlite"))) as store:  # as release 0.3.0 left it
        store.execute("DELETE FROM revisions")
    store.close()
    with pytest.raises(InputError, match="belongs to another run"):
        run(21, cov=0.2)
    assert "not as that release read them" in " ".join(run(21).warnings)
