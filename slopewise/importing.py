"""Another program's model as study files."""

import os
from pathlib import Path

from slopewise.studies.analyses.importing.command import import_file
from slopewise.studies.results.imported import ImportResult


def import_model(
    file: str | os.PathLike[str], out: str | os.PathLike[str], *, replay: bool = True
) -> ImportResult:
    """Write a model of SLOPE/W, Slide2 or D-Stability as study files.

    Parameters
    ----------
    file : str or path
        A .gsz, .sli, .slim, .slmd or .stix file.
    out : str or path
        The folder for the studies. No file in it is overwritten.
    replay : bool, default True
        Whether to solve each stored surface by the stored method, to check the conversion.

    Returns
    -------
    ImportResult
        Each analysis with its study and case, what was left out, and its stored factors.

    Raises
    ------
    InputError
        If the file cannot be read, or none of its analyses can be carried over.
    """
    return import_file(Path(file), Path(out), replay)
