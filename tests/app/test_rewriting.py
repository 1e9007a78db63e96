"""Opening and saving changes no byte, and an edit changes only its own lines."""

import difflib
import random
import re

import pytest

from slopewise.app.document import tables
from slopewise.app.document.document import Document
from slopewise.app.document.renaming import with_case_renamed, with_soil_renamed
from slopewise.app.document.rewriting import is_same, rewritten
from slopewise.app.folder import Folder
from slopewise.errors import InputError
from slopewise.io.encoding import decode
from slopewise.io.study_file import example_text
from slopewise.io.study_file.numbers import leaves
from slopewise.io.study_file.toml import parse_table
from tests.manual.pages import PAGES, ROOT

AWKWARD = """# A remark
title = 'one # two'   # three
seismic.kh = 0.1
seismic.kv = 0.0

[[zones]]   # first
material = "黏土"
polygon = [
  [0, 0],  # the toe
  [1_0, 0],
  [ 5 , 5e0 ],
]

[materials.黏土]
unit_weight=18
cohesion = {distribution="normal",mean=10,cov=0.1}

[[zones]]
material = \"\"\"a "b" ]\"\"\"
polygon = [[0, 0], [1, 0],   # more
           [1, 1]]

[materials."a.b".bedding]
dip = 3
[cases.wet]
water.phreatic = [[0, 1], [9, 1]]
loads = [{ x = [1, 2], pressure = 3 }]
[[cases.wet.supports]]
rows = 2"""


def studies():
    found = {"awkward": AWKWARD.encode()}
    for folder in ("slopewise", "docs", "tests"):
        found |= {str(p.relative_to(ROOT)): p.read_bytes() for p in (ROOT / folder).rglob("*.toml")}
    for name, page in PAGES.items():
        blocks = re.findall(r"```toml\n(.*?)```", page, re.S)
        found |= {f"{name} {number}": text.encode() for number, text in enumerate(blocks)}
    return found


STUDIES = studies()


def valid_texts():
    for name, content in STUDIES.items():
        try:
            yield name, decode(content), parse_table(decode(content))
        except InputError:
            continue


def changed_lines(old, new):
    lines = difflib.unified_diff(old.split("\n"), new.split("\n"), n=0, lineterm="")
    return [line for line in list(lines)[2:] if line[0] in "+-"]


def test_saving_after_an_undone_edit_changes_no_byte(tmp_path):
    assert len(STUDIES) > 250
    folder = Folder(tmp_path)
    for name, content in STUDIES.items():
        (tmp_path / "a.toml").write_bytes(content)
        document = Document(folder, "a.toml")
        document.save()
        assert (tmp_path / "a.toml").read_bytes() == content, name
        document.set_text(f"{document.now.text}# more\n")
        document.undo()
        assert document.content == content, name


def test_a_new_number_changes_one_line_of_any_study():
    rng = random.Random(1)
    for name, text, table in valid_texts():
        numbers = [path for path, _ in leaves(table, int | float)]
        for path in rng.sample(numbers, min(2, len(numbers))):
            new = rewritten(text, wanted := tables.put(table, path, 123.456))
            old_line, new_line = changed_lines(text, new)
            assert is_same(parse_table(new), wanted), (name, path)
            before, after = new_line[1:].split("123.456")
            assert old_line[1:].startswith(before) and old_line.endswith(after)


def every_path(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield (*path, key)
        if isinstance(item, dict | list):
            yield from every_path(item, (*path, key))


def random_edit(table, rng):
    path = rng.choice(list(every_path(table)) or [("title",)])
    old = tables.at(table, path)
    values = [1.5, 'a "b"\n', True, [[0, 1], [2, 3]], {"a": 1}, {}, [{"a": 1}, {"b": {"c": 2}}]]
    if (kind := rng.randrange(5)) == 0:
        return tables.put(table, path, None) or {}
    if kind == 1 and isinstance(path[-1], str) and path != ("materials",):
        return tables.renamed_key(table, path, f"new name {rng.random()}")
    if kind == 2 and isinstance(old, list) and old:
        place = rng.randrange(len(old) + 1)
        return tables.put(table, path, [*old[:place], rng.choice(old), *old[place:]])
    if kind == 3 or isinstance(path[-1], int):
        return tables.put(
            table, (*path, "k") if isinstance(old, dict) else ("k",), rng.choice(values)
        )
    return tables.put(table, path, rng.choice(values))


@pytest.mark.mostly_slow(4)
@pytest.mark.parametrize("seed", range(4))
def test_any_edit_is_written_and_keeps_the_comments_on_lines_of_their_own(seed):
    rng = random.Random(seed)
    chosen = rng.sample(list(valid_texts()), 120) + [next(valid_texts())] * 150
    for name, text, table in chosen:
        remarks = re.findall(r"(?m)^#.*", text)
        for _ in range(4):
            table = random_edit(table, rng)
            text = rewritten(text, table)
            assert is_same(parse_table(text), table), name
        assert re.findall(r"(?m)^#.*", text) == remarks, name


@pytest.mark.parametrize(
    ("path", "value", "lines"),
    [
        (("zones", 0, "polygon", 3), [1, 4], ["+  [1, 4],"]),
        (("zones", 0, "polygon", 1), None, ["-  [1_0, 0],"]),
        (("seismic", "undrained"), True, ["+seismic.undrained = true"]),
        (("materials", "黏土", "ru"), 0.2, ["+ru = 0.2"]),
        (("cases", "wet", "water", "inclined"), True, ["+water.inclined = true"]),
        (("seismic", "kv"), None, ["-seismic.kv = 0.0"]),
    ],
)
def test_keys_and_points_come_and_go_on_their_own_lines(path, value, lines):
    new = rewritten(AWKWARD, tables.put(parse_table(AWKWARD), path, value))
    assert changed_lines(AWKWARD, new) == lines


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_an_edit_keeps_the_encoding_and_each_line_s_end(tmp_path, encoding):
    text = (
        "# Böschung am Südhang\r\n\r\ntitle = 'a'\n\nrequired_factor = 1.5\r\n# last\r\nformat = 1"
    )
    (tmp_path / "a.toml").write_bytes(text.encode(encoding))
    document = Document(Folder(tmp_path), "a.toml")
    document.edit(lambda table: table | {"title": "b"})
    document.save()
    assert (tmp_path / "a.toml").read_bytes() == text.replace("'a'", '"b"').encode(encoding)


def test_an_edit_in_a_case_changes_that_case_alone():
    table, rng = parse_table(example_text("dam-review")), random.Random(2)
    for _ in range(400):
        case = rng.choice(list(table["cases"]))
        seen = tables.in_case(table, case)
        paths = (p for p in every_path(seen) if p[0] not in ("format", "project"))
        path = rng.choice([p for p in paths if p[-1] != "distribution"])
        is_number = isinstance(tables.at(seen, path), int | float)
        wanted = tables.changed(seen, path, rng.choice([None, 7]) if is_number else None)
        new = tables.with_case_as(table, case, wanted)
        assert tables.in_case(new, case) == wanted, (case, path)
        assert tables.put(new, ("cases", case), None) == tables.put(table, ("cases", case), None)
        assert tables.in_case(tables.with_case_as(new, case, seen), case) == seen


def test_a_new_name_is_followed_and_keeps_its_place():
    text = example_text("cho-borings")
    new = rewritten(text, with_soil_renamed(parse_table(text), "clay", "soft clay"))
    added = [line for line in changed_lines(text, new) if line[0] == "+"]
    assert added == [
        '+[materials."soft clay"]',
        '+material = "soft clay"',
        '+of = "soft clay.cohesion"',
    ]
    table = {"cases": {"a": {}, "b": {}}, "observations": [{"case": "a"}, {"case": "b"}]}
    wanted = {"cases": {"c": {}, "b": {}}, "observations": [{"case": "c"}, {"case": "b"}]}
    assert with_case_renamed(table, "a", "c") == wanted
    with pytest.raises(InputError, match="taken"):
        with_case_renamed(table, "a", "b")
