"""`python -m tests.option_reference` writes the manual's tables of options."""

import re
from pathlib import Path

from slopewise.studies import option_table
from slopewise.studies.keywords import choices, flag, sentence

PAGE = Path(__file__).parents[1] / "docs/reference/commands.md"
GROUPS = {
    "Solver": option_table.SampleAnalysisOptions,
    "Seepage": option_table.PointOptions,
    "Earthquakes": option_table.SeismicOptions,
    "Probability": option_table.EstimatorOptions,
    "Fitting": option_table.TrendOptions,
    "A new boring": option_table.DrillingOptions,
    "Comparing methods": option_table.RepeatOptions,
    "Running": option_table.RunOptions,
}


def updated(text):
    listed = {name for group in GROUPS.values() for name in option_table.rows(group)}
    assert listed == set(option_table.rows(option_table.AllOptions))
    for heading, group in GROUPS.items():
        lines = ["| Option | Default | Meaning |", "|---|---|---|"]
        for name, (_, option) in option_table.rows(group).items():
            usage = " ".join(filter(None, [flag(name), option.placeholder]))
            meaning, colon, words = sentence(name).rpartition(": ")
            if choices(name):
                words = re.sub(r"\b(?!or\b)([\w-]+)", r"`\1`", words)
            lines.append(f"| `{usage}` | {option.default} | {meaning}{colon}{words} |")
        table = f"### {heading}\n\n" + "\n".join(lines) + "\n"
        text, found = re.subn(rf"### {heading}\n\n(\|.*\n)+", table, text)
        assert found == 1
    return text


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text("utf-8")), "utf-8")
