import numpy as np
import openpyxl
import pytest

import slopewise
from slopewise import InputError
from slopewise.io import limits
from slopewise.io.formats.records import read_record
from tests.earthquake.motions import CASES, HAZARD, SCENARIO, bank, block, lognormal, motion, saved

VALUES = np.round(motion(4, 60).accelerations, 5)
ROWS = [(f"{0.01 * i:.2f}", f"{x:.5f}") for i, x in enumerate(VALUES)]
CLEAN = "".join(f"{t},{a}\n" for t, a in ROWS)
BODY = "\n".join("".join(f"{x:15.7E}" for x in VALUES[i : i + 7]) for i in range(0, 60, 7)) + "\n"
TITLE = "A RECORD\nSomewhere, 1/2/2003, Station, 090\nACCELERATION TIME SERIES IN UNITS OF G\n"
PEER = f"{TITLE}NPTS=     60, DT=   .0100 SEC\n{BODY}"
BLOCK = {**SCENARIO, "critical_kh": 0.1}


def read(tmp_path, text, name="record.csv", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return read_record(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", CLEAN),
        ("a.csv", "\ufeff# Time Series: A,\n# Time (s),Acceleration (g's)\n" + CLEAN),
        ("a.csv", "Shear wave velocity 300 m/s\n\ntime (s),acceleration (g)\n" + CLEAN + ",\n,\n"),
        ("a.csv", CLEAN.replace(",", ";").replace(".", ",").replace("\n", ";;\r\n")),
        ("a.csv", "".join(f',"{t}","{a}"\n'.replace(".", ",") for t, a in ROWS)),
        ("a.csv", "Acc (g),velocity (cm/s),Time\n" + "".join(f"{a},1,{t}\n" for t, a in ROWS)),
        ("a.txt", "Time (s)  Acceleration (g)\n" + CLEAN.replace(",", " ")),
        ("a.txt", CLEAN.replace(",", "\t")),
        ("a.txt", CLEAN.replace(",", "   ").replace(".", ",")),
        ("a.txt", "NPTS= 60, DT= 0.01\n" + CLEAN.replace(",", " ")),
        ("a.csv", "t (ms),a (g)\n" + "".join(f"{10 * i},{a}\n" for i, (_, a) in enumerate(ROWS))),
        ("a.AT2", PEER),
        ("a.txt", PEER.replace("\n", "\r\n")),
        ("a.AT2", f"{TITLE}60    0.0100    NPTS, DT\n{BODY}"),
        ("a.AT2", PEER.replace(" -", "-").replace("\n", ",,\n")),
    ],
)
def test_a_record_reads_the_same_however_it_was_saved(name, text, tmp_path):
    found = read(tmp_path, text, name)
    assert (found.step, found.warnings) == (0.01, ())
    assert found.accelerations == pytest.approx(VALUES, abs=1e-12)


def test_utf_16_and_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Time", "Acceleration"), *((float(t), float(a)) for t, a in ROWS)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    for found in (read_record(tmp_path / "a.xlsx"), read(tmp_path, CLEAN, encoding="utf-16")):
        assert found.step == 0.01 and found.accelerations == pytest.approx(VALUES)


def test_times_that_were_rounded_give_their_true_step(tmp_path):
    text = "".join(f"{i / 128:.3f},{np.sin(i)}\n" for i in range(2000))
    assert read(tmp_path, text).step == pytest.approx(1 / 128, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", CLEAN.replace("0.20,", "0.201,"), "line 2[12]: The time steps are uneven"),
        (
            "a.csv",
            CLEAN.replace("{},{}\n".format(*ROWS[20]), ""),
            "line 21: The time steps are uneven",
        ),
        ("a.csv", "".join(reversed(CLEAN.splitlines(True))), "must rise"),
        ("a.csv", CLEAN.replace(ROWS[9][1], "NaN"), "line 10: 'NaN' is not a number"),
        ("a.csv", "time,acceleration\n-0.01,#REF!\n" + CLEAN, "line 2: '#REF!' is not a number"),
        ("a.csv", CLEAN + "0.60\n", "line 61: A row needs"),
        ("a.csv", CLEAN.replace("\n", ",0.1\n"), "one component"),
        ("a.csv", "".join(f"{a}\n" for _, a in ROWS), "two columns"),
        ("a.csv", "time (s),velocity (cm/s)\n" + CLEAN, "record of velocities"),
        ("a.csv", "0,0\n0.01,0\n", "no motion"),
        ("a.csv", "0,0.1\n", "no motion"),
        ("a.csv", "0,0.1\n5,0.2\n", "The time step is 5 s"),
        ("a.AT2", PEER.replace("60,", "61,"), "NPTS is 61, and the file has 60"),
        ("a.AT2", PEER.replace("60,", "50,"), "NPTS is 50, and the file has 60"),
        ("a.AT2", PEER.replace("60,", "999999999,"), "the limit is 200,000"),
        ("a.AT2", PEER.replace(".0100", "-.0100"), "The time step"),
        ("a.AT2", BODY, "NPTS and DT"),
        ("a.VT2", PEER, "record of velocities"),
        (
            "a.AT2",
            PEER.replace("ACCELERATION", "VELOCITY").replace("OF G", "OF CM/S"),
            "of velocities",
        ),
    ],
)
def test_a_bad_record_is_refused_for_its_cause(name, text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, name)


def test_a_record_that_is_not_in_g_gets_a_warning(tmp_path):
    rows = "".join(f"{t},{980.665 * float(a)}\n" for t, a in ROWS)
    assert "probably not in g" in read(tmp_path, rows).warnings[0]
    stated = read(tmp_path, "time (s),acceleration (cm/s2)\n" + rows)
    assert stated.accelerations == pytest.approx(VALUES) and "converted" in stated.warnings[0]


def test_a_mangled_record_never_gives_a_traceback(tmp_path):
    rng, refused = np.random.default_rng(0), 0
    for trial in range(300):
        content = bytearray((PEER if trial % 2 else CLEAN).encode())
        for place in rng.integers(len(content), size=rng.integers(1, 5)):
            content[place] = rng.choice(list(b'\n,; "-.E9\xff'))
        (path := tmp_path / "a.txt").write_bytes(
            content[: rng.integers(len(content) // 2, 2 * len(content))]
        )
        try:
            assert np.isfinite(read_record(path).accelerations).all()
        except InputError:
            refused += 1
    assert 100 < refused < 300


def test_a_folder_gives_its_records_by_name_and_says_what_it_leaves(tmp_path):
    for seed in (2, 1):
        saved(motion(seed), tmp_path)
    (tmp_path / "same.csv").write_text((tmp_path / "motion-1.csv").read_text())
    (tmp_path / "motion.VT2").write_text(PEER)
    found = block({"model": "rigid", "critical_kh": 0.1, "records": str(tmp_path)}).displacement()
    assert [each.name for each in found.records] == ["motion-1.csv", "motion-2.csv", "same.csv"]
    assert "motion.VT2" in found.warnings[0] and "counts twice" in found.warnings[1]


def test_the_number_of_records_is_limited(tmp_path):
    for number in range(limits.MAX_RECORDS + 1):
        (tmp_path / f"{number}.csv").touch()
    with pytest.raises(InputError, match="201 records, and the limit is 200"):
        block({"model": "rigid", "critical_kh": 0.1, "records": [str(tmp_path)]})


RECORDS = {"model": "rigid", "critical_kh": 0.1, "records": [str(CASES / "sine.AT2")]}


@pytest.mark.parametrize(
    ("make", "path", "words"),
    [
        (lambda: block(BLOCK | {"sa": 0.3}), "earthquake.sa", "does not use sa"),
        (lambda: block(BLOCK | {"polarity": "both"}), "earthquake.polarity", "does not use"),
        (lambda: block(RECORDS | {"damping": 0.1}), "earthquake.damping", "does not use"),
        (lambda: block(RECORDS | {"model": "coupled"}), "earthquake.slide_period", "is missing"),
        (lambda: block(RECORDS | {"pga": 1, "scale": 2}), "earthquake.scale", "Keep one"),
        (lambda: block(RECORDS | {"records": ["no.csv"]}), "earthquake.records", "no such file"),
        (lambda: block(BLOCK | {"model": "jibson"}), "earthquake.model", "jibson-2007"),
        (lambda: block(SCENARIO), "earthquake.critical_kh", "is missing"),
        (lambda: block(BLOCK, required_factor=1), "required_factor", "has none"),
        (
            lambda: block(BLOCK | {"pga": HAZARD, "magnitude": HAZARD}),
            "earthquake.magnitude",
            "both hazard",
        ),
        (lambda: bank(BLOCK), "earthquake.critical_kh", "worked out from the section"),
        (lambda: bank(SCENARIO, seismic={"kh": 0.1}), "seismic.kh", "cannot be combined"),
        (lambda: bank(SCENARIO | {"undrained": True}), "earthquake.undrained", "no material"),
        (lambda: bank(None).displacement(), "earthquake", "is missing"),
        (
            lambda: block(RECORDS).probability_of_failure(),
            "earthquake.allowable_displacement",
            "missing",
        ),
        (lambda: block(BLOCK).displacement(solver="bishop"), "solver", "no effect"),
        (lambda: block(BLOCK).factor_of_safety(), "", "Use displacement"),
        (
            lambda: slopewise.Study(slopewise.load("rock-plane").table, earthquake=SCENARIO),
            "earthquake",
            "one slope of soil",
        ),
        (
            lambda: bank(
                SCENARIO | {"pga": lognormal(0.4, 0.3)},
                {"cohesion": lognormal(10, 0.3)},
                correlations=[{"between": ["fill.cohesion", "earthquake.pga"], "rho": 0.3}],
            ),
            "correlations.1",
            "independent",
        ),
        (
            lambda: block(BLOCK | {"pga": HAZARD}).probability_of_failure(method="form"),
            "",
            "no gradient",
        ),
    ],
)
def test_a_bad_study_is_refused_at_its_key(make, path, words):
    with pytest.raises(InputError, match=words) as caught:
        make()
    assert caught.value.path == path


@pytest.mark.parametrize(
    ("keys", "code", "words"),
    [
        ({"magnitude": 9}, "model-range", "fitted from 5.3 to 7.6"),
        ({"critical_kh": 0.02}, "model-range", "fitted from 0.05 to 0.4"),
        ({"pga": 4.4}, "unit", "in g"),
        ({"allowable_displacement": 30}, "unit", "Check its unit"),
        ({"pga": HAZARD}, "hazard-table", "at its mean"),
    ],
)
def test_a_doubtful_input_gets_a_warning(keys, code, words):
    assert not block(BLOCK).displacement().warnings
    assert [w for w in block(BLOCK | keys).displacement().warnings if w.code == code and words in w]


@pytest.mark.parametrize("options", [{"solver": "bishop"}, {"mesh_tolerance": 0.05}])
def test_a_slope_that_fails_with_no_earthquake_has_no_displacement(options):
    found = bank(SCENARIO, {"cohesion": 2, "friction_angle": 15}).displacement(**options)
    assert found.to_dict()["displacement"] is None and found.factor_of_safety < 1
    assert "static-failure" in [each.code for each in found.warnings]
