"""Run an analysis as a job, and write its output folder."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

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
) -> Answer:
    with job.running(progress):
        if (out := options["out"]) is None:
            return work()
        from slopewise import reports

        reports.require_writable(Path(out))
        result = work()
        return reports.write(result, subject, Path(out), result.command(), source)
