"""What becomes of a file that is chosen or dropped, once it lies in the folder."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePosixPath

from slopewise.app.document import tables
from slopewise.app.document.tables import Table
from slopewise.app.page import controls, dialogs, tracing
from slopewise.app.page.elements import h
from slopewise.app.page.pages import page_of
from slopewise.app.tab import Tab
from slopewise.app.templates import TEMPLATES
from slopewise.errors import InputError
from slopewise.io.study_file.numbers import Path
from slopewise.io.study_file.toml import OF_GEOMETRY, OF_SITES, OF_VENDORS

PICTURES = (".png", ".jpg", ".jpeg", ".webp", ".gif", ".bmp")
SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
RECORDS = (".at2", ".dat", ".prn", ".acc")
NAMED = (*OF_GEOMETRY, *SHEETS, *OF_SITES, *RECORDS)  # the files that a study may name
KNOWN = tuple(dict.fromkeys((".toml", *OF_VENDORS, *NAMED, *PICTURES)))

MOST_SOILS = 6  # that a file of readings is offered for. Any other is chosen afterwards

Use = tuple[str, Callable[[Table], tuple[Table, Path]]]


def require_known_kind(name: str) -> str:
    if (suffix := PurePosixPath(name).suffix.lower()) not in KNOWN:
        raise InputError(f"{name} is of no kind that the app opens. Those are {', '.join(KNOWN)}.")
    return suffix


def take_files(tab: Tab, own_names: dict[str, str]) -> None:
    """Of several, the study or the model is opened. The others are taken for files that it names.

    `own_names` has the name that each had before it came into the folder.
    """
    first = min(own_names, key=lambda name: KNOWN.index(require_known_kind(name)))
    take_file(tab, first)
    for name, own in own_names.items():
        if name != first and PurePosixPath(name).name != own:
            tab.say(
                f"The folder has another {own}, so yours is now {name}. "
                f"A study that names {own} reads the other.",
                True,
            )


def take_file(tab: Tab, name: str) -> None:
    suffix = require_known_kind(name)
    if suffix == ".toml":
        tab.open(name)
    elif suffix in OF_VENDORS:
        tab.in_background(f"Importing {name} …", _import(tab, name))
    elif suffix in PICTURES:
        if not tab.document:
            text = TEMPLATES["blank"].text(tab.units, {}, PurePosixPath(name).stem)
            new_study(tab, PurePosixPath(name).stem, text, name)
        tracing.begin(tab, name)
    elif tab.document and not _is_named(tab, name):
        tab.dialog = partial(_choice_of_use, tab, name, suffix)
    elif tab.document:
        tab.say(f"The study reads {name}.")
    elif suffix in (*OF_GEOMETRY, *SHEETS):
        tab.in_background(f"Reading {name} …", _adopt(tab, name))
    else:
        tab.say(f"{name} is now in the folder. Open a study, and drop the file on it.")


def new_study(tab: Tab, stem: str, text: str, beside: str = "") -> None:
    name = f"{stem.strip().lower().replace(' ', '-').replace('/', '-') or 'study'}.toml"
    tab.open(tab.workspace.folder.add(name, text.encode(), beside, is_new=True))


def copy_geometry(tab: Tab) -> None:
    async def copy() -> None:
        document, version, case = tab.study, tab.study.now, tab.case
        reply = await tab.workspace.chore(
            chore="copy", name=document.name, table=version.table, case=case
        )
        if document.now is not version:
            raise InputError("The study changed meanwhile. Copy the geometry again.")
        document.edit(lambda table: tables.with_case_as(table, case, reply["table"]))

    tab.in_background("Copying the geometry …", copy())


async def _import(tab: Tab, name: str) -> None:
    reply = await tab.workspace.chore(chore="import", name=name)
    tab.open(reply["studies"][0])
    others = [controls.button(each, partial(tab.open, each)) for each in reply["studies"][1:]]
    tab.dialog = lambda: dialogs.dialog(
        tab,
        f"Imported {PurePosixPath(name).name}",
        h("p", reply["answer"]),
        h("ul.notes", [h("li", each) for each in reply["notes"]]),
        others and [h("p", "Its other studies:"), h("div.choices", others)],
    )


async def _adopt(tab: Tab, name: str) -> None:
    reply = await tab.workspace.chore(chore="adopt", name=name, units=tab.units)
    new_study(tab, PurePosixPath(name).stem, reply["text"], name)
    tab.say("The soils' values are placeholders. Replace them with your own, under Soils.")


def _within_study(tab: Tab, name: str) -> str:
    return os.path.relpath(name, PurePosixPath(tab.study.name).parent).replace(os.sep, "/")


def _is_named(tab: Tab, name: str) -> bool:
    return str(tab.workspace.folder.root / name) in tab.view.files


def _choice_of_use(tab: Tab, name: str, suffix: str) -> object:
    def use(change: Callable[[Table], tuple[Table, Path]]) -> None:
        table, path = change(tab.table)
        tab.edit(lambda _: table)
        tab.go(page_of(path), path)
        tab.dialog = None

    def as_new_study() -> None:
        tab.dialog, tab.units = None, "us" if tab.table.get("units") == "us" else "si"
        tab.in_background(f"Reading {name} …", _adopt(tab, name))

    uses = _uses(tab.table, _within_study(tab, name), suffix)
    choices = [controls.button(label, partial(use, change)) for label, change in uses]
    if suffix in (*OF_GEOMETRY, *SHEETS):
        choices.append(controls.button("The section of a new study", as_new_study))
    return dialogs.dialog(
        tab, f"What does {PurePosixPath(name).name} hold?", h("div.choices", choices)
    )


def _uses(table: Table, file: str, suffix: str) -> Iterator[Use]:
    def setting(*path: str) -> Callable[[Table], tuple[Table, Path]]:
        return lambda own: (tables.put(own, path, file), path)

    def section(own: Table) -> tuple[Table, Path]:
        overlays = [zone for _, zone in tables.tables_at(own, "zones") if "overlay" in zone]
        own = {key: value for key, value in own.items() if key not in ("layers", "zones")}
        return own | {"geometry": {"file": file}} | ({"zones": overlays} if overlays else {}), (
            "geometry",
        )

    def records(own: Table) -> tuple[Table, Path]:
        known = tables.at(own, path := ("earthquake", "records")) or []
        own = own if known else own | {"earthquake": {"model": "rigid"}}
        return tables.put(own, path, [*([known] if isinstance(known, str) else known), file]), path

    if suffix in (*SHEETS, *OF_SITES):
        for soil in tables.names_at(table, "materials")[:MOST_SOILS] or ["soil"]:
            reading = {"of": f"{soil}.cohesion", "file": file}
            yield f"Readings in {soil}", partial(tables.appended, path=("readings",), item=reading)
    if suffix in SHEETS:
        if "layers" in table:
            yield "The ground line", setting("geometry", "ground")
        yield "The water line", setting("water", "phreatic")
        yield "The soils, in place of those here", setting("materials")
    if suffix in (*SHEETS, ".vtu", ".vtk"):
        yield "Pore pressures", setting("water", "pore_pressure")
    if suffix in (*SHEETS, *RECORDS):
        yield "An earthquake record", records
    if suffix in (*OF_GEOMETRY, *SHEETS):
        yield "The whole section, in place of this one", section
