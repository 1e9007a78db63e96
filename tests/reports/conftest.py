import pytest

from tests.reports.answers import answer


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    root = tmp_path_factory.mktemp("reports")
    return lambda kind: answer(kind, root)
