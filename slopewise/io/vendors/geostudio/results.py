"""What GeoStudio stores in an analysis's folder: its critical surface, and its pore pressures."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

import numpy as np

from slopewise.arrays import Floats
from slopewise.errors import InputError
from slopewise.io.limits import MAX_POINT_VALUES, require_within
from slopewise.io.vendors.analysis import Stored, Table, number
from slopewise.io.vendors.archive import Archive

SOLVERS = {
    "Ordinary": "ordinary",
    "Bishop": "bishop",
    "Janbu": "janbu",
    "Spencer": "spencer",
    "Morgenstern-Price": "morgenstern-price",
    "GLE": "morgenstern-price",
    "Corps of Engineers #1": "corps",
    "Lowe-Karafiath": "lowe-karafiath",
}
FIRST_ERROR_CODE = 979
_PLY_TYPES = {"uchar": "u1", "char": "i1", "ushort": "<u2", "short": "<i2", "uint": "<u4"}
_PLY_TYPES |= {"int": "<i4", "float": "<f4", "double": "<f8"}


def critical_surface(archive: Archive, folder: str, method: str) -> list[Stored]:
    """Nothing, if that step is not solved."""
    if f"{folder}/slip_surface.csv" not in archive:
        return []
    rows = (row for row in _rows(archive, f"{folder}/slip_surface.csv") if row.get("SlipFOS"))
    solved = (row for row in rows if 0 < float(row["SlipFOS"]) < FIRST_ERROR_CODE)
    if not (best := min(solved, key=lambda row: float(row["SlipFOS"]), default=None)):
        return []
    files = (f"{folder}/{kind}_{best['SlipNum']}.csv" for kind in ("slice", "column"))
    file = next((each for each in files if each in archive), None)
    surface = _surface(best, list(_rows(archive, file))) if file else {}
    return [Stored(SOLVERS.get(method), method, float(best["SlipFOS"]), surface)]


def _surface(slip: dict[str, str], slices: Sequence[dict[str, str]]) -> Table:
    """The stored centre may be only the axis of moments, so the slices' bases decide."""
    bottom = "YBot" if "YBotLeft" in slices[0] else "YBackBot"
    ends = [(slices[0], "Left"), *((each, "Right") for each in slices)]
    points = np.array(
        [[number(s[f"{key}{side}"], key) for key in ("X", bottom)] for s, side in ends]
    )
    radius = slip.get("SlipRadius") or slip.get("SlipRadiusX")
    if radius and slip.get("SlipCenterX"):
        circle = [number(x, "A centre") for x in (slip["SlipCenterX"], slip["SlipCenterY"], radius)]
        if np.abs(np.hypot(*(points - circle[:2]).T) - circle[2]).max() < 1e-4 * np.ptp(
            points[:, 0]
        ):
            return {"circle": circle}
    fitted = _circle_through(points)
    return {"circle": fitted} if fitted else {"surface": points.tolist()}


def _circle_through(points: Floats) -> list[float] | None:
    own = points - (middle := points.mean(axis=0))
    terms = np.column_stack([2 * own, np.ones(len(own))])
    (x, y, rest), *_ = np.linalg.lstsq(terms, (own**2).sum(axis=1))
    radius, size = np.sqrt(abs(rest + x * x + y * y)), np.ptp(own[:, 0])
    fits = np.abs(np.hypot(*(own - [x, y]).T) - radius).max() < 1e-5 * size and len(own) > 5
    return (
        [*(middle + np.array([x, y])).tolist(), float(radius)]
        if fits and radius < 1e3 * size
        else None
    )


def pore_pressures(archive: Archive, folder: str, nodes: Floats) -> Floats:
    """Rows of x, y and the pressure. Nodes that the analysis does not use have none."""
    rows = (row for row in _rows(archive, f"{folder}/node.csv") if row["PoreWaterPressure"])
    found = np.array([(row["Node"], row["PoreWaterPressure"]) for row in rows], dtype=float)
    if not len(found) or not 1 <= found[:, 0].min() <= found[:, 0].max() <= len(nodes):
        raise InputError("Its pore pressures are not those of its mesh. Solve it again.")
    return np.column_stack([nodes[found[:, 0].astype(int) - 1], found[:, 1]])


def mesh_nodes(content: bytes) -> Floats:
    """x and y, from a binary PLY file. Its header says what comes before them."""
    header, _, body = content.partition(b"end_header")
    body = re.sub(rb"\A\r?\n", b"", body)
    if b"binary_little_endian" not in header:
        raise InputError("Its Mesh.ply is not in the form that is known.")
    offset = 0
    for block in header.decode("ascii", "replace").split("\nelement ")[1:]:
        (name, count), *properties = filter(None, map(str.split, block.split("\n")))
        kind = np.dtype([(each[-1], _PLY_TYPES[each[1]]) for each in properties])
        if name == "node":
            require_within(int(count), MAX_POINT_VALUES, "nodes", "Coarsen the mesh.")
            nodes = np.frombuffer(body, kind, int(count), offset)
            return np.column_stack([nodes["x"], nodes["y"]])
        offset += int(count) * kind.itemsize
    raise InputError("Its Mesh.ply has no nodes.")


def _rows(archive: Archive, name: str) -> Iterator[dict[str, str]]:
    try:
        yield from csv.DictReader(io.StringIO(archive.text(name)))
    except csv.Error as error:
        raise InputError(f"{name[:120]} is not a valid table: {error}.") from None
