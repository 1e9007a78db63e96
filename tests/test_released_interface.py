"""Every name, parameter, flag and JSON key of each release is still there."""

import json
from pathlib import Path

import pytest

import slopewise
from tests import released_interface

FILES = sorted(Path(__file__).with_name("released_interfaces").glob("*.json"))
METHODS = {
    "fs": "factor_of_safety",
    "pf": "probability_of_failure",
    **{name: name for name in ("design", "seepage", "fit", "borings")},
    **{f"compare {name}": f"compare_{name}" for name in ("searches", "methods", "surrogates")},
}


@pytest.fixture(params=FILES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def accepts(now, then):
    """Whether every call that suited the old parameters suits the new ones."""
    positional = [name.strip("=") for name in then if name[0] != "*"]
    same_order = [name.strip("=") for name in now[: len(positional)]] == positional
    kept = {name.strip("*=") for name in then} <= {name.strip("*=") for name in now}
    required_now, required_then = ({n.strip("*") for n in x if n[-1] != "="} for x in (now, then))
    return same_order and kept and required_now <= required_then


def test_the_comparison_notices_a_break():
    assert accepts(["a", "b=", "*c="], ["a", "b="])
    assert not accepts(["b", "a"], ["a", "b"])
    assert not accepts(["a", "*c"], ["a"])
    assert not accepts(["a"], ["a", "*b="])


def test_names_and_parameters(released):
    now = released_interface.names()
    assert [name for name in released["names"] if name not in now] == []
    assert [name for name, then in released["names"].items() if not accepts(now[name], then)] == []


@pytest.mark.parametrize("part", ["flags", "json_keys"])
def test_flags_and_json_keys(part, released):
    now = getattr(released_interface, part)()
    lost = {name: set(then) - set(now.get(name, ())) for name, then in released[part].items()}
    assert {name: gone for name, gone in lost.items() if gone} == {}


def test_each_released_flag_is_a_keyword(released):
    for command, method in METHODS.items():
        flags = set(released["flags"].get(f"slopewise {command}", ())) - {"--json", "--sweep"}
        keywords = released_interface.parameters(getattr(slopewise.Study, method))
        assert {f"*{flag[2:].replace('-', '_')}=" for flag in flags} <= set(keywords), command


def test_a_family_gives_the_section_of_a_design():
    section = slopewise.load("design-one-layer").subject.section(8, 40)
    assert section.ground[:, 1].max() == 8
