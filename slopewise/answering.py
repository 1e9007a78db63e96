"""Run an analysis as a job, and write its output folder."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from slopewise import job
from slopewise.job import Progress
from slopewise.studies.model.protocol import Subject
from slopewise.studies.options import Options
from slopewise.studies.results.outcome import Outcome

Answer = TypeVar("Answer", bound=Outcome)


def answer(
    work: Callable[[], Answer],
    subject: Subject,
    source: str,
    options: Options,
    progress: Progress | None,
    choices: Mapping[str, Any] = {},
) -> Answer:
    """`choices` are the case, the numbers and the direction that made the subject of `source`."""

    def result() -> Answer:
        found = work()
        return (
            replace(found, choices=choices, subject=found.subject or subject) if choices else found
        )

    with job.running(progress):
        if (out := options["out"]) is None:
            return result()
        from slopewise import reports

        reports.require_writable(Path(out))
        found = result()
        return reports.write(found, found.subject or subject, Path(out), found.command(), source)
