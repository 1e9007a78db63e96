"""What must leave a file's readings alone, and damage that must never be more than a refusal."""

import io
import random
import re
import tracemalloc
from contextlib import suppress

import numpy as np
import pygef
import pytest

from slopewise import InputError
from slopewise.io.formats.bro_xml import read_bro_xml
from slopewise.io.formats.gef import read_gef
from slopewise.units import SI
from tests.io.test_fuzzing import WORDS, damaged
from tests.sections import FAULTS
from tests.site.sites import clay
from tests.site.test_files import AGS, AGS_CONE, CONE_TABLE, GEF, NORTHWARD, TABLE, XML

UNRELATED = ["vane width (mm)", "rod (ft)", "notes", "notes", "fs (kPa)", "Qt (-)", "date", "w (%)"]
CELLS = ["55", "1,5", "0.250", "", "n/a", "soft", "-9999", "12/03/2024"]


def readings(content, folder, **keys):
    (folder / "site.txt").write_text(content, "utf-8")
    table = {"file": "site.txt", "error_cov": 0.1} | keys
    (found,) = clay((), table, folder, site=NORTHWARD).subject.site.readings
    return np.column_stack([found.points, found.value])


def generated(rng):
    """The columns of a table, and the x, elevation, offset and strength that it holds."""
    holes = [(f"BH{i}", rng.uniform(1 + 4 * i, 4 + 4 * i)) for i in range(2)]
    rows = [(name, x, depth) for name, x in holes for depth in range(1, rng.randint(3, 7))]
    names, x, depth = zip(*rows, strict=True)
    x, depth = np.round(x, 2), np.array(depth) + 0.25
    strength = np.round([rng.uniform(15, 35) for _ in rows], 1)
    columns = {"boring": names, rng.choice(["x", "x (m)", "chainage_m"]): x}
    columns |= rng.choice(
        [
            {"elevation": 10 - depth},
            {"elevation": 10 - depth, "depth": depth},
            {"elevation": 10 + 0 * depth, "depth (m bgl)": depth},
            {"GL (mAOD)": 10 + 0 * depth, "depth": depth},
        ]
    )
    columns |= rng.choice(
        [{"su": strength}, {"cu (bar)": strength / 100}, {"qt_kPa": 20 * (strength + depth)}]
    )
    return list(columns.items()), np.column_stack([x, 10 - depth, 0 * x, strength])


@pytest.mark.parametrize("seed", range(60))
def test_the_order_of_columns_and_unrelated_ones_leave_the_readings_alone(seed, tmp_path):
    rng = random.Random(seed)
    columns, expected = generated(rng)
    for heading in rng.sample(UNRELATED, rng.randint(0, 4)):
        columns.append((heading, [rng.choice(CELLS) for _ in expected]))
    rng.shuffle(columns)
    separator = rng.choice(";\t|")
    rows = zip(*([heading, *map(str, cells)] for heading, cells in columns), strict=True)
    content = "".join(separator.join(row) + "\n" for row in rows)
    assert readings(content, tmp_path) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_headings_and_groups_leaves_ags_readings_alone(seed, tmp_path):
    rng, groups = random.Random(seed), []
    for group in (AGS + AGS_CONE).strip().split("\n\n"):
        name, *rows = (line.split(",") for line in group.split("\n"))
        rows = [[*row, '"XXXX_REM"' if row[0] == '"HEADING"' else '"mm"'] for row in rows]
        order = [0, *rng.sample(range(1, len(rows[0])), len(rows[0]) - 1)]
        groups.append("\n".join(map(",".join, [name, *([r[i] for i in order] for r in rows)])))
    rng.shuffle(groups)
    for tests in (["IVAN"], ["SCPT"]):
        found = readings("\n\n".join(groups), tmp_path, tests=tests)
        assert found == pytest.approx(readings(AGS + AGS_CONE, tmp_path, tests=tests))


@pytest.mark.parametrize("seed", range(5))
def test_xml_prefixes_leave_the_readings_alone(seed, tmp_path):
    rng, content = random.Random(seed), XML
    for prefix in rng.sample(["brocom", "cptcommon", "gml", "swe"], 3):
        content = re.sub(rf"\b{prefix}(?=[:=])", f"ns{rng.randrange(10**6)}", content)
    if seed % 2:
        content = re.sub(r"<(/?)(\w+)(?=[ >\n])", r"<\1d:\2", content).replace("xmlns=", "xmlns:d=")
    assert readings(content, tmp_path) == pytest.approx(readings(XML, tmp_path))


@pytest.mark.parametrize("name", ["gef-two-inclinations/right.gef", "bro-prefixes/right.xml"])
def test_a_sounding_is_read_as_pygef_reads_it(name):
    text = (FAULTS / name).read_text()
    is_gef = name.endswith("gef")
    log = (read_gef(text, "", []) if is_gef else read_bro_xml(text, "")).log(SI)
    other = pygef.read_cpt(io.BytesIO(text.encode()), engine="gef" if is_gef else "xml")
    assert log.values == pytest.approx(1000 * other.data["coneResistance"].to_numpy())
    assert log.depth == pytest.approx(other.data["depth"].to_numpy(), abs=0.02)
    assert log.on_map == (other.delivered_location.x, other.delivered_location.y)
    assert log.ground_level == other.delivered_vertical_position_offset


TRIAXIAL = (FAULTS / "ags-remoulded/site.ags").read_text()
SOUND = {
    "table": (TABLE, {}),
    "two verticals": ("hole,x,RL (m),depth,su\nB1,4,10,2,25\n,,,4,21\nB2,24,5,2,30\n", {}),
    "spaced": ("x   RL  su  sr\n4   8   25  9\n4   6       8\n24  3   30  9", {}),
    "cone": (CONE_TABLE, {"area_ratio": 0.8}),
    "vanes": (AGS, {}),
    "cones": (AGS + AGS_CONE, {"tests": ["SCPT"]}),
    "triaxial": (TRIAXIAL.replace('"10","0","16"', '"1000","2004","10"'), {}),
    "GEF": (GEF, {}),
    "BRO-XML": (XML, {}),
}


def with_a_changed_character(text, rng):
    place = rng.randrange(len(text) + 1)
    return text[:place] + rng.choice([*WORDS, " ", "\n", "\t"]) + text[place + rng.randrange(3) :]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "seeds", [range(60), pytest.param(range(60, 1500), marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("name", SOUND)
def test_a_damaged_site_file_is_read_or_refused(name, seeds, tmp_path):
    text, keys = SOUND[name]
    assert len(readings(text, tmp_path, **keys))
    for seed in seeds:
        rng = random.Random(seed)
        content = damaged(text, False, rng) if seed % 2 else with_a_changed_character(text, rng)
        if is_watched := seed % 15 == 0:  # it slows the reading severalfold
            tracemalloc.start()
        with suppress(InputError):
            assert np.isfinite(readings(content, tmp_path, **keys)).all(), seed
        if is_watched:
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            assert peak < 100e6, seed
