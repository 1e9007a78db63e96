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
