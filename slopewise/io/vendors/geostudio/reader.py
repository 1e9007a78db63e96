"""A GeoStudio file's analyses of stability, one for each step of time."""

import re
from dataclasses import replace
from functools import partial
from xml.etree.ElementTree import Element

from slopewise.errors import InputError, listing
from slopewise.io.limits import MAX_ANALYSES, require_within
from slopewise.io.vendors.analysis import Analysis, Points
from slopewise.io.vendors.archive import Archive
from slopewise.io.vendors.geostudio import results
from slopewise.io.vendors.geostudio.elements import text
from slopewise.io.vendors.geostudio.model import Model


def read(archive: Archive, root: Element) -> list[Analysis]:
    model, analyses = Model(root), list[Analysis]()
    if text(root, "@Version").partition(".")[0] in tuple(map(str, range(1, 10))):
        raise InputError(
            f"The file is of version {text(root, '@Version')[:10]}, whose layout is not known. "
            "Open it in GeoStudio 2021 or later, and save it again."
        )
    for key, own in model.analyses.items():
        if text(own, "Kind") == "SLOPE/W":
            analyses += _Steps(archive, model, key).analyses(MAX_ANALYSES - len(analyses))
    if not analyses:
        kinds = listing(
            dict.fromkeys(text(x, "Kind")[:20] for x in model.analyses.values()), 5, ", "
        )
        raise InputError(
            f"It has no SLOPE/W analysis, and so no slope to carry over. It has {kinds or 'none'}."
        )
    return analyses


class _Steps:
    """One analysis, whose results lie in a folder of its name."""

    def __init__(self, archive: Archive, model: Model, key: str) -> None:
        self.archive, self.model, self.key = archive, model, key
        self.name = text(model.analyses[key], "Name")
        self._is_stale: bool | None = None

    def analyses(self, most: int) -> list[Analysis]:
        inside = (name[len(self.name) + 1 :] for name in self.archive.names(f"{self.name}/"))
        steps = sorted({found[1] for each in inside if (found := re.match(r"(\d{3,6})/", each))})
        require_within(
            MAX_ANALYSES - most + max(len(steps), 1), MAX_ANALYSES, "analyses", "Save fewer."
        )
        name = self.name or "analysis"
        return [
            Analysis(name, step if len(steps) > 1 else None).filled_by(
                partial(self._fill, step=step)
            )
            for step in steps or ["001"]
        ]

    def _fill(self, analysis: Analysis, step: str) -> None:
        folder, method = f"{self.name}/{step}", text(self.model.analyses[self.key], "Method")
        analysis.stored = results.critical_surface(self.archive, folder, method)
        self.model.fill_table(analysis, self.key)
        if analysis.stored and self._was_edited(analysis):
            stale = "the model was edited after it was solved"
            analysis.stored = [replace(each, stale=stale) for each in analysis.stored]
        if solver := results.SOLVERS.get(method):
            analysis.table["analysis"] = {"solver": solver}
        else:
            analysis.leave_out(f"its method, {method[:40]}, in whose place finite elements serve")
        if self.model.water_option(self.key) != "Parent":
            return
        if f"{folder}/node.csv" not in self.archive:
            raise InputError(
                "It takes its pore pressures from another analysis, and none are stored. Solve "
                "the file, and save it again."
            )
        nodes = results.mesh_nodes(self.archive.read(f"{self.name}/Mesh.ply"))
        rows = results.pore_pressures(self.archive, folder, nodes)
        analysis.table["water"]["pore_pressure"] = Points("pore_pressure", rows)
        analysis.leave_out("the analysis of seepage, of which only the pore pressures are kept")

    def _was_edited(self, analysis: Analysis) -> bool:
        """The folder has a copy of the model as it was solved."""
        if self._is_stale is None:
            names = self.archive.names(f"{self.name}/", ".xml")
            copies = [each for each in names if "/" not in each[len(self.name) + 1 :]]
            self._is_stale = bool(copies) and self._differs(
                Model(self.archive.xml(copies[0])), analysis
            )
        return self._is_stale

    def _differs(self, solved: Model, analysis: Analysis) -> bool:
        then = Analysis("").filled_by(partial(solved.fill_table, key=self.key))
        methods = {text(each.analyses.get(self.key), "Method") for each in (solved, self.model)}
        return then.table != analysis.table or len(methods) > 1
