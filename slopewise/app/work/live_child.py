"""The child that follows each edit. One thread checks and draws, and another solves.

Each takes only the newest request of a view, so a slow solve never holds up a check.
"""

import base64
from threading import Thread
from typing import Any

from slopewise.app.document import tables
from slopewise.app.drawing.section_marks import drawing_of
from slopewise.app.work import problems, reading
from slopewise.app.work.quick_solver import QuickSolver
from slopewise.app.work.worker import Link, Message, explained

FLOW_IN_A_DRAG = 600  # triangles, which are about ten times as quick as the default mesh


def serve(link: Link) -> None:
    solver = QuickSolver(link)
    Thread(target=solver.serve, daemon=True).start()
    while True:
        requests = [link.requests.get()]
        requests += (link.requests.get() for _ in range(link.requests.qsize()))
        for request in {each["view"]: each for each in requests}.values():
            if solver.is_new(request):
                solver.take(request, _check(link, request))


def _check(link: Link, request: Message) -> Any:
    """Send the drawing and the problems. Return the slope, if the study is valid."""
    table, case, name = request["table"], request["case"], request["name"]
    cases, subject = tables.names_at(table, "cases"), None
    link.confinement.asked.clear()
    try:
        study = reading.study_of(_coarsened(table, case) if request["is_near"] else table, name)
        subject = study.with_case(case).subject
        warnings = subject.warnings if request["is_near"] else study.check().warnings
        found, is_valid = [problems.of_warning(each, cases) for each in warnings], True
    except Exception as error:
        path, is_valid = getattr(error, "path", ""), False
        found = list(problems.of_error(explained(error), path, name, cases))
    try:
        drawing = _drawing(tables.in_case(table, case), subject, name)
    except Exception as error:
        drawing = {}
        found.append(problems.Problem(f"The section is not drawn. {explained(error)}", False))
    own = {"view": request["view"], "model": request["model"]}
    link.send("drawing", **own, drawing=drawing, problems=found, files=dict(link.confinement.asked))
    return subject if is_valid else None


def _coarsened(table: tables.Table, case: str) -> tables.Table:
    if "seepage" not in (own := tables.in_case(table, case)):
        return table
    coarse = tables.put(own, ("seepage", "elements"), FLOW_IN_A_DRAG)
    return tables.with_case_as(table, case, coarse)


def _drawing(table: tables.Table, subject: Any, name: str) -> dict[str, Any]:
    if table.get("kind", "soil") == "soil":
        return drawing_of(table, subject or reading.bare_section(table, name))
    if subject is None or subject.kind == "sliding-block":
        return {"sketch": ""}
    from slopewise.reports.figure_selection import of_model

    figure = next(of_model(subject, subject.shown, None))
    address = f"data:image/svg+xml;base64,{base64.b64encode(reading.svg_file(figure)).decode()}"
    return {"sketch": address, "caption": figure.caption}
