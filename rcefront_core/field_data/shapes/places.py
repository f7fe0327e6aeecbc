"""Places and dates: by latitude and longitude, or by x and y."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import TableError, quoted
from ...common.numerals import parse_number, short_text
from ..axes import TimeAxis, time_axis
from ..cautions import NO_FRONT, shows_no_front
from ..choices import OPTIONS, Choices
from ..guessing import looks_like_years, time_column
from ..labels import coded
from ..regression import position_on_time
from ..tables.numeric import read_numbers, rough_numbers
from ..tables.table import Table
from ..vocabulary import LENGTH, names_a_position, unit_in, words
from . import coordinates, ranges
from .base import Observed, Points, RecordMap, Series, Shape, labelled, unread, untimely
from .times_across import with_given_labels

_NAMES = {
    "lat": {"lat", "latitude", "decimallatitude", "breitengrad", "latitud"},
    "lon": {"lon", "long", "lng", "longitude", "decimallongitude", "längengrad", "longitud"},
    "x": {"x", "easting", "utmx", "xcoord"},
    "y": {"y", "northing", "utmy", "ycoord"},
}
_ROLES = {"lat": "the latitude", "lon": "the longitude", "x": "the x coordinate", "y": "the y coordinate"}
_MOST_DRAWN = 3000
_SUITS = {
    False: "Late records lie near the edge, as first arrivals do, so all records suit this table.",
    True: "Late records fill the range, as sightings do. All records then give too low a speed; the farthest at each "
    "time suits this table, or the area if the range is round.",
}


def _column(table: Table, role: str) -> str:
    utm = {"x": {"utm", "e"}, "y": {"utm", "n"}}.get(role)
    named = [n for n, name in enumerate(table.names) if words(name) & _NAMES[role] or words(name) - LENGTH == utm]
    found = [table.names[n] for n in named if table.sample(n)]
    return min(found, key=lambda name: ("decimal" not in name.lower(), len(words(name) - LENGTH)), default="")


def _coordinate_choices(table: Table, choices: Choices) -> tuple[str, str]:
    """The names of the two choices that give the places."""
    if (choices.lat or choices.lon) and (choices.x or choices.y):
        raise TableError("Give either lat and lon, or x and y.", "lat")
    planar = choices.x or choices.y or not (choices.lat or choices.lon or _column(table, "lat"))
    return ("x", "y") if planar else ("lat", "lon")


def _spans_years(values: Floats) -> bool:
    return looks_like_years(values) and bool(np.nanmax(values) - np.nanmin(values) >= 4)


def _given_origin(text: str, on_sphere: bool) -> tuple[float, float]:
    parts = next((found for mark in (";", ", ", ",", " ") if len(found := text.strip(" ()").split(mark)) == 2), [])
    try:
        first, second = (coordinates.degrees(part) if on_sphere else parse_number(part) for part in parts)
    except ValueError:
        first = second = math.nan
    if not (abs(first) <= (90 if on_sphere else 1e100) and abs(second) <= (360 if on_sphere else 1e100)):
        example = "LAT,LON such as 47.4,8.5" if on_sphere else "X,Y such as 40,90"
        raise TableError(f"origin = {quoted(text)} is not allowed: use {example}.", "origin")
    return first, second


class Places(Shape):
    """The shape of a table of records, each with a place and a date."""

    key, label = "places", "places and dates"

    def recognizes(self, table: Table, choices: Choices) -> bool:
        if any((choices.lat, choices.lon, choices.x, choices.y, choices.origin, choices.front != "auto")):
            return True
        pair = [_column(table, role) for role in _coordinate_choices(table, choices)]
        if choices.positions or choices.count or choices.kind != "auto" or not all(pair) or pair[0] == pair[1]:
            return False
        # A distance that is already worked out is the better position.
        others = (n for n, name in enumerate(table.names) if not words(name) & (_NAMES["x"] | _NAMES["y"]))
        measured = any(names_a_position(table.names[n]) and table.is_numeric(n) for n in others)
        return not measured or "decimal" in pair[0].lower()

    def completed(self, table: Table, choices: Choices) -> Choices:
        found: dict[str, Any] = {}
        for role in _coordinate_choices(table, choices):
            if not (name := getattr(choices, role) or _column(table, role)):
                raise TableError(f"No column is named like {_ROLES[role]}.", role)
            found[role] = table.named(name, role)
        if len(set(found.values())) < 2:
            raise TableError("The two coordinates must be different columns.", role)
        years = [n for n, name in enumerate(table.names) if name.casefold() == "year"]
        # In downloads the year is more complete than the date, which may also be a span.
        if years and not choices.time:
            known = rough_numbers(table, years[0])
            choices = replace(choices, time=table.names[years[0]] if _spans_years(known) else "")
        species = [
            name
            for n, name in enumerate(table.names)
            if name.casefold() in ("species", "taxon") and len(coded(table.sample(n))[1]) > 1
        ]
        time = time_column(table, choices, found.values())
        return with_given_labels(table, replace(choices, time=time, groups=choices.groups or (*species[:1],), **found))

    def observed(self, table: Table, choices: Choices) -> Observed:
        pair, notes = _coordinate_choices(table, choices), []
        names = [getattr(choices, role) for role in pair]
        rough = rough_numbers(table, table.find(choices.time, "time"))
        many_years = _spans_years(rough)
        axis = time_axis(table, choices, with_months=not many_years)
        unusable = untimely(table, choices, axis)
        if choices.lat:
            first, second = (coordinates.read_degrees(table.column(table.names.index(name))) for name in names)
            if np.mean(np.abs(first) > 90) > 0.1:
                raise TableError(f"{quoted(names[0])} goes beyond 90°, so it is no latitude in degrees.", "lat")
            first[~(np.abs(first) <= 90)], second[~(np.abs(second) <= 360)], unit = np.nan, np.nan, "km"
            if np.nanmedian(np.append(np.abs(first) + np.abs(second), 0)) > 15:
                unusable["at 0°, 0°, which stands for an unknown place"] = (first == 0) & (second == 0)
        else:
            (first, unit), (second, _) = (read_numbers(table, table.names.index(n), choices.decimal) for n in names)
            unit = unit or unit_in(names[0])
            if not (unit or (np.abs(first) > 180).any() or (np.abs(second) > 90).any()):
                notes.append("x and y were read as lengths. If they are degrees, choose them as lon and lat.")
        unusable |= unread(table, names[0], first, "place") | unread(table, names[1], second, "second coordinate")
        roles = {choices.time: "the time", **{name: _ROLES[role] for name, role in zip(names, pair, strict=True)}}
        series = Series("Distance", unit, unusable, lambda rows: _points(axis, rows, first, second, choices, unit))
        return Observed(
            axis, labelled("Radius" if choices.front == "area" else "Distance", unit), [series], roles, notes
        )


def _around_origin(time: Floats, first: Floats, second: Floats, choices: Choices) -> tuple[Floats, str]:
    """Returns the places east and north of the origin, and a sentence that says where the origin is."""
    earliest = time == time.min()
    if choices.origin:
        origin, source = _given_origin(choices.origin, bool(choices.lat)), "as given"
    else:
        starts = first[earliest], second[earliest]
        origin = coordinates.centre(*starts) if choices.lat else (float(starts[0].mean()), float(starts[1].mean()))
        source = (
            "the earliest record" if earliest.sum() == 1 else f"the centre of the {earliest.sum()} earliest records"
        )
    places = coordinates.projected(first, second, origin) if choices.lat else (first - origin[0], second - origin[1])
    return np.column_stack(places), f"The origin is {source}: {short_text(origin[0], 6)}, {short_text(origin[1], 6)}."


def _points(axis: TimeAxis, rows: Ints, first: Floats, second: Floats, choices: Choices, unit: str) -> Points:
    time = axis.values[rows]
    if time.size < 3:
        return Points(time, time)
    places, origin = _around_origin(time, first[rows], second[rows], choices)
    distance, (by_period, pooled) = np.hypot(*places.T), ranges.periods(time, axis.unit == "yr")
    true_in_area = places * coordinates.equal_area_factor(distance)[:, None] if choices.lat else places
    by_rule = {
        "all": Points(time, distance, sectors=ranges.sectors_of(places)),
        "farthest": ranges.farthest(time, distance, by_period),
        "area": ranges.range_radius(time, true_in_area, by_period),
    }
    # The hull of any records grows as they pile up, so the area alone cannot show that there is a front.
    outermost = by_rule["farthest"]
    if choices.front != "all" and outermost.time.size >= 3:
        line = position_on_time(outermost.time, outermost.position)
        if shows_no_front(outermost.time, outermost.position, line):
            raise TableError(NO_FRONT)
    arrivals = re.search("first|arriv", choices.time.lower())
    filled = not arrivals and ranges.fills_its_range(time, distance, by_period)
    if filled and choices.front == "auto":
        raise TableError(_SUITS[filled], "front", ["farthest", "area", "all"])
    rule = "all" if choices.front == "auto" else choices.front
    some = slice(None, None, -(-time.size // _MOST_DRAWN))
    directions = ranges.speed_by_direction(time, places, distance, by_period, rule)
    picture = RecordMap(places[some, 0].copy(), places[some, 1].copy(), time[some].copy(), unit, directions)
    suits = "The times are named as first arrivals, so all records suit this table." if arrivals else _SUITS[filled]
    note = " ".join(filter(None, [origin, f"Fitted: {OPTIONS['front'][rule].lower()}.", suits, pooled]))
    return replace(by_rule[rule], picture=picture, by_rule=by_rule, note=note)
