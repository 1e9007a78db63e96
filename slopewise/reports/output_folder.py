"""The output folder. Once there is a result, nothing that goes wrong here may lose it."""

import contextlib
import json
import re
import secrets
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from slopewise import job
from slopewise.errors import InputError, cause
from slopewise.notices import notices
from slopewise.reports import csv_export, html_report
from slopewise.reports.vtu import write_flow_vtu, write_vtu
from slopewise.results import Result
from slopewise.studies.results.outcome import Outcome

Answer = TypeVar("Answer", bound=Outcome)

RESULT, REPORT = "result.json", "report.html"
SAMPLES, TABLE, SLICES, FIELDS = "samples.csv", "table.csv", "slices.csv", "fields.vtu"
CONTENTS = {
    RESULT: "every number, at full precision",
    SAMPLES: "the samples in physical units, with their weights",
    TABLE: "the rows of the result",
    SLICES: "each slice, with its forces",
    FIELDS: "the mesh and its fields, for ParaView",
}


def require_writable(out: Path) -> None:
    """Make the folder, or refuse it before any time is spent on solving.

    Parameters
    ----------
    out : Path
        The folder.
    """
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=out, buffering=0) as probe:
            probe.write(b"slopewise")
        taken = [name for name in (*CONTENTS, REPORT) if (out / name).is_dir()]
    except (OSError, ValueError) as error:
        reason = "A file has that name" if isinstance(error, FileExistsError) else _reason(error)
        raise InputError(
            f"Cannot write to the folder {out}: {reason}. Give another --out."
        ) from None
    if taken:
        raise InputError(f"Cannot write {out / taken[0]}: it is a folder. Give another --out.")


def write(result: Answer, subject: Any, out: Path, command: str, source: str) -> Answer:
    """Write the result's files, and return it with a warning for each that could not be made.

    Parameters
    ----------
    result : result
        Of any of a study's analyses.
    subject : object
        That study's `subject`.
    out : Path
        A folder that exists.
    command : str
        The command that gives the result, such as "pf".
    source : str
        The study's file, or the name of its example.

    Returns
    -------
    result
        The same one, with any new warnings.
    """
    job.stage("Writing the report")
    folder, found = _Folder(out), result
    folder.put(RESULT, lambda path: _write_json(path, found))
    if result.sampled_runs():
        folder.put(SAMPLES, lambda path: path.write_bytes(csv_export.samples_csv(subject, found)))
    if rows := result.table_rows():
        folder.put(TABLE, lambda path: path.write_bytes(csv_export.table_csv(rows)))
    if slices := result.slice_records():
        folder.put(SLICES, lambda path: path.write_bytes(csv_export.table_csv(slices)))
    if mesh := html_report.mesh_of(subject, result, folder.notes):
        folder.put(FIELDS, lambda path: write_vtu(path, subject, found, mesh))
    elif result.topic == "seepage":
        folder.put(FIELDS, lambda path: write_flow_vtu(path, subject, found))

    def write_page(path: Path) -> None:
        files = {name: CONTENTS[name] for name in folder.written}
        report = html_report.render(subject, found, command, source, mesh, files, folder.notes)
        path.write_text(report.html, encoding="utf-8", errors="replace")

    folder.put(REPORT, write_page)
    folder.remove_stale()
    if folder.notes:
        warnings = (*result.warnings, *folder.notes)  # type: ignore[attr-defined]
        result = replace(result, warnings=warnings)  # type: ignore[call-arg]
        folder.put(RESULT, lambda path: _write_json(path, result))
    return result


class _Folder:
    def __init__(self, out: Path) -> None:
        self.out = out
        self.written: list[str] = []
        self.notes: list[str] = []
        self._earlier = self._earlier_files()

    def put(self, name: str, fill: Callable[[Path], object]) -> None:
        """A reader sees the old file or the whole new one, even if the run is stopped."""
        draft = self.out / f".{name}.{secrets.token_hex(4)}"
        try:
            fill(draft)
            draft.replace(self.out / name)
            self.written.append(name)
        except OSError as error:
            self.notes += notices("report")(
                f"{self.out / name} could not be written: {_reason(error)}. The result itself is "
                "complete. Mend that, or give another --out, and run again."
            )
        except Exception as error:
            self.notes += notices("report")(
                f"{self.out / name} could not be made ({cause(error)})."
            )
        finally:
            with contextlib.suppress(OSError):
                draft.unlink(missing_ok=True)

    def remove_stale(self) -> None:
        """An earlier result's files would pass for this one's."""
        for name in self._earlier.difference(self.written):
            with contextlib.suppress(OSError):
                (self.out / name).unlink()

    def _earlier_files(self) -> set[str]:
        """The files that an earlier report lists. Only these may be removed."""
        try:
            with (self.out / REPORT).open(encoding="utf-8", errors="replace") as file:
                listed = re.search(r'name="slopewise-files" content="([^"]*)"', file.read(500))
        except OSError:
            return set()
        return {REPORT, *CONTENTS.keys() & listed[1].split()} if listed else set()


def _write_json(path: Path, result: Result) -> None:
    path.write_text(json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n", "utf-8")


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)
