"""The dimensions of a cross-flow tray, and the areas and lengths that follow from them."""

from __future__ import annotations

import dataclasses
import functools
import math
from dataclasses import dataclass
from functools import cached_property

from thermo_adapters.errors import InputError, choose

TRAY_KINDS = ("sieve", "valve")


@dataclass(frozen=True)
class TrayGeometry:
    """One tray. Its arguments are those of `unitops.DistillationTray`, as plain numbers in SI.

    >>> tray = TrayGeometry(diameter=1.0, downcomer_area_fraction=0.1)
    >>> round(tray.total_weir_length, 3), round(tray.flow_path, 3)
    (0.727, 0.687)
    """

    diameter: float
    spacing: float = 0.6
    weir_height: float = 0.05
    weir_length: float | None = None
    """Of all passes together. None takes it from the downcomers' chords."""
    hole_diameter: float = 0.0127
    """Of a sieve tray."""
    hole_area_fraction: float = 0.1
    """Of the active area. For a valve tray, the holes under the valves."""
    downcomer_area_fraction: float = 0.1
    """The area that takes the liquid down from one tray, over the tower's."""
    passes: int = 1
    kind: str = "sieve"
    deck_thickness: float = 0.002
    downcomer_clearance: float | None = None
    """None is 10 mm less than the weir height, and at least 25 mm."""
    flow_path_length: float | None = None
    """Of one pass. None takes it from the weirs."""
    valve_thickness: float = 0.0015
    valve_density: float = 7900.0
    valve_lift: float = 0.0127

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", choose("kind of tray", self.kind, TRAY_KINDS, "kind"))
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if field.name != "kind" and value is not None and not 0 < value < math.inf:
                raise InputError(f"must be positive, but is {value}.", field.name)
        if self.passes not in (1, 2, 3, 4):
            raise InputError(f"must be 1, 2, 3 or 4, but is {self.passes}.", "passes")
        for key, limit, words in (
            ("hole_area_fraction", 0.9, "holes that touch"),
            ("downcomer_area_fraction", 0.5, "no active area"),
            ("weir_height", self.spacing, "the tray spacing"),
            ("hole_diameter", self.diameter, "the diameter"),
            ("weir_length", self.passes * self.diameter, "the diameter, for each pass"),
            ("flow_path_length", self.diameter / self.passes, "the diameter over the passes"),
            ("downcomer_clearance", self.spacing, "the tray spacing"),
        ):
            value = getattr(self, key)
            if value is not None and value >= limit:
                unit = "" if key.endswith("fraction") else " m"
                raise InputError(f"must be less than {limit:g}{unit} ({words}), but is {value:g}{unit}.", key)

    @cached_property
    def tower_area(self) -> float:
        """m2."""
        return math.pi / 4 * self.diameter**2

    @cached_property
    def downcomer_area(self) -> float:
        """The area that takes the liquid down from one tray, m2."""
        return self.downcomer_area_fraction * self.tower_area

    @cached_property
    def net_area(self) -> float:
        """The area open to vapour between trays, m2."""
        return self.tower_area - self.downcomer_area

    @cached_property
    def active_area(self) -> float:
        """The bubbling area, m2."""
        return self.tower_area - 2 * self.downcomer_area

    @cached_property
    def hole_area(self) -> float:
        """m2."""
        return self.hole_area_fraction * self.active_area

    @cached_property
    def jet_diameter(self) -> float:
        """The thickness of the vapour jets, m: the hole of a sieve tray, or the gap under an open valve."""
        return self.hole_diameter if self.kind == "sieve" else self.valve_lift

    @cached_property
    def hole_pitch(self) -> float:
        """The distance between jets on a triangular pattern, m."""
        return self.jet_diameter * math.sqrt(0.9069 / self.hole_area_fraction)

    @cached_property
    def total_weir_length(self) -> float:
        """The outlet weirs of all passes, m. For several passes, the mean of the two alternating trays."""
        return self.weir_length or self.diameter * pass_layout(self.downcomer_area_fraction, self.passes)[0]

    @cached_property
    def flow_path(self) -> float:
        """The distance that the liquid travels across one pass, m."""
        if self.flow_path_length is not None:
            return self.flow_path_length
        if self.weir_length is not None and self.passes == 1:
            return math.sqrt(self.diameter**2 - self.weir_length**2)
        return self.diameter * pass_layout(self.downcomer_area_fraction, self.passes)[1]

    @cached_property
    def flow_width(self) -> float:
        """The mean width of the liquid stream, all passes together, m."""
        if self.passes == 1:
            return (self.diameter + self.total_weir_length) / 2
        return self.active_area / self.flow_path

    @cached_property
    def apron_area(self) -> float:
        """The narrowest opening that the liquid passes on its way out of the downcomer, m2."""
        clearance = self.downcomer_clearance or max(self.weir_height - 0.01, 0.025)
        return min(clearance * self.total_weir_length, self.downcomer_area)


@functools.lru_cache(maxsize=64)
def pass_layout(downcomer_fraction: float, passes: int) -> tuple[float, float]:
    """Total weir length and mean flow path, in diameters, of passes that have equal active areas."""
    weirs = paths = 0.0
    for index in range(int(passes)):
        # Each pass owns an equal slice of the circle, with its share of downcomer at both ends.
        start = _angle((index + downcomer_fraction) / passes)
        end = _angle((index + 1 - downcomer_fraction) / passes)
        weirs += (math.sin(start) + math.sin(end)) / 2
        paths += (math.cos(start) - math.cos(end)) / 2
    return weirs, paths / passes


def _angle(area_fraction: float) -> float:
    """Half the angle at the centre of the chord that cuts this fraction off a circle."""
    if area_fraction > 0.5:
        return math.pi - _angle(1 - area_fraction)
    # Newton's method, from the angle of a thin segment.
    angle: float = (1.5 * math.pi * area_fraction) ** (1 / 3)
    for _ in range(5 if angle > 1e-3 else 0):
        angle -= (angle - math.sin(2 * angle) / 2 - math.pi * area_fraction) / (2 * math.sin(angle) ** 2)
    return angle
