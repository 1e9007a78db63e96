"""Read a vendor's file, write its studies, and replay its results through them."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from slopewise import job
from slopewise.errors import InputError, listing, within
from slopewise.io.study_file.toml import read_table
from slopewise.io.vendors.analysis import Analysis, Table
from slopewise.io.vendors.sniffing import read_model
from slopewise.notices import notices
from slopewise.studies.analyses.importing.files import Files, slug
from slopewise.studies.analyses.importing.replay import AGREES, check_of
from slopewise.studies.model.soil import SoilSlope
from slopewise.studies.results.imported import ImportedAnalysis, ImportResult
from slopewise.studies.scenario import Scenario


def import_file(path: Path, folder: Path, replays: bool) -> ImportResult:
    with within(path):
        program, analyses = read_model(path)
        files = Files(slug(path.stem, "model"), f"From {path.name}, a model of {program}.")
        tables = _valid_tables(analyses, files)
        kept = [each for each in analyses if not each.refusal]
        if not kept:
            raise InputError(" ".join(_refusals(analyses, "refused")))
        places = dict(zip(map(id, kept), files.add_studies(kept, tables), strict=True))
    files.write(folder)
    job.stage("Replaying the stored results", len(analyses))
    rows = []
    for each in analyses:
        study, case = places.get(id(each), (None, None))
        slope = cache(partial(_written, folder / study, case)) if study and replays else None
        rows.append(
            ImportedAnalysis(
                name=each.name,
                step=each.step,
                study=study,
                case=case,
                left_out=tuple(each.left_out),
                refused=each.refusal,
                checks=tuple(check_of(stored, slope) for stored in each.stored),
            )
        )
        job.advance(1)
    warnings = [*notices("left-out")(*_refusals(analyses, "not written"))]
    warnings += notices("left-out")(*_lost_scatter(kept))
    warnings += notices("file")(*_guesses(kept), *_disagreements(analyses, rows, replays))
    return ImportResult(
        program=program, folder=str(folder), analyses=tuple(rows), warnings=tuple(warnings)
    )


def _valid_tables(analyses: Sequence[Analysis], files: Files) -> list[Table]:
    """Of those that are not refused. One that is no valid study is refused now."""
    tables, faults = [], dict[str, str | None]()
    with tempfile.TemporaryDirectory() as folder:
        for each in (each for each in analyses if not each.refusal):
            table = files.table_of(each)
            for name, text in files.texts.items():
                if not (path := Path(folder, name)).exists():
                    path.parent.mkdir(exist_ok=True)
                    path.write_text(text)
            if (key := repr(table)) not in faults:
                faults[key] = _fault(table, Path(folder))
            each.refusal = faults[key]
            tables += [] if each.refusal else [table]
    return tables


def _fault(table: Table, folder: Path) -> str | None:
    try:
        SoilSlope.from_table(table, "As a study it is not valid", folder)
    except InputError as error:
        return str(error)
    return None


def _written(path: Path, case: str | None) -> SoilSlope:
    scenario = Scenario(read_table(path), str(path), path.parent)
    slope = (scenario.case(case) if case else scenario).subject
    assert isinstance(slope, SoilSlope)
    return slope.with_water()


def _named(analyses: Sequence[Analysis]) -> str:
    return listing(dict.fromkeys(repr(each.name[:80]) for each in analyses), 3, ", ")


def _refusals(analyses: Sequence[Analysis], words: str) -> Iterator[str]:
    by_cause = defaultdict(list)
    for each in (each for each in analyses if each.refusal):
        by_cause[each.refusal].append(each)
    for cause, own in list(by_cause.items())[:20]:
        subject = "analyses {} are" if len({each.name for each in own}) > 1 else "analysis {} is"
        yield f"The {subject.format(_named(own))} {words}. {cause}"


def _lost_scatter(analyses: Sequence[Analysis]) -> Iterator[str]:
    if own := [x for x in analyses if re.search("scatter|correlations", " ".join(x.left_out))]:
        yield (
            f"Some scatter of {_named(own)} is left out, so a probability may be too low. The "
            "study's comments say which."
        )


def _guesses(analyses: Sequence[Analysis]) -> Iterator[str]:
    for each in dict.fromkeys(guess for analysis in analyses for guess in analysis.guesses):
        yield f"{each} No stored result has confirmed that, so check it."


def _disagreements(
    analyses: Sequence[Analysis], rows: Sequence[ImportedAnalysis], replays: bool
) -> Iterator[str]:
    for analysis, row in zip(analyses, rows, strict=True):
        for each in row.checks if row.study else ():
            start = f"The stored factor {each.stored_factor:.3f} of {analysis.title[:80]!r}"
            ours = each.factor_of_safety
            if each.stale:
                yield f"{start} is stale: {each.note}. It does not check the study."
            elif ours is None and replays:
                yield f"{start} is not replayed: {each.note}."
            elif ours is not None and abs(ours / each.stored_factor - 1) > AGREES:
                yield (
                    f"{start} is not reproduced: ours is {ours:.3f}. Either it is stale, or the "
                    "study differs from the model. Compare the two before you rely on it."
                )
            elif each.note and replays:
                yield f"{start} is reproduced, but {each.note}."
