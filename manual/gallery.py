"""Runs a page of the gallery, and puts what it prints and draws into that page.

A block of code with a title, such as "dam.toml", is saved under that name. The Python blocks then
run in turn, and the block titled "Output" after each holds what it printed.
"""

import contextlib
import io
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image

from manual import DOCS

GALLERY = DOCS / "gallery"
FILE = re.compile(r'^```\w+ title="([\w-]+\.\w+)"\n(.*?)^```', re.S | re.M)
SCRIPT = re.compile(r'^(```python\n(.*?)^```\n)(\n```text title="Output"\n.*?^```\n)?', re.S | re.M)
DOTS_PER_INCH = 150


def pages() -> dict[str, Path]:
    return {page.stem: page for page in sorted(GALLERY.glob("*.md")) if page.stem != "index"}


def run(text: str, folder: Path) -> str:
    """The page with new outputs. Its figures are left in the folder."""
    import matplotlib

    for name, content in FILE.findall(text):
        (folder / name).write_text(content, "utf-8")
    names: dict[str, Any] = {"__name__": "__main__"}

    def with_output(script: re.Match[str]) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(script[2], names)
        output = printed.getvalue()
        return script[1] + f'\n```text title="Output"\n{output}```\n' * bool(output)

    with contextlib.chdir(folder), matplotlib.rc_context({"savefig.dpi": DOTS_PER_INCH}):
        return SCRIPT.sub(with_output, text)


def write(page: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        page.write_text(run(page.read_text("utf-8"), Path(folder)), "utf-8")
        shutil.rmtree(pictures := page.with_suffix(""), ignore_errors=True)
        pictures.mkdir()
        for path in Path(folder).glob("*.png"):  # a palette makes them a third of the size
            small = Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
            small.save(pictures / path.name, optimize=True)
