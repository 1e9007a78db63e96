import pytest

from tests.earthquake.motions import EXPECTED, compared, needs_real_records

ENTRIES = [(file, entry) for file, entries in EXPECTED.items() for entry in entries]


@pytest.mark.parametrize(("file", "entry"), ENTRIES, ids=[file for file, _ in ENTRIES])
def test_each_reference_holds(file, entry):
    if needs_real_records(file):
        pytest.skip("It needs the real records.")
    rows = list(compared(file, entry))
    assert rows
    for name, wanted, found in rows:
        assert found == pytest.approx(wanted, rel=entry["tolerance"]), name
