"""The tray models: each turns a tray and its load into binary film coefficients and an area."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from unitops.correlations import tray_transfer as published
from unitops.correlations.base import Notes
from unitops.correlations.contacting import FilmCoefficients, Loading
from unitops.correlations.tray_flooding import DEFAULT_FLOOD_CORRELATION
from unitops.correlations.tray_geometry import TrayGeometry
from unitops.correlations.tray_hydraulics import (
    TrayHydraulics,
    bennett_eddy_diffusivity,
    bennett_entrainment,
    bennett_pools,
    disclose_tray_hydraulics,
    pools_peclet,
    tray_hydraulics,
    weep_fraction,
)

__all__ = ["DEFAULT_TRAY_MODEL", "TRAY_MODELS", "TrayGeometry", "TrayModel"]

_TESTED_HOLE = 0.0127  # m
_CREDIBLE_HOLE_EFFECT = 0.25
_BENNETT_HOLE_POWER = 0.6074
_HOLE_POWER = 0.1  # an estimate: small holes are reported to gain a few points, and other models see none
_BENNETT_AREA_POWER = 0.4136 + 0.3195
_FEWEST_HOLES = 0.08  # of the active area. Fewer than on FRI's trays earn no more transfer units.
_STAGNANT_MIXING = 2.0  # an estimate: what 1 / Pe gains for each share of the tray that is stagnant
_MUCH_LIQUID = 5.0  # times the vapour, by mass


class TrayModel(ABC):
    """A set of tray correlations. All take Zuiderweg's area, which splits k a where only that is known."""

    includes_entrainment = False
    """Whether the coefficients already allow for entrainment."""
    includes_weeping = False
    """Whether they fall as the tray weeps."""

    def hydraulics(
        self, geometry: TrayGeometry, loading: Loading, *, flood: str = DEFAULT_FLOOD_CORRELATION
    ) -> TrayHydraulics:
        """`tray_hydraulics`, with this model's own Peclet number if it has one."""
        return tray_hydraulics(geometry, loading, flood=flood)

    def coefficients(
        self,
        geometry: TrayGeometry,
        loading: Loading,
        hydraulics: TrayHydraulics,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> FilmCoefficients:
        """The coefficients of each pair and the area on one tray. Unchecked."""
        f_factor = _f_factor(loading, hydraulics)
        area = published.zuiderweg_area.formula(
            f_factor,
            hydraulics.flow_parameter,
            np.maximum(loading.surface_tension, 1e-5),
            geometry.weir_height,
            geometry.total_weir_length / geometry.active_area,
            geometry.hole_pitch,
            geometry.hole_area_fraction,
        )
        k_vapor, k_liquid = self._films(
            geometry, loading, hydraulics, f_factor, area, vapor_diffusivity, liquid_diffusivity
        )
        return FilmCoefficients(k_vapor, k_liquid, geometry.active_area * hydraulics.overload * area)

    def __call__(self, *arguments: Any) -> FilmCoefficients:
        """`coefficients`. So a model with other constants can be given as a tray's `correlation`."""
        return self.coefficients(*arguments)

    def disclose(
        self,
        notes: Notes,
        geometry: TrayGeometry,
        loading: Loading,
        hydraulics: TrayHydraulics,
        *,
        flood: str = DEFAULT_FLOOD_CORRELATION,
    ) -> None:
        """Record every correlation used, with its scatter and whatever is out of its range."""
        disclose_tray_hydraulics(notes, geometry, hydraulics, flood=flood)
        if not self.includes_entrainment:
            notes.used(bennett_entrainment, entrainment=hydraulics.entrainment)
        self._disclose(notes, geometry, loading, hydraulics)

    @abstractmethod
    def _films(
        self,
        geometry: TrayGeometry,
        loading: Loading,
        hydraulics: TrayHydraulics,
        f_factor: Array,
        area: Array,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array]:
        """k_V and k_L, on `area` per active area."""

    @abstractmethod
    def _disclose(
        self, notes: Notes, geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics
    ) -> None:
        """Record this model's own correlations. Where it gives k a, the area adds no scatter."""


def _f_factor(loading: Loading, hydraulics: TrayHydraulics) -> Array:
    return hydraulics.vapor_velocity * np.sqrt(loading.vapor_density)


class _Aiche(TrayModel):
    def hydraulics(
        self, geometry: TrayGeometry, loading: Loading, *, flood: str = DEFAULT_FLOOD_CORRELATION
    ) -> TrayHydraulics:
        state = tray_hydraulics(geometry, loading, flood=flood)
        eddy = published.aiche_eddy_diffusivity.formula(
            state.vapor_velocity, self._load(geometry, state), geometry.weir_height
        )
        time = self._residence_time(geometry, state, _f_factor(loading, state))
        return state._replace(peclet=geometry.flow_path**2 / (eddy * time))

    @staticmethod
    def _load(geometry: TrayGeometry, hydraulics: TrayHydraulics) -> Array:
        # Treybal divides by the flow path and Perry by the weir. They are close on one pass only: on
        # several, the short path would inflate the vapour transfer units.
        return hydraulics.liquid_flow / (
            geometry.flow_path if geometry.passes == 1 else geometry.total_weir_length
        )

    @staticmethod
    def _residence_time(geometry: TrayGeometry, hydraulics: TrayHydraulics, f_factor: Array) -> Array:
        load = hydraulics.liquid_flow / geometry.flow_width
        clear = published.aiche_clear_liquid_height.formula(f_factor, load, geometry.weir_height)
        return geometry.flow_path * clear / load

    def _films(
        self,
        geometry: TrayGeometry,
        loading: Loading,
        hydraulics: TrayHydraulics,
        f_factor: Array,
        area: Array,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array]:
        schmidt = loading.vapor_viscosity / loading.vapor_density / vapor_diffusivity
        vapor_ntu = published.aiche_vapor_ntu.formula(
            f_factor, self._load(geometry, hydraulics), geometry.weir_height, schmidt
        )
        liquid_ntu = published.aiche_liquid_ntu.formula(
            f_factor, self._residence_time(geometry, hydraulics, f_factor), liquid_diffusivity
        )
        return (
            vapor_ntu * (hydraulics.vapor_velocity / area),
            liquid_ntu * (hydraulics.liquid_flow / (geometry.active_area * area)),
        )

    def _disclose(
        self, notes: Notes, geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics
    ) -> None:
        notes.used(
            published.aiche_vapor_ntu,
            "k_vapor",
            f_factor=_f_factor(loading, hydraulics),
            weir_height=geometry.weir_height,
        )
        notes.used(published.aiche_liquid_ntu, "k_liquid")
        notes.used(published.aiche_eddy_diffusivity)
        notes.used(published.zuiderweg_area)


class _Bennett(TrayModel):
    def hydraulics(
        self, geometry: TrayGeometry, loading: Loading, *, flood: str = DEFAULT_FLOOD_CORRELATION
    ) -> TrayHydraulics:
        state = tray_hydraulics(geometry, loading, flood=flood)
        return state._replace(peclet=pools_peclet(bennett_pools.formula(state.peclet)))

    def _films(
        self,
        geometry: TrayGeometry,
        loading: Loading,
        hydraulics: TrayHydraulics,
        f_factor: Array,
        area: Array,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array]:
        holes, velocity = geometry.hole_area_fraction, hydraulics.vapor_velocity
        froth, clear = hydraulics.froth_height, hydraulics.clear_liquid_height
        reynolds = loading.vapor_density * velocity * froth / (holes * loading.vapor_viscosity)
        ntu = published.bennett_vapor_ntu.formula(reynolds, clear, geometry.jet_diameter, holes)
        schmidt = loading.vapor_viscosity / loading.vapor_density / vapor_diffusivity
        k_vapor = ntu * velocity / area * published.bennett_schmidt_factor.formula(schmidt)
        ratio = published.bennett_coefficient_ratio.formula(
            _vapor_fraction(hydraulics), holes, vapor_diffusivity, liquid_diffusivity
        )
        return k_vapor, k_vapor * ratio

    def _disclose(
        self, notes: Notes, geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics
    ) -> None:
        notes.used(
            published.bennett_vapor_ntu,
            "k_vapor",
            hole_diameter=geometry.jet_diameter,
            hole_area_fraction=geometry.hole_area_fraction,
            clear_liquid_height=hydraulics.clear_liquid_height,
        )
        notes.used(published.bennett_schmidt_factor)
        notes.used(published.bennett_coefficient_ratio, "k_liquid")
        notes.used(bennett_pools)
        notes.used(published.zuiderweg_area)
        self._doubt_holes(notes, geometry.jet_diameter)
        self._doubt_liquid_film(notes, geometry, loading, hydraulics)

    def _doubt_holes(self, notes: Notes, jet: float) -> None:
        """Where the hole's effect is large, warn, and stretch the band back to the tested hole."""
        gain = (_TESTED_HOLE / jet) ** _BENNETT_HOLE_POWER
        doubt = max(gain, 1 / gain) - 1
        if doubt <= _CREDIBLE_HOLE_EFFECT:
            return
        notes.caution(
            f"Bennett: {1000 * jet:.3g} mm holes get {gain:.2g} times the transfer units of the 12.7 mm "
            "holes that it was validated on, and the other models show no such change. The efficiency is "
            f'probably too {"high" if gain > 1 else "low"}: compare correlation = "Bennett-FRI".',
            doubt,
        )
        for factor in ("k_vapor", "k_liquid"):
            notes.scatter[factor] = max(doubt, notes.scatter[factor])

    def _doubt_liquid_film(
        self, notes: Notes, geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics
    ) -> None:
        """Much liquid to little gas is how sparingly soluble gases are absorbed and stripped."""
        liquid, vapor = (
            loading.liquid_flow * loading.liquid_density,
            loading.vapor_flow * loading.vapor_density,
        )
        if not np.max(liquid - _MUCH_LIQUID * vapor) > 0:
            return
        # Both models go as the root of the liquid's diffusivity, so any value gives their ratio.
        arguments = geometry, loading, hydraulics, np.ones_like(liquid), np.ones_like(liquid)
        ratio = np.max(_Aiche().coefficients(*arguments).k_liquid / self.coefficients(*arguments).k_liquid)
        if ratio > 2:
            notes.caution(
                f"With this much liquid to vapour, AIChE's liquid film is {ratio:.0f} times as fast as "
                "Bennett's, which was fitted to distillation. No data here decide between them, and for a "
                'sparingly soluble gas Bennett is the cautious one. Compare correlation = "AIChE".',
                (1 - 1 / ratio) * notes.weight("k_liquid"),
            )
            notes.scatter["k_liquid"] = max(1.0, notes.scatter["k_liquid"])


@dataclass(frozen=True)
class RefittedBennett(_Bennett):
    """Bennett's tray with weeping, the approach to flood, stagnant zones and a weak effect of hole size.

    `scale` multiplies his transfer units, and the other two are those of `working_share`. The defaults are
    from validation/fits/trays.py.
    """

    scale: float = 1.719
    weeping: float = 0.063
    flooding: float = 1.363

    includes_weeping = True

    def hydraulics(
        self, geometry: TrayGeometry, loading: Loading, *, flood: str = DEFAULT_FLOOD_CORRELATION
    ) -> TrayHydraulics:
        state = super().hydraulics(geometry, loading, flood=flood)
        # Liquid that lingers at the sides spreads the residence time, however long the path.
        spread = _STAGNANT_MIXING * published.stagnant_share.formula(geometry.flow_path)
        return state._replace(peclet=state.peclet / (1 + spread * state.peclet))

    def _films(
        self,
        geometry: TrayGeometry,
        loading: Loading,
        hydraulics: TrayHydraulics,
        f_factor: Array,
        area: Array,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array]:
        k_vapor, k_liquid = super()._films(
            geometry, loading, hydraulics, f_factor, area, vapor_diffusivity, liquid_diffusivity
        )
        weeping = weep_fraction(geometry, loading, hydraulics.clear_liquid_height) * hydraulics.overload
        flooding = hydraulics.flood_fraction / hydraulics.overload
        few = min(geometry.hole_area_fraction / _FEWEST_HOLES, 1.0)
        share = published.working_share.formula(weeping, flooding, self.weeping, self.flooding) * (
            self.scale
            * (1 - published.stagnant_share.formula(geometry.flow_path))
            * (geometry.jet_diameter / _TESTED_HOLE) ** (_BENNETT_HOLE_POWER - _HOLE_POWER)
            * few**_BENNETT_AREA_POWER
        )
        return k_vapor * share, k_liquid * (share / few**0.5)

    def _disclose(
        self, notes: Notes, geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics
    ) -> None:
        super()._disclose(notes, geometry, loading, hydraulics)
        notes.used(published.working_share, "k_vapor")
        notes.used(published.stagnant_share)

    def _doubt_holes(self, notes: Notes, jet: float) -> None:
        """The effect that is left is within the scatter."""


def _vapor_fraction(hydraulics: TrayHydraulics) -> Array:
    # The small excess keeps it above round-off when there is next to no vapour.
    return 1.00001 - hydraulics.clear_liquid_height / hydraulics.froth_height


class _ChanFair(TrayModel):
    includes_entrainment = True

    def _films(
        self,
        geometry: TrayGeometry,
        loading: Loading,
        hydraulics: TrayHydraulics,
        f_factor: Array,
        area: Array,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array]:
        clear = hydraulics.clear_liquid_height
        vapor_ka = published.chan_fair_vapor_ka.formula(hydraulics.flood_fraction, clear, vapor_diffusivity)
        liquid_ka = published.chan_fair_liquid_ka.formula(f_factor, liquid_diffusivity)
        return vapor_ka * (hydraulics.froth_height * _vapor_fraction(hydraulics) / area), liquid_ka * (
            clear / area
        )

    def _disclose(
        self, notes: Notes, geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics
    ) -> None:
        notes.used(published.chan_fair_vapor_ka, "k_vapor", flood_fraction=hydraulics.flood_fraction)
        notes.used(published.chan_fair_liquid_ka, "k_liquid")
        notes.used(bennett_eddy_diffusivity)
        notes.used(published.zuiderweg_area)


class _Zuiderweg(TrayModel):
    def _films(
        self,
        geometry: TrayGeometry,
        loading: Loading,
        hydraulics: TrayHydraulics,
        f_factor: Array,
        area: Array,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array]:
        return (
            published.zuiderweg_k_vapor.formula(loading.vapor_density) * np.ones_like(vapor_diffusivity),
            published.zuiderweg_k_liquid.formula(loading.liquid_viscosity) * np.ones_like(liquid_diffusivity),
        )

    def _disclose(
        self, notes: Notes, geometry: TrayGeometry, loading: Loading, hydraulics: TrayHydraulics
    ) -> None:
        notes.used(published.zuiderweg_k_vapor, "k_vapor", vapor_density=loading.vapor_density)
        notes.used(published.zuiderweg_k_liquid, "k_liquid")
        notes.used(published.zuiderweg_area, "area")
        notes.used(bennett_eddy_diffusivity)


TRAY_MODELS: Mapping[str, TrayModel] = MappingProxyType(
    {
        "Bennett-FRI": RefittedBennett(),
        "Bennett": _Bennett(),
        "AIChE": _Aiche(),
        "Chan-Fair": _ChanFair(),
        "Zuiderweg": _Zuiderweg(),
    }
)
DEFAULT_TRAY_MODEL = "Bennett-FRI"
