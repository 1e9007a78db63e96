"""Study files, and the drawings, tables and meshes that they refer to.

Importing this package loads no numerical library, so that listing the examples is instant.
"""

from slopewise.io.study_file.examples import example_text, examples, locate
from slopewise.io.study_file.toml import read_table

__all__ = ["example_text", "examples", "locate", "read_table"]
