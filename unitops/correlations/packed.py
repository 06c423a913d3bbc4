"""The packing models: each turns a packing and its load into binary film coefficients and an area."""

from __future__ import annotations

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import MODERATE, SMALL
from thermo_adapters.errors import InputError
from unitops.correlations import packed_transfer as published
from unitops.correlations.base import Notes
from unitops.correlations.contacting import FilmCoefficients, Loading
from unitops.correlations.packed_hydraulics import (
    PackedHydraulics,
    packed_hydraulics,
    rocha_bravo_fair_holdup,
    rocha_bravo_fair_wetting,
)
from unitops.correlations.packings import Packing
from unitops.correlations.smooth import density_difference, soft_min

__all__ = ["DEFAULT_PACKING_MODEL", "PACKING_MODELS", "PackingModel"]


class PackingModel(ABC):
    """A set of correlations for mass transfer in a packed bed."""

    @abstractmethod
    def applies_to(self, packing: Packing) -> bool:
        """Whether it covers this kind of packing and has the constants it needs."""

    def coefficients(
        self,
        packing: Packing,
        diameter: float,
        loading: Loading,
        hydraulics: PackedHydraulics,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> FilmCoefficients:
        """The coefficients of each pair and the area per volume of bed. Unchecked."""
        loading = loading._replace(surface_tension=np.maximum(loading.surface_tension, 1e-5))
        k_vapor, k_liquid, area = self._films(
            packing, loading, hydraulics, vapor_diffusivity, liquid_diffusivity
        )
        return FilmCoefficients(k_vapor, k_liquid, area * hydraulics.overload)

    def distillation_allowance(self, packing: Packing) -> float:
        """What is added to the height of a transfer unit in distillation, m."""
        return 0.0

    @abstractmethod
    def disclose(
        self, notes: Notes, packing: Packing, diameter: float, loading: Loading, hydraulics: PackedHydraulics
    ) -> None:
        """Record every correlation used, with its scatter and whatever is out of its range."""

    @abstractmethod
    def _films(
        self,
        packing: Packing,
        loading: Loading,
        hydraulics: PackedHydraulics,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array, Array]:
        """k_V, k_L and the area."""


def _kinematic_viscosities(loading: Loading) -> tuple[Array, Array]:
    return loading.liquid_viscosity / loading.liquid_density, loading.vapor_viscosity / loading.vapor_density


class _Onda(PackingModel):
    def applies_to(self, packing: Packing) -> bool:
        return packing.kind == "random"

    def _films(
        self,
        packing: Packing,
        loading: Loading,
        hydraulics: PackedHydraulics,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array, Array]:
        liquid, vapor = _kinematic_viscosities(loading)
        shape = packing.specific_area, packing.size
        area = published.onda_area.formula(
            hydraulics.liquid_velocity,
            loading.liquid_density,
            loading.liquid_viscosity,
            loading.surface_tension,
            packing.specific_area,
            published.CRITICAL_SURFACE_TENSION[packing.material],
        )
        return (
            published.onda_k_vapor.formula(hydraulics.vapor_velocity, vapor, vapor_diffusivity, *shape),
            published.onda_k_liquid.formula(
                hydraulics.liquid_velocity, liquid, liquid_diffusivity, area, *shape
            ),
            area,
        )

    def disclose(
        self, notes: Notes, packing: Packing, diameter: float, loading: Loading, hydraulics: PackedHydraulics
    ) -> None:
        liquid, vapor = _kinematic_viscosities(loading)
        area = packing.specific_area
        notes.used(published.onda_area, "area", reynolds=hydraulics.liquid_velocity / (area * liquid))
        notes.used(published.onda_k_vapor, "k_vapor", reynolds=hydraulics.vapor_velocity / (area * vapor))
        notes.used(published.onda_k_liquid, "k_liquid", nominal_size=packing.size)
        if packing.nominal_size is None:
            notes.caution(
                f"{packing.name}: nominal_size taken as {1000 * packing.size:.3g} mm from its area. "
                "Give it in a Packing.",
                MODERATE * notes.weight("k_vapor"),
            )


class _BilletSchultes(PackingModel):
    def applies_to(self, packing: Packing) -> bool:
        return packing.has_transfer_constants

    def _films(
        self,
        packing: Packing,
        loading: Loading,
        hydraulics: PackedHydraulics,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array, Array]:
        if packing.c_liquid is None or packing.c_vapor is None:
            raise InputError(
                f"Billet-Schultes needs c_liquid and c_vapor, which {packing.name} lacks. "
                f"Use {packing.default_correlation!r}."
            )
        liquid, vapor = _kinematic_viscosities(loading)
        shape = packing.specific_area, packing.void_fraction
        return (
            published.billet_schultes_k_vapor.formula(
                hydraulics.vapor_velocity,
                hydraulics.holdup,
                vapor,
                vapor_diffusivity,
                *shape,
                packing.c_vapor,
            ),
            published.billet_schultes_k_liquid.formula(
                hydraulics.liquid_velocity, hydraulics.holdup, liquid_diffusivity, *shape, packing.c_liquid
            ),
            published.billet_schultes_area.formula(
                hydraulics.liquid_velocity, loading.liquid_density, liquid, loading.surface_tension, *shape
            ),
        )

    def disclose(
        self, notes: Notes, packing: Packing, diameter: float, loading: Loading, hydraulics: PackedHydraulics
    ) -> None:
        notes.used(
            published.billet_schultes_area,
            "area",
            liquid_velocity=hydraulics.liquid_velocity,
            kinematic_viscosity=_kinematic_viscosities(loading)[0],
        )
        f_factor = hydraulics.vapor_velocity * np.sqrt(loading.vapor_density)
        notes.used(published.billet_schultes_k_vapor, "k_vapor", f_factor=f_factor)
        notes.used(published.billet_schultes_k_liquid, "k_liquid")


class _RochaBravoFair(PackingModel):
    def applies_to(self, packing: Packing) -> bool:
        return packing.is_corrugated

    def _films(
        self,
        packing: Packing,
        loading: Loading,
        hydraulics: PackedHydraulics,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array, Array]:
        side, velocity = packing.side, hydraulics.liquid_velocity
        shape = side, packing.corrugation_angle, packing.void_fraction
        wetting = rocha_bravo_fair_wetting.formula(
            velocity, loading.liquid_density, loading.liquid_viscosity, loading.surface_tension, *shape
        )
        # The coefficients were fitted with the model's own holdup, not the one that we report.
        holdup = rocha_bravo_fair_holdup.formula(
            wetting,
            velocity,
            loading.liquid_viscosity,
            density_difference(loading.liquid_density, loading.vapor_density),
            *shape,
            hydraulics.pressure_gradient,
        )
        holdup = soft_min(holdup, 0.6, 0.1)
        channel = packing.void_fraction * math.sin(packing.corrugation_angle)
        film_velocity = velocity / (channel * holdup)
        relative_velocity = film_velocity + hydraulics.vapor_velocity / (channel * (1 - holdup))
        if packing.kind == "gauze":
            area = published.rocha_bravo_fair_gauze_area.formula(velocity, packing.specific_area, side)
        else:
            area = published.rocha_bravo_fair_sheet_area.formula(
                wetting, packing.specific_area, packing.surface_enhancement
            )
        vapor = loading.vapor_viscosity / loading.vapor_density
        return (
            published.rocha_bravo_fair_k_vapor.formula(relative_velocity, vapor, vapor_diffusivity, side),
            published.rocha_bravo_fair_k_liquid.formula(film_velocity, liquid_diffusivity, side),
            area,
        )

    def disclose(
        self, notes: Notes, packing: Packing, diameter: float, loading: Loading, hydraulics: PackedHydraulics
    ) -> None:
        if packing.kind == "gauze":
            notes.used(published.rocha_bravo_fair_gauze_area, "area", surface_tension=loading.surface_tension)
        else:
            notes.used(published.rocha_bravo_fair_sheet_area, "area")
            for finding in published.rocha_bravo_fair_sheet_area.outside(
                surface_tension=loading.surface_tension
            ):
                advice = (
                    'With water it gives a quarter of the measured area. Use correlation = "Recommended".'
                )
                notes.caution(f"{finding} {advice}", 0.75)
                notes.is_extrapolated = True
                notes.scatter["area"] = max(3.0, notes.scatter["area"])
            if "surface_enhancement" not in packing.model_fields_set:
                notes.caution(
                    f"{packing.name}: surface_enhancement taken as 0.35, an estimate for embossed metal. "
                    "Give it in a Packing.",
                    MODERATE,
                )
        notes.used(published.rocha_bravo_fair_k_vapor, "k_vapor")
        notes.used(published.rocha_bravo_fair_k_liquid, "k_liquid")
        if packing.corrugation_side is None:
            notes.caution(
                f"{packing.name}: corrugation_side taken as {1000 * packing.side:.3g} mm from its area. "
                "Give it in a Packing.",
                SMALL,
            )


class _WangRochelle(PackingModel):
    def applies_to(self, packing: Packing) -> bool:
        return packing.is_metal and (
            packing.kind == "sheet" or packing.default_correlation == "Wang-Rochelle"
        )

    def _films(
        self,
        packing: Packing,
        loading: Loading,
        hydraulics: PackedHydraulics,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array, Array]:
        liquid, vapor = _kinematic_viscosities(loading)
        shape = packing.specific_area, packing.corrugation_angle
        return (
            published.wang_k_vapor.formula(hydraulics.vapor_velocity, vapor, vapor_diffusivity, *shape),
            published.wang_k_liquid.formula(hydraulics.liquid_velocity, liquid, liquid_diffusivity, *shape),
            published.tsai_area.formula(
                hydraulics.liquid_velocity,
                loading.liquid_density,
                loading.surface_tension,
                packing.specific_area,
                packing.void_fraction,
            ),
        )

    def disclose(
        self, notes: Notes, packing: Packing, diameter: float, loading: Loading, hydraulics: PackedHydraulics
    ) -> None:
        notes.used(
            published.tsai_area,
            "area",
            liquid_velocity=hydraulics.liquid_velocity,
            specific_area=packing.specific_area,
        )
        notes.used(published.wang_k_vapor, "k_vapor")
        notes.used(published.wang_k_liquid, "k_liquid", surface_tension=loading.surface_tension)
        notes.caution(
            "Wang-Rochelle: the constants of k_L and k_V are estimates, tested against measurements but not "
            "checked against the paper. Take the margin from `uncertainty`.",
            SMALL,
        )


class _Recommended(PackingModel):
    """The published model that suits the packing, with this project's two corrections."""

    def applies_to(self, packing: Packing) -> bool:
        return True

    def _films(
        self,
        packing: Packing,
        loading: Loading,
        hydraulics: PackedHydraulics,
        vapor_diffusivity: Array,
        liquid_diffusivity: Array,
    ) -> tuple[Array, Array, Array]:
        k_vapor, k_liquid, area = PACKING_MODELS[packing.default_correlation]._films(
            packing, loading, hydraulics, vapor_diffusivity, liquid_diffusivity
        )
        return k_vapor, k_liquid * _coarse_sheet_factor(packing), area

    def distillation_allowance(self, packing: Packing) -> float:
        return _distillation_allowance(packing)

    def disclose(
        self, notes: Notes, packing: Packing, diameter: float, loading: Loading, hydraulics: PackedHydraulics
    ) -> None:
        PACKING_MODELS[packing.default_correlation].disclose(notes, packing, diameter, loading, hydraulics)
        if _coarse_sheet_factor(packing) > 1:
            notes.used(published.coarse_sheet_factor)


def _coarse_sheet_factor(packing: Packing) -> float:
    applies = packing.kind == "sheet" and packing.default_correlation == "Wang-Rochelle"
    return published.coarse_sheet_factor.formula(packing.specific_area) if applies else 1.0


@functools.lru_cache(maxsize=256)
def _distillation_allowance(packing: Packing) -> float:
    """What brings the default's HETP in the test mixture up to that of practice.

    For sheets that is the published model's: the gain of coarse ones was measured only with water.
    """
    if packing.kind == "random":
        usual = published.usual_random_hetp.formula(packing.size)
    else:
        usual = _test_mixture_hetp(PACKING_MODELS[packing.default_correlation], packing)
    return max(usual - _test_mixture_hetp(PACKING_MODELS[DEFAULT_PACKING_MODEL], packing), 0.0)


def _test_mixture_hetp(model: PackingModel, packing: Packing) -> float:
    """In cyclohexane and heptane at 1 atm, total reflux and 70 % of flood, with equal slopes."""
    liquid_density, vapor_density, section = 660.0, 3.1, math.pi / 4

    def loaded(velocity: float) -> Loading:
        flows = section * velocity * vapor_density / liquid_density, section * velocity
        return Loading(*np.array([*flows, liquid_density, vapor_density, 2.84e-4, 7.6e-6, 0.015]))

    velocity = 0.7 / float(packed_hydraulics(packing, 1.0, loaded(1.0)).flood_fraction)
    loading = loaded(velocity)
    hydraulics = packed_hydraulics(packing, 1.0, loading)
    film = model.coefficients(packing, 1.0, loading, hydraulics, np.array(4.2e-6), np.array(4.7e-9))
    return float(velocity * (1 / film.k_vapor + vapor_density / liquid_density / film.k_liquid) / film.area)


DEFAULT_PACKING_MODEL = "Recommended"
PACKING_MODELS: Mapping[str, PackingModel] = MappingProxyType(
    {
        DEFAULT_PACKING_MODEL: _Recommended(),
        "Onda": _Onda(),
        "Billet-Schultes": _BilletSchultes(),
        "Rocha-Bravo-Fair": _RochaBravoFair(),
        "Wang-Rochelle": _WangRochelle(),
    }
)
