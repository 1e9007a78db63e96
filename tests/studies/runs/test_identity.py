import json
from dataclasses import dataclass, field
from pathlib import Path

import pytest

import slopewise
from slopewise import section
from slopewise.studies.runs.identity import Identity
from tests.studies.runs import every_input


@dataclass(frozen=True)
class Load:
    """As a later release might have it: reordered, with one more field, and a label."""

    pressure: float
    left: float
    right: float
    angle: float = field(default=0.0, repr=False)
    label: str = field(default="", compare=False)


def fingerprint(load):
    return Identity.of({"load": load}, {"kh": 0.0}).fingerprint


def test_a_later_field_counts_only_once_it_is_set():
    released = fingerprint(section.Load(1.0, 2.0, 30.0))
    assert fingerprint(Load(30.0, 1.0, 2.0)) == released
    assert fingerprint(Load(30.0, 1.0, 2.0, label="crane")) == released
    assert fingerprint(Load(30.0, 1.0, 2.0, angle=5.0)) != released


def test_every_input_is_spelt_as_release_cfc2c6f_spelt_it():
    released = json.loads(Path(__file__).with_name("fingerprints_cfc2c6f.json").read_text())
    now = every_input.fingerprints()
    assert {name: now[name] for name in released} == released


@pytest.mark.slow
def test_another_study_s_store_is_refused_by_its_field_and_left_untouched(tmp_path):
    study, options = slopewise.load("cannon-dam"), {"solver": "bishop", "samples": 20, "seed": 1}
    study.probability_of_failure(out=tmp_path, method="monte-carlo", **options)
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(
        slopewise.InputError, match=r"materials\.spoil\.cohesion is 5.0, and this one's is 6"
    ):
        study.with_value("spoil.cohesion", 6).probability_of_failure(
            out=tmp_path, method="monte-carlo", **options
        )
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before
