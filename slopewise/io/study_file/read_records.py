"""The records that [earthquake] names, singly or by their folder."""

from collections.abc import Iterator
from pathlib import Path

from slopewise import job
from slopewise.earthquake.record import Record
from slopewise.errors import InputError, at_key, listing, within
from slopewise.io.confinement import require_allowed
from slopewise.io.formats.records import read_record
from slopewise.io.limits import MAX_RECORDS, MAX_SUITE_SAMPLES, require_within
from slopewise.notices import notices

KEY = "earthquake.records"
SUFFIXES = (".at2", ".csv", ".tsv", ".txt", ".dat", ".prn", ".acc", ".xlsx")

_notices = notices("file", KEY)


def read_records(given: str | list[str], folder: Path, notes: list[str]) -> tuple[Record, ...]:
    """In the order given, and within a folder by name. `notes` gains any warning."""
    records: list[Record] = []
    with at_key(KEY):
        names = [given] if isinstance(given, str) else given
        files = [file for name in names for file in _files(name, folder, notes)]
        require_within(len(files), MAX_RECORDS, "records", "Choose those that suit the site.")
        for file in files:
            job.checkpoint()
            with within(file):
                records.append(read_record(folder / file))
            notes += _notices(*(f"{file}: {each}" for each in records[-1].warnings))
            count = sum(len(each.accelerations) for each in records)
            require_within(
                count, MAX_SUITE_SAMPLES, "or more samples in all", "Give fewer records."
            )
    notes += _notices(*_repeats(records))
    return tuple(records)


def _files(name: str, folder: Path, notes: list[str]) -> list[str]:
    with within(name):
        require_allowed(folder / name)
    try:
        if not (folder / name).is_dir():
            return [name]
        inside = sorted(each.name for each in (folder / name).iterdir())
    except (OSError, ValueError) as error:
        raise InputError(f"{name} cannot be read ({error}).") from None
    shown = [each for each in inside if not each.startswith((".", "~$"))]
    own = [each for each in shown if Path(each).suffix.lower() in SUFFIXES and each[0] != "_"]
    if not own:
        raise InputError(
            f"The folder {name} holds no record. Their names end in {', '.join(SUFFIXES)}."
        )
    if others := [each for each in shown if each not in own]:
        notes += _notices(f"In {name}, these are not taken as records: {listing(others, 6, ', ')}.")
    return [(Path(name) / each).as_posix() for each in own]


def _repeats(records: list[Record]) -> Iterator[str]:
    first: dict[str, int] = {}
    for index, each in enumerate(records):
        if (earlier := first.setdefault(each.digest, index)) != index:
            yield f"{each.name} is the same motion as {records[earlier].name}, and counts twice."
