#!/usr/bin/env python3
"""Derives a geography for the energy balance model from Natural Earth's land polygons (public domain).

    npm install world-atlas@2.0.2
    scripts/derive-geography.py node_modules/world-atlas/land-110m.json > src/Stepwell.Climate/EnergyBalance/earth.dat

A second argument gives another number of rows. A grid point is land if at least half of its cell is.
Natural Earth's land has no ice, so that is placed by rule and not from observations: snow on Greenland and on
land south of 60 S; sea ice on all sea north of 73 N and south of 60 S.
"""
import bisect
import itertools
import json
import sys

LAND, SEA_ICE, SNOW, OCEAN = "1", "2", "3", "5"
ANTARCTIC, ARCTIC = -60, 73
INSIDE_GREENLAND = (-40, 72)
SAMPLES = 5


def read_rings(path):
    """The outlines of land and lakes in a TopoJSON file, as lists of (longitude, latitude)."""
    with open(path, encoding="utf-8") as file:
        topology = json.load(file)
    (x_scale, y_scale), (x_shift, y_shift) = topology["transform"]["scale"], topology["transform"]["translate"]

    def arc(index):
        points = itertools.accumulate(topology["arcs"][max(index, ~index)], lambda a, b: (a[0] + b[0], a[1] + b[1]))
        degrees = [(x * x_scale + x_shift, y * y_scale + y_shift) for x, y in points]
        return degrees if index >= 0 else degrees[::-1]

    polygons = topology["objects"]["land"]["geometries"][0]["arcs"]
    return [unwrap([point for index in ring for point in arc(index)]) for polygon in polygons for ring in polygon]


def unwrap(ring):
    """Lets a ring run on across 180 degrees, and closes one that goes round the globe through the South Pole."""
    points = [ring[0]]
    for x, y in ring[1:]:
        points.append((x + 360 * round((points[-1][0] - x) / 360), y))
    (first, _), (last, _) = points[0], points[-1]
    return points + [(last, -91), (first, -91), points[0]] if abs(last - first) > 180 else points


def inside(rings, latitude):
    """A test of longitudes along one parallel, by the number of outlines to their west."""
    crossings = sorted(
        x0 + (x1 - x0) * (latitude - y0) / (y1 - y0)
        for ring in rings
        for (x0, y0), (x1, y1) in zip(ring, ring[1:])
        if (y0 > latitude) != (y1 > latitude))
    return lambda longitude: sum(bisect.bisect(crossings, longitude + turn) for turn in (-360, 0, 360)) % 2 == 1


def shares(rings, latitude, spacing):
    """For each cell of a row, the share of it that lies inside the rings."""
    offsets = [spacing * ((k + 0.5) / SAMPLES - 0.5) for k in range(SAMPLES)]
    parallels = [inside(rings, max(-90, latitude + offset)) for offset in offsets]
    return [
        sum(test(-180 + column * spacing + offset) for test in parallels for offset in offsets) / SAMPLES**2
        for column in range(round(360 / spacing))]


def surface(latitude, land, greenland):
    if land >= 0.5:
        return SNOW if latitude < ANTARCTIC or greenland > land / 2 else LAND
    return OCEAN if ANTARCTIC <= latitude <= ARCTIC else SEA_ICE


def main(path, rows="65"):
    rings = read_rings(path)
    greenland = [ring for ring in rings if inside([ring], INSIDE_GREENLAND[1])(INSIDE_GREENLAND[0])]
    spacing = 180 / (int(rows) - 1)
    for row in range(int(rows)):
        latitude = 90 - row * spacing
        cells = zip(shares(rings, latitude, spacing), shares(greenland, latitude, spacing))
        codes = [surface(latitude, *cell) for cell in cells]
        is_pole = row in (0, int(rows) - 1)
        print(max(codes, key=codes.count) * len(codes) if is_pole else "".join(codes))


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else sys.exit(__doc__)
