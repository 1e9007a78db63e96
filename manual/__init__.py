"""Makes the parts of the manual that come from the code. It is not installed with the package."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
