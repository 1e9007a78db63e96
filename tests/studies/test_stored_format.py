"""A stored run opens only if its study and options hash and spell as they did when it was made."""

import pytest

import slopewise

FINGERPRINTS = {
    "cannon-dam": "937411010454e34f9443",
    "cho-c-phi": "2b0c5a4ad2f46f05ccad",
    "rock-wedge": "a4c51d6b6cab9db3f6b4",
    "rock-plane": "d330e7c30a5a8814a5ec",
}


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_fingerprints_are_those_of_format_1(name):
    assert slopewise.load(name).subject.fingerprint == FINGERPRINTS[name]


def test_default_options_are_those_of_format_1():
    found = slopewise.load("cannon-dam").probability_of_failure(
        method="monte-carlo", samples=1, seed=1
    )
    defaults = {"solver": "fem", "search": "direct", "elements": 1500}
    assert found.options == defaults | {"method": "monte-carlo", "samples": 1, "seed": 1}
