"""Damaged files are read or refused in words: never a traceback, a hang or a flood of memory."""

import random
import re
import tracemalloc
from contextlib import suppress

import pytest

from slopewise import InputError, Study
from tests.io.samples import CLAY, FILL, abaqus_text, cutting, drawing, dxf_text, points_csv
from tests.io.samples import imported as read
from tests.sections import FAULTS

# fmt: off
WORDS = ["", "0", "-1", "1", "3", "16", "1e308", "1e14", "1e-9", "nan", "inf", "99999999999", "x",
         "0+50", "1,5", '"', "*", ",", ";", "m", "(ft)", "clay", "\u00b2", "\x00", "=", "."]
# fmt: on


def curved_drawing():
    document = drawing([("fill", FILL)])
    block, space = document.blocks.new("B"), document.modelspace()
    block.add_lwpolyline([(*p, 0.05 * (i == 1)) for i, p in enumerate(CLAY)], "xyb", close=True)
    space.add_blockref("B", (0, 0), dxfattribs={"layer": "clay"}).grid((1, 1), (5, 5))
    space.add_circle((5, 2), 1, dxfattribs={"layer": "fill"})
    space.add_spline([(1, 1), (2, 2), (3, 1)], dxfattribs={"layer": "notes"})
    space.add_hatch(dxfattribs={"layer": "fill"}).paths.add_polyline_path(FILL)
    space.add_text("clay").set_placement((1, 1))
    return dxf_text(document)


SOUND = {
    "outlines.csv": lambda: points_csv(cutting()),
    "layers.csv": lambda: "x,ground,fill,clay\nm,m,m,m\n0+00,15,5,0\n10,15,,\n0+30,5,5,0\n",
    "materials.csv": lambda: (
        "material,gamma,c (kPa),c_cov,c_distribution,phi,ru\n"
        "fill,19,5,30%,lognormal,32,0\nclay,20,12,,,22,0.2\n"
    ),
    "part.inp": abaqus_text,
    "assembly.inp": (FAULTS / "abaqus-scopes/asm-qualified.inp").read_text,
    "system.inp": (FAULTS / "abaqus-system/system.inp").read_text,
    "loose.dxf": lambda: dxf_text(drawing([("fill", FILL), ("clay", CLAY)], loose=True)),
    "curved.dxf": curved_drawing,
    "clipped.dxf": (FAULTS / "dxf-hidden-blocks/xclip.dxf").read_text,
}


def damaged(text, is_drawing, rng):
    lines = text.split("\n")
    places = range(len(lines))
    if is_drawing:  # the values of its blocks and entities
        places = range(lines.index("BLOCKS"), lines.index("OBJECTS"), 2)
    for _ in range(rng.randint(1, 4)):
        here, there = (min(rng.choice(places), len(lines) - 1) for _ in range(2))
        cells = re.split(r"([,=])", lines[here])
        choice = rng.random()
        if choice < 0.55:
            cells[2 * rng.randrange(len(cells) // 2 + 1)] = rng.choice(WORDS)
            lines[here] = "".join(cells)
        elif choice < 0.75:
            lines[here] = lines[there]
        elif choice < 0.85:
            lines[here:here] = lines[there : there + 2]
        elif choice < 0.97:
            del lines[here : here + 1 + is_drawing]
        else:
            lines = lines[: here + 1]
        lines = lines or [""]
    return "\n".join(lines)


@pytest.mark.parametrize(
    "seeds", [range(40), pytest.param(range(40, 1500), marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("name", SOUND)
def test_a_damaged_file_is_read_or_refused(name, seeds, tmp_path):
    text, path = SOUND[name](), tmp_path / name

    def load(content):
        if name == "materials.csv":
            path.write_text(content, "utf-8")
            return Study(cutting() | {"materials": str(path)}).subject
        return read(cutting(), path, content)

    assert load(text).section.zones
    for seed in seeds:
        if is_watched := seed % 10 == 0:  # it slows the reading severalfold
            tracemalloc.start()
        with suppress(InputError):
            assert load(damaged(text, name.endswith("dxf"), random.Random(seed))).section.zones
        if is_watched:
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            assert peak < 300e6, seed
