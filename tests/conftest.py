import collections

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Under `mostly_slow(n)`, every nth case of a test runs by default, and the rest are slow."""
    seen = collections.Counter()
    for item in items:
        if mark := item.get_closest_marker("mostly_slow"):
            if seen[item.function] % mark.args[0]:
                item.add_marker(pytest.mark.slow)
            seen[item.function] += 1


@pytest.fixture
def forbid_solves(monkeypatch):
    """Call it to fail on any later solve of a run, but for those of the sliding area."""
    from slopewise.studies.runs import Run

    def forbid():
        monkeypatch.setattr(Run, "_solve", None)
        monkeypatch.setattr(Run, "unrecorded", lambda _, solve, chunk: lambda u: solve(u)[:, None])

    return forbid
