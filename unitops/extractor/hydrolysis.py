"""Hiraoka's batch measurement of kLa: drops of ester dissolve into alkali, which hydrolyses the ester."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Annotated, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import INVALID, LARGE, Caution
from thermo_adapters.errors import InputError, SolveError, choose, located
from thermo_adapters.units_of_measure.quantities import to_si
from unitops.correlations.base import Notes
from unitops.correlations.drop_size import HIRAOKA_HOLDUP
from unitops.correlations.drop_transfer import hiraoka_initial_holdup, hiraoka_interface_concentration
from unitops.description import Description, Diffusivity, Measured, Positive
from unitops.field_types import Float, Keywords, Takes
from unitops.result import Figures, output

if TYPE_CHECKING:
    from unitops.plots.chart import Plot

Concentration = Annotated[Float, Measured("mol/m^3", above=0)]


class Ester(Description):
    """An ester's constants.

    Parameters
    ----------
    solubility, molarity : mol/m3, in water and of the pure liquid.
    rate_constant : of its hydrolysis by alkali, m3/(mol s).
    exponent : n in Hiraoka's Eq. 11, by which toluene lowers the solubility (1).
    diffusivity : in water, m2/s, where it is known.
    """

    solubility: Concentration
    molarity: Concentration
    rate_constant: Annotated[Float, Measured("m^3/(mol*s)", above=0)]
    exponent: Positive = 1.0
    diffusivity: Diffusivity | None = None


class _EsterEntry(NamedTuple):
    constants: dict[str, float]
    tensions: tuple[float, ...]


_TOLUENE_FRACTIONS = (0.0, 0.1, 0.3, 0.5)
_KEYS = ("solubility", "molarity", "rate_constant", "exponent", "diffusivity")
# Hiraoka et al. (1990), Table 2, at 30 C. It lacks the molarities, which are estimates: the CRC Handbook's
# densities at room temperature, less 0.1 % for each kelvin.
_TABLE = {
    "n-amyl acetate": _EsterEntry(
        dict(zip(_KEYS, (13.5, 6660.0, 1.13e-4, 1.18, 8.75e-10), strict=True)),
        (15.31e-3, 15.98e-3, 18.49e-3, 21.69e-3),
    ),
    "n-hexyl acetate": _EsterEntry(
        dict(zip(_KEYS, (3.9, 5990.0, 0.97e-4, 1.27, 8.13e-10), strict=True)),
        (14.77e-3, 15.69e-3, 18.30e-3, 21.59e-3),
    ),
}
_SEARCHED = np.log(np.logspace(-4, 5, 10))
"""ln K, where K = kLa / (k2 C_B0): from far too slow to measure, to wholly limited by the reaction."""


@dataclass(frozen=True, kw_only=True, eq=False)
class HydrolysisCourse(Figures):
    """A batch against time. Concentrations are per volume of water."""

    times: Array = output("s")
    """Since the alkali was added."""
    alkali: Array = output("mol/m^3")
    """What is left."""
    dissolved_ester: Array = output("mol/m^3")
    """In the water."""
    conversion: Array = output()
    """Of all the ester added."""
    holdup: Array = output()
    """The drops' volume per volume of water."""

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.contactors import hydrolysis_plots

        return hydrolysis_plots(self.times, self.alkali, self.dissolved_ester)


@dataclass(frozen=True, kw_only=True, eq=False)
class KlaFit(Figures):
    """The initial kLa that best explains a measured alkali curve."""

    kla: float = output("1/s")
    """At time zero."""
    interval: tuple[float, float] = output("1/s")
    """The confidence interval. An end that the data do not fix is zero or infinity."""
    confidence: float = output()
    """The level of `interval`, such as 0.95."""
    residual: float = output("mol/m^3")
    """The standard deviation of the measurements about the fitted curve."""
    course: HydrolysisCourse = output()
    """The fitted curve, at the times measured."""

    def own_plots(self) -> dict[str, Plot]:
        return self.course.own_plots()


def _name_or_constants(value: object) -> str | Ester:
    if isinstance(value, Mapping):
        return Ester(**value)
    return value if isinstance(value, Ester) else choose("ester", value, _TABLE)


class EsterHydrolysis(Description):
    """A batch of water saturated from drops of ester and toluene, to which alkali is added at time zero.

    Parameters
    ----------
    ester : "n-amyl acetate" or "n-hexyl acetate" at 30 C, or else an `Ester` or its keys.
    toluene_fraction : by volume, of the organic liquid added (0).
    ester_concentration, alkali_concentration : as added, in mol per m3 of water (the paper's 25 and 50).
    """

    ester: Takes[Annotated[str | Ester, BeforeValidator(_name_or_constants)], Keywords]
    toluene_fraction: Annotated[Float, Measured("", at_least=0, below=1)] = 0.0
    ester_concentration: Concentration = 25.0
    alkali_concentration: Concentration = 50.0

    @model_validator(mode="after")
    def _has_drops(self) -> Self:
        solubility = self.constants.solubility
        if self.toluene_fraction == 0 and self.ester_concentration <= solubility:
            raise InputError(
                f"{self.ester_concentration:.4g} mol/m^3 dissolves completely, which leaves no drops. "
                f"Use more than the solubility, {solubility:.4g} mol/m^3.",
                "ester_concentration",
            )
        return self

    @property
    def constants(self) -> Ester:
        """The ester's constants, as given or from Hiraoka's Table 2."""
        return self.ester if isinstance(self.ester, Ester) else Ester(**_TABLE[self.ester].constants)

    @property
    def interfacial_tension(self) -> float:
        """N/m, interpolated in Hiraoka's Table 2."""
        if isinstance(self.ester, Ester) or self.toluene_fraction > _TOLUENE_FRACTIONS[-1]:
            raise InputError(f"is tabulated only for {' and '.join(_TABLE)} with up to 50 % toluene.")
        return float(np.interp(self.toluene_fraction, _TOLUENE_FRACTIONS, _TABLE[self.ester].tensions))

    @property
    def initial_holdup(self) -> float:
        """The volume of drops per volume of water at time zero (Eq. 22)."""
        ester = self.constants
        added = self.ester_concentration / ester.molarity
        saturation = (ester.solubility, ester.molarity, ester.exponent)
        return float(hiraoka_initial_holdup.formula(added, self._toluene_volume, *saturation))

    @property
    def _toluene_volume(self) -> float:
        per_ester = self.toluene_fraction / (1 - self.toluene_fraction)
        return per_ester * self.ester_concentration / self.constants.molarity

    def simulate(self, kla: object, times: Iterable[object]) -> HydrolysisCourse:
        """The batch at `times`, given the kLa at time zero (Eqs. 2-20).

        Parameters
        ----------
        kla : 1/s.
        times : s, from the addition of the alkali.
        """
        with located("kla"):
            coefficient = Measured("1/s", above=0).convert(kla)
        return self._course(coefficient, _series("times", times, "s"))

    def fit_kla(self, times: Iterable[object], alkali: Iterable[object], confidence: object = 0.95) -> KlaFit:
        """The kLa at time zero that fits `alkali` against `times` by least squares.

        The interval holds every kLa that an F-test on the sum of squares does not reject, so it is lopsided,
        or open above, where the reaction rather than the transfer limits the rate.

        Parameters
        ----------
        times, alkali : the measurements, in s and mol/m3.
        confidence : of the interval (0.95).
        """
        from scipy.optimize import minimize_scalar
        from scipy.special import stdtrit

        with located("confidence"):
            level = Measured("", above=0, below=1).convert(confidence)
        seconds, measured = self._checked_curve(times, alkali)
        reaction_rate = self.constants.rate_constant * self.alkali_concentration
        # A point at time zero is the same for every kLa, and is often the nominal charge, not a measurement.
        later = seconds > 0

        @cache
        def squares(ln_K: float) -> float:
            course = self._course(reaction_rate * math.exp(ln_K), seconds)
            return float(np.sum((course.alkali - measured)[later] ** 2))

        place = int(np.argmin([squares(ln_K) for ln_K in _SEARCHED]))
        around = (_SEARCHED[max(place - 1, 0)], _SEARCHED[min(place + 1, len(_SEARCHED) - 1)])
        best = float(minimize_scalar(squares, bounds=around, method="bounded", options={"xatol": 1e-7}).x)
        freedom = int(later.sum()) - 1
        most = squares(best) * (1 + stdtrit(freedom, (1 + level) / 2) ** 2 / freedom)
        low, high = (reaction_rate * math.exp(_end(squares, best, most, side)) for side in (-1, 1))
        if best >= _SEARCHED[-1] - 0.1 and not low:
            raise SolveError(
                "the alkali falls faster than the reaction allows, whatever kLa is. Check the rate constant, "
                "and the times: a bare number is in seconds."
            )
        if not _SEARCHED[0] + 0.1 < best < _SEARCHED[-1] - 0.1:
            raise SolveError(
                f"the alkali falls as fast as the reaction allows, so the curve shows only that kLa is above "
                f"{low:.3g} 1/s. Check the rate constant, or use more alkali or a less soluble ester."
                if best > 0
                else "the alkali falls too little for any ester to have transferred. Measure for longer, and "
                "check alkali_concentration."
            )
        kla = reaction_rate * math.exp(best)
        course, residual = self._course(kla, seconds), math.sqrt(squares(best) / freedom)
        notes = self._notes()
        if low == 0 or math.isinf(high):
            advice = "Measure while the conversion is still changing."
            notes.warn(
                Caution(
                    f"The curve bounds kLa on one side only: the best value means little. {advice}", INVALID
                )
            )
        if residual > 0.05 * min(self.alkali_concentration, self.ester_concentration):
            notes.warn(
                Caution(
                    f"The model fits poorly, by {residual:.3g} mol/m^3. Check the concentrations and units.",
                    LARGE,
                )
            )
        return KlaFit(
            kla=kla, interval=(low, high), confidence=level, residual=residual, course=course, notes=notes
        )

    def _checked_curve(self, times: Iterable[object], alkali: Iterable[object]) -> tuple[Array, Array]:
        seconds, measured = _series("times", times, "s"), _series("alkali", alkali, "mol/m^3")
        if len(seconds) != len(measured):
            raise InputError(f"has {len(measured)} values for {len(seconds)} times.", "alkali")
        if np.count_nonzero(seconds) < 2:
            raise InputError("needs at least two measurements after time zero.", "times")
        charged = self.alkali_concentration
        if not max(charged - self.ester_concentration, 0.02 * charged) / 2 < measured.max() < 1.5 * charged:
            raise InputError(
                f"the largest value, {measured.max():.3g} mol/m^3, does not belong to a batch that starts at "
                f"{charged:.3g} mol/m^3. A bare number is in mol/m^3: multiply mol/L by 1000.",
                "alkali",
            )
        return seconds, measured

    def _course(self, kla: float, times: Array) -> HydrolysisCourse:
        """Integrates Eqs. 2, 3, 9 and 13, with alpha the share of the drops' ester that is left.

        dC_A/dt = kLa_0 (a / a_0) (C_Ai - C_A) - k2 C_A C_B,   dC_B/dt = -k2 C_A C_B
        a / a_0 = X_A0 alpha + 1 - X_A0,   C_Ai = C_Ai0 (X_A0 alpha / (a / a_0))^n
        """
        from scipy.integrate import solve_ivp

        ester, holdup = self.constants, self.initial_holdup
        X_A0 = 1 - self._toluene_volume / holdup
        in_drops = X_A0 * holdup * ester.molarity

        def slopes(_: float, state: Array) -> list[float]:
            C_A, C_B, alpha = state.tolist()
            area = X_A0 * alpha + 1 - X_A0
            X_A = 1.0 if X_A0 == 1 else X_A0 * max(alpha, 0.0) / area
            C_Ai = float(hiraoka_interface_concentration.formula(ester.solubility, X_A, ester.exponent))
            transfer, reaction = kla * area * (C_Ai - C_A), ester.rate_constant * C_A * C_B
            return [transfer - reaction, -reaction, -transfer / in_drops]

        start = np.array([self.ester_concentration - in_drops, self.alkali_concentration, 1.0])
        distinct, places = np.unique(times, return_inverse=True)
        states = start[:, None]
        if distinct[-1] > 0:
            with np.errstate(all="ignore"):
                run = solve_ivp(
                    slopes, (0, distinct[-1]), start, "LSODA", distinct, rtol=1e-8, atol=1e-11 * start
                )
            if not run.success:
                raise SolveError(f"the batch could not be integrated at kLa = {kla:.3g} 1/s: {run.message}")
            states = np.maximum(run.y, 0.0)
        dissolved, alkali, alpha = states[:, places]
        return HydrolysisCourse(
            times=times,
            alkali=alkali,
            dissolved_ester=dissolved,
            conversion=(self.alkali_concentration - alkali) / self.ester_concentration,
            holdup=holdup * (X_A0 * alpha + 1 - X_A0),
            notes=self._notes(),
        )

    def _notes(self) -> Notes:
        notes = Notes()
        notes.used(hiraoka_initial_holdup)
        notes.used(hiraoka_interface_concentration)
        if (holdup := self.initial_holdup) > 1.25 * HIRAOKA_HOLDUP.high:
            notes.warn(
                Caution(
                    f"The holdup is {holdup:.3g}. The batch model assumes that it is below about 0.01. "
                    "Add less ester, or use a StirredExtractor with `reactions`.",
                    holdup,
                )
            )
        return notes


def _series(key: str, values: Iterable[object], unit: str) -> Array:
    if isinstance(values, str) or not np.iterable(values):
        raise InputError(f"must be a list of values, but is {str(values)[:80]!r}.", key)
    numbers = []
    for index, value in enumerate(values):
        with located(key, index):
            numbers.append(to_si(value, unit))
            if key == "times" and numbers[-1] < 0:
                raise InputError(f"must not be negative, but is {value}.")
    if not numbers:
        raise InputError("is empty.", key)
    return np.array(numbers)


def _end(squares: Callable[[float], float], best: float, most: float, side: int) -> float:
    """The nearest ln K on one side of `best` where the sum of squares rises to `most`, or else infinity."""
    from scipy.optimize import brentq

    def excess(ln_K: float) -> float:
        # The square root is nearly straight on each side of the minimum.
        return math.sqrt(abs(squares(ln_K) - squares(best))) - math.sqrt(most - squares(best))

    inside = best
    for outside in _SEARCHED[side * (_SEARCHED - best) > 0][::side]:
        if squares(outside) > most:
            return float(brentq(excess, inside, outside, xtol=1e-6))
        inside = outside
    return side * math.inf
