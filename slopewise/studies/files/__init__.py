"""Study files, and the drawings, tables and meshes that they refer to.

Importing this package loads no numerical library, so that listing the examples is instant.
"""

from slopewise.studies.files.examples import example_text, examples, locate
from slopewise.studies.files.toml import read_table

__all__ = ["example_text", "examples", "locate", "read_table"]
