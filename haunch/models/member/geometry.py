"""From a shape and its plates, or from stations, to the walls' mid-lines."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from haunch.models.common import shear_modulus
from haunch.models.declaration import Inputs
from haunch.models.member.general_form import FLANGE_KEYS
from haunch.models.member.outputs import PLATES_OVERLAP, UNSYMMETRIC_STEP
from haunch.models.schemas import filled
from haunch.models.status import Reason
from haunch_solver.arrays import Array, Mask
from haunch_solver.member import Members

Station = dict[str, Any]


def build_members(inputs: Inputs, chosen: Mapping[str, str]) -> tuple[Members, dict[Reason, Mask]]:
    """The members, not yet held or loaded, and the cases that cannot be built."""
    stations = _completed(filled(inputs, "stations") or _short_form(inputs, chosen))
    overlap = np.zeros(inputs["tolerance"].size, np.bool_)
    shape = None if "points" in stations[0] else stations[0]["shape"]
    if shape is None:
        count = len(stations[0]["points"]) - 1
        walls = [(i, j) for i, j in filled(inputs, "walls") or ((n, n + 1) for n in range(count))]
        for each in stations:
            if not isinstance(each["thickness"], list):
                each["thickness"] = [each["thickness"]] * count
    else:
        for each in stations:
            overlap |= _overlap(each)
            each["points"], each["thickness"], walls = _outline(each)
    members = Members(
        x=np.array([each["x"] for each in stations]).T,
        points=np.moveaxis(np.array([each["points"] for each in stations]), -1, 0),
        thickness=np.moveaxis(np.array([each["thickness"] for each in stations]), -1, 0),
        walls=walls,
        youngs_modulus=inputs["youngs_modulus"],
        shear_modulus=shear_modulus(inputs),
        density=inputs["density"],
        plate_terms=chosen["plate_terms"] == "true",
    )
    if "alignment" in chosen:
        members = _aligned(members, chosen["alignment"])
    if "slenderness" in inputs:
        start = members.section(members.x[:, :1])
        length = inputs["slenderness"][:, None] * np.sqrt(start.least_inertia / start.area)
        members = replace(members, x=members.x * length)
    # Across a step, only symmetry says which warping displacements match.
    steps = (np.diff(members.x) == 0) & np.diff(members.points, axis=1).any(axis=(2, 3))
    is_symmetric = shape in ("I", "tee")
    return members, {
        PLATES_OVERLAP: overlap,
        UNSYMMETRIC_STEP: steps.any(axis=1) & (not is_symmetric),
    }


def _short_form(inputs: Inputs, chosen: Mapping[str, str]) -> list[Station]:
    """With `slenderness`, the length is 1 for now."""
    one = np.ones(inputs["tolerance"].size)
    length = inputs.get("length", one)
    top_thickness = inputs["flange_thickness"]
    bottom_thickness = inputs.get("bottom_flange_thickness", top_thickness)
    if "web_depth" in inputs:
        has_bottom = chosen["shape"] not in ("angle", "tee")
        depth, beyond = inputs["web_depth"], (top_thickness + has_bottom * bottom_thickness) / 2
    else:
        depth, beyond = inputs["midline_depth"], 0 * one

    def station(position: Any, is_tapered: bool) -> Station:
        ratio, flange_ratio = (
            inputs[name] if is_tapered else one for name in ("taper_ratio", "flange_taper_ratio")
        )
        return {
            "x": position * length,
            "shape": chosen["shape"],
            "midline_depth": ratio * depth + beyond,
            "web_thickness": inputs["web_thickness"],
            "top_width": flange_ratio * inputs["flange_width"],
            "top_thickness": top_thickness,
            "bottom_width": flange_ratio
            * inputs.get("bottom_flange_width", inputs["flange_width"]),
            "bottom_thickness": bottom_thickness,
        }

    if chosen["profile"] == "double":
        return [station(0, False), station(0.5, True), station(1, False)]
    bend = [station(1 - inputs["haunch_ratio"], False)] if chosen["profile"] == "haunched" else []
    return [station(0, False), *bend, station(1, True)]


def _completed(stations: list[Station]) -> list[Station]:
    """Each takes what it leaves out from the one before."""
    completed: list[Station] = [{"shape": "I"}]
    for station in stations:
        flanges = {key: station[both] for key, both in FLANGE_KEYS.items() if both in station}
        completed.append(completed[-1] | flanges | station)
    return completed[1:]


def _overlap(station: Station) -> Mask:
    sides = ("top",) if station["shape"] in ("angle", "tee") else ("top", "bottom")
    web = station["web_thickness"] / (1 if station["shape"] in ("I", "tee") else 2)
    flanges = sum(station[f"{side}_thickness"] for side in sides) / 2
    too_narrow = np.any([station[f"{side}_width"] <= web for side in sides], axis=0)
    return np.asarray(too_narrow | (station["midline_depth"] <= flanges))


def _outline(station: Station) -> tuple[list[list[Array]], list[Array], list[tuple[int, int]]]:
    """The web lies at y = 0. Flanges to one side go towards +y, but for the bottom one of a Z."""
    shape, depth = station["shape"], station["midline_depth"]
    top = station.get("top_level", depth / 2)
    levels, web = {"top": top, "bottom": top - depth}, np.zeros_like(depth)
    points, thickness = [[web, levels["top"]], [web, levels["bottom"]]], [station["web_thickness"]]
    walls = [(0, 1)]
    reaches = {
        "I": ((-0.5, 0.5), (-0.5, 0.5)),
        "tee": ((-0.5, 0.5), ()),
        "channel": ((1,), (1,)),
        "Z": ((1,), (-1,)),
        "angle": ((1,), ()),
    }[shape]
    for root, side in enumerate(levels):
        for reach in reaches[root]:
            walls.append((root, len(points)))
            points.append([reach * station[f"{side}_width"], levels[side]])
            thickness.append(station[f"{side}_thickness"])
    return points, thickness, walls


def _aligned(members: Members, alignment: str) -> Members:
    """Every station is moved to agree with the first."""
    heights = members.points[..., 1]
    top, bottom = heights.max(axis=2), heights.min(axis=2)
    marks = np.zeros((*top.shape, 2))
    if alignment == "centroid":
        marks[...] = np.stack(members.station_sections().centroid, axis=2)
    else:
        marks[..., 1] = {"top": top, "bottom": bottom, "symmetric": (top + bottom) / 2}[alignment]
    return replace(members, points=members.points - (marks - marks[:, :1])[:, :, None])
