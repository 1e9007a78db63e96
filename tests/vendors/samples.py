"""One small slope in each vendor's format, as those programs lay their files out."""

import json
import struct
import zipfile

OUTLINE = [[0, 0], [40, 0], [40, 5], [25, 5], [15, 12], [0, 12]]
LINE = [[0, 9], [25, 5], [40, 5]]
CIRCLE = [23.0, 17.0, 13.5]
ENDS = [10.46, 12, 29.18, 5]
STUDY = {
    "direction": "right",
    "materials": {"clay": {"unit_weight": 19, "cohesion": 12, "friction_angle": 24}},
    "zones": [{"material": "clay", "polygon": OUTLINE}],
    "water": {"phreatic": LINE},
}


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, json.dumps(content) if isinstance(content, dict) else content)
    return path


def slide2(factor=1.0, name="clay", **sections):
    points = [*OUTLINE, LINE[0]]
    parts = {
        "model description": "methods: 6|units: metric|seismic: 0|water: hu|gammaw: 9.81"
        "|direction: left to right",
        "material types": "soil1 = type: 0 water: 1 wtable: 1 c: 12 phi: 24 uw: 19 hutype: 0",
        "anchor types": "anchor1 = type: 1 fa: 0 sp: 2 cap: 100",
        "vertices": "|".join(f"{n} x: {x}  y: {y}" for n, (x, y) in enumerate(points, 1)),
        "cells": "|".join(
            f"{n}  vertices: [1,{n + 1},{n + 2}] material: soil1" for n in range(1, 5)
        ),
        "water table": "vertices: [7,4,3]",
        "piezos": "",
        "slope limits": "x1: 0 y1: 12 x2: 40 y2: 5",
        "material properties": f"{name}    red: 255  green: 255",
    } | {key.replace("_", " "): value for key, value in sections.items()}
    model = "".join(f"{k}:\r\n  " + v.replace("|", "\r\n  ") + "\r\n\r\n" for k, v in parts.items())
    row = " ".join(map(str, [*CIRCLE, *ENDS, factor]))
    results = f"* Global Minimum FS (xc,yc,r,x1,y1,x2,y2,fs,name)\r\n{row} bishop simplified\r\n"
    return {"slope.sli": model, "slope.s01": results}


def geostudio_xml(cohesion=12, name="clay", extra="", water="PiezoSurface", outline=OUTLINE):
    points = "".join(f'<Point ID="{n}" X="{x}" Y="{y}"/>' for n, (x, y) in enumerate(outline, 1))
    data = "".join(f'<DataPoint Number="{n}" X="{x}" Y="{y}"/>' for n, (x, y) in enumerate(LINE, 1))
    ids = ",".join(str(n + 1) for n in range(len(outline)))

    def each(kind, key, inside):
        both = ((1, "Wet", water, extra), (2, "Dry", "None", ""))
        rows = (f"<{kind}><{key}>{n}</{key}>{inside(*rest)}</{kind}>" for n, *rest in both)
        return "".join(rows)

    analyses = each(
        "Analysis",
        "ID",
        lambda n, *_: f"<Name>{n}</Name><Kind>SLOPE/W</Kind><Method>Bishop</Method>",
    )
    uses = '<GeometryUsesMaterial ID="Regions-1" Entry="1"/>'
    contexts = each(
        "Context", "AnalysisID", lambda *_: f"<GeometryUsesMaterials>{uses}</GeometryUsesMaterials>"
    )
    piezometric = f"""<DataPoints>{data}</DataPoints><PiezometricSurfaces><PiezometricSurface>
        <ID>1</ID><DataPoints><DataPoint>1</DataPoint><DataPoint>2</DataPoint>
        <DataPoint>3</DataPoint></DataPoints></PiezometricSurface></PiezometricSurfaces>
        <MaterialUsesPiezs><MaterialUsesPiez ID="1" UsesID="1"/></MaterialUsesPiezs>"""
    stability = each(
        "StabilityItem", "AnalysisID", lambda _, __, own: f"<Entry>{piezometric}{own}</Entry>"
    )
    waters = each(
        "WaterItem",
        "AnalysisID",
        lambda _, option, __: (
            f"<Entry><ResultInputInfo><Option>{option}</Option>"
            "</ResultInputInfo><UnitWaterWeight>9.81</UnitWaterWeight></Entry>"
        ),
    )
    return f"""<GSIData Version="11.05"><Analyses>{analyses}</Analyses>
        <Contexts>{contexts}</Contexts><Geometries><Geometry><Points>{points}</Points><Regions>
        <Region><ID>1</ID><PointIDs>{ids}</PointIDs></Region></Regions></Geometry></Geometries>
        <Materials><Material><ID>1</ID><Name>{name}</Name><SlopeModel>MohrCoulomb</SlopeModel>
        <StressStrain><UnitWeight>19</UnitWeight><CohesionPrime>{cohesion}</CohesionPrime>
        <PhiPrime>24</PhiPrime></StressStrain></Material></Materials>
        <StabilityItems>{stability}</StabilityItems><WaterItems>{waters}</WaterItems></GSIData>"""


def geostudio(factor=1.0, **changes):
    xc, yc, radius = CIRCLE
    x = [11 + 2 * n for n in range(10)]
    y = [yc - (radius**2 - (each - xc) ** 2) ** 0.5 for each in x]
    slices = "".join(f"{x[i]},{x[i + 1]},{y[i]},{y[i + 1]}\n" for i in range(9))
    nodes = [(a, b) for a in range(0, 45, 5) for b in (0, 6, 12)]
    header = "ply\nformat binary_little_endian 1.0\nelement version 1\nproperty ushort major\n"
    header += f"element node {len(nodes)}\nproperty double x\nproperty double y\nend_header\n"
    heads = (9.81 * (max(9 - 0.16 * a, 5) - b) for a, b in nodes)
    return {
        "slope.xml": geostudio_xml(**changes),
        "Wet/slope.xml": geostudio_xml(**changes),
        "Wet/Mesh.ply": header.encode() + b"\1\0" + b"".join(struct.pack("<dd", *p) for p in nodes),
        "Wet/001/node.csv": "Node,PoreWaterPressure\n"
        + "".join(f"{n},{u}\n" for n, u in enumerate(heads, 1)),
        "Wet/001/slip_surface.csv": "SlipNum,SlipFOS,SlipCenterX,SlipCenterY,SlipRadius\n"
        f"1,994,0,0,1\n2,{factor},{xc},{yc},{radius}\n",
        "Wet/001/slice_2.csv": f"XLeft,XRight,YBotLeft,YBotRight\n{slices}",
    }


def _points(line):
    return [{"X": x, "Z": y} for x, y in line]


def dstability(factor=1.0, name="clay", is_old=False, model="MohrCoulombAdvanced", outline=OUTLINE):
    """The water rises from a first stage, which is dry, to a second."""
    drained = {"Cohesion": 12, "FrictionAngle": 24, "Dilatancy": 24}
    clay = {"ShearStrengthRatio": 0.3, "StrengthIncreaseExponent": 0.8}
    soil = {"Id": "1", "Name": name}
    for side in ("Above", "Below"):
        soil[f"VolumetricWeight{side}PhreaticLevel"] = 19
        soil[f"ShearStrengthModelType{side}PhreaticLevel"] = "CPhi" if is_old else model
    soil |= drained if is_old else {f"{model}ShearStrengthModel": drained | clay}
    shared = {"GeometryId": "2", "SoilLayersId": "4"}
    stages = [
        {"Label": "Dry", "StateId": "8", **shared},
        {"Label": "Wet", "WaternetId": "5", **shared},
    ]
    calculation = {"Label": "Bishop", "CalculationSettingsId": "6", "ResultId": "7"}
    state = {"LayerId": "3", "Point": {"X": 5, "Z": 5}, "Stress": {"StateType": "Pop", "Pop": 20}}
    members = {
        "soils.json": {"Soils": [soil]},
        "geometries/geometry.json": {
            "Id": "2",
            "Layers": [{"Id": "3", "Points": _points(outline)}],
        },
        "soillayers/soillayers.json": {"Id": "4", "SoilLayers": [{"LayerId": "3", "SoilId": "1"}]},
        "states/states.json": {"Id": "8", "StatePoints": [state]},
        "waternets\\waternets.json": {
            "Id": "5",
            "PhreaticLineId": "9",
            "HeadLines": [{"Id": "9", "Points": _points(LINE)}],
        },
        "calculationsettings/calculationsettings.json": {"Id": "6", "AnalysisType": "Bishop"},
        "results/bishop/bishopresult.json": {
            "Id": "7",
            "FactorOfSafety": factor,
            "Circle": {"Center": {"X": CIRCLE[0], "Z": CIRCLE[1]}, "Radius": CIRCLE[2]},
            "Points": _points([ENDS[:2], ENDS[2:]]),
            "Slices": [{"TopLeft": {"X": ENDS[0], "Z": ENDS[1]}}],
        },
    }
    if is_old:
        first = stages[0] | {"CalculationSettingsId": "6"}
        return members | {
            "stages/stage.json": first,
            "stages/stage_1.json": calculation | stages[1],
        }
    scenario = {"Label": "Flood", "Stages": stages, "Calculations": [calculation]}
    return members | {"scenarios/scenario.json": scenario}
