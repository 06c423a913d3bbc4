"""The rate-based stage as a cross-flow tray, and as a counter-current segment of packing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError
from unitops.column.model.contact import MeanBulk
from unitops.column.model.mean_state import counter_current_weight, cross_flow_weight
from unitops.column.model.rate_stage import Contact, RateStages
from unitops.column.model.state import LIQUID, VAPOR
from unitops.correlations.contacting import FilmCoefficients, Loading
from unitops.correlations.kinetics import REACTING_AREA
from unitops.correlations.packed import DEFAULT_PACKING_MODEL, PACKING_MODELS
from unitops.correlations.packed_hydraulics import packed_hydraulics
from unitops.correlations.packed_transfer import distillation_weight
from unitops.correlations.packings import Packing
from unitops.correlations.tray_geometry import TrayGeometry
from unitops.correlations.tray_hydraulics import TrayHydraulics, tray_hydraulics
from unitops.correlations.trays import TrayModel
from unitops.transfer.matrices import diagonal, identity


@dataclass(frozen=True)
class TrayStages(RateStages):
    """Vapour rises through the froth in plug flow, while liquid crosses it with eddy mixing."""

    geometry: Callable[[float, Loading], TrayGeometry]
    """The tray of a given diameter, for given loads."""
    correlation: TrayModel | Callable[..., Any]
    flood_correlation: str
    liquid_mixing: str | float
    """"peclet", "mixed", "plug", or a Peclet number."""
    entrainment: bool

    def hardware(
        self, diameter: float, loading: Loading, D_vapor: Array, D_liquid: Array
    ) -> tuple[Any, FilmCoefficients]:
        geometry = self._tray(diameter, loading)
        if isinstance(model := self.correlation, TrayModel):
            hydraulics = model.hydraulics(geometry, loading, flood=self.flood_correlation)
        else:
            hydraulics = tray_hydraulics(geometry, loading, flood=self.flood_correlation)
        film = model(geometry, loading, hydraulics, D_vapor, D_liquid)
        return hydraulics, _calibrated(
            film if isinstance(model, TrayModel) else _checked(film, D_vapor), self.factors
        )

    def liquid_volume(self, contact: Contact) -> Array:
        """m3 of liquid on each tray."""
        area = self._tray(contact.diameter, contact.loading).active_area
        return np.asarray(contact.hydraulics.clear_liquid_height * area)

    def _tray(self, diameter: float, loading: Loading) -> TrayGeometry:
        # As with the diameter, a Jacobian's states all have the tray that suits the first of them.
        first = loading if loading.vapor_flow.ndim == 1 else Loading(*(values[0] for values in loading))
        return self.geometry(diameter, first)

    def stage_pressure_drop(self, hydraulics: TrayHydraulics) -> Array:
        return hydraulics.pressure_drop

    def murphree_estimate(self, units: Array) -> Array:
        point = -np.expm1(-units)
        return point if self.liquid_mixing == "mixed" else np.minimum(point * (1 + point / 4), 1.0)

    def linearity(self, departure: Array) -> Array:
        return np.asarray(1 / (1 + (departure / 4) ** 4))  # only where a flow changes severalfold on one tray

    def mean_weights(self, resistance: Array, stiffness: Array, hydraulics: TrayHydraulics) -> Array:
        weights = np.zeros(stiffness.shape)
        vapor, liquid = stiffness[..., VAPOR, :, :].copy(), stiffness[..., LIQUID, :, :]
        weights[..., VAPOR, :, :] = rising = cross_flow_weight(vapor, resistance)
        if self.liquid_mixing != "mixed":
            peclet = None if self.liquid_mixing == "plug" else self.peclet(hydraulics)
            # The liquid meets the resistance of the films and that of the vapour's own depletion.
            weights[..., LIQUID, :, :] = cross_flow_weight(
                liquid, resistance + vapor - vapor @ rising, peclet
            )
        if self.entrainment:
            # Colburn: 1 / E_wet = 1 / E + entrainment.
            diagonal(weights)[..., VAPOR, :] -= hydraulics.entrainment[..., None]
        return weights

    def peclet(self, hydraulics: TrayHydraulics) -> Array:
        """The liquid's Peclet number on each tray."""
        if self.liquid_mixing == "peclet":
            return hydraulics.peclet + 1e-4  # below this the tray is mixed, and the formula is all round-off
        given = {"mixed": 0.0, "plug": np.inf}.get(str(self.liquid_mixing), self.liquid_mixing)
        return np.full_like(hydraulics.peclet, given)


@dataclass(frozen=True)
class PackedStages(RateStages):
    """Both phases pass through a segment in plug flow, against each other."""

    packing: Packing
    height: Array
    """Of each segment."""
    correlation: str | Callable[..., Any]

    pressure_weight = 0.5
    liquid_inlet_share = 0.5

    def shares(self, count: int) -> Array:
        return np.asarray(self.height / self.height.sum())

    def contact_at(self, mean: MeanBulk) -> Contact:
        """With the area that maldistribution leaves in use, where the model allows for it."""
        contact = super().contact_at(mean)
        allowance = self.allowance(contact)
        if not allowance.any():
            return contact
        # The height of a transfer unit with equal slopes, on the pairs that are there in most amount.
        amounts = contact.fractions + 1e-9 * (contact.fractions > 0)
        pairs = amounts[..., None] * amounts[..., None, :] * (1 - identity(amounts.shape[-1])) + 1e-300
        resistance = (pairs / contact.conductance).sum((-2, -1)) / pairs.sum((-2, -1))
        # The user's factors act on the allowance too.
        given = [self.factors.get(key, 1.0) for key in ("k_vapor", "k_liquid", "area", "efficiency")]
        htu = self.height * ((contact.totals * resistance) @ given[:2]) * (given[2] * given[3])
        share = htu / (htu + allowance)
        return contact._replace(
            conductance=contact.conductance * share[..., None, None, None],
            heat_conductance=contact.heat_conductance * share[..., None],
            area=contact.area * share,
        )

    def allowance(self, contact: Contact) -> Array:
        """What is added to the height of a transfer unit in each segment, m."""
        model = PACKING_MODELS[self.correlation] if isinstance(self.correlation, str) else None
        if model is None or not (full := model.distillation_allowance(self.packing)):
            return np.zeros(())
        x, y = contact.fractions[..., LIQUID, :], contact.fractions[..., VAPOR, :]
        return full * distillation_weight(x, y, contact.totals[..., LIQUID] / contact.totals[..., VAPOR])

    @property
    def reacting_area(self) -> float:
        is_default = self.correlation == DEFAULT_PACKING_MODEL
        published = self.packing.default_correlation if is_default else self.correlation
        return REACTING_AREA if published == "Wang-Rochelle" else 1.0

    def volume(self, diameter: float) -> Array:
        """Of each segment."""
        return self.height * (np.pi / 4 * diameter**2)

    def hardware(
        self, diameter: float, loading: Loading, D_vapor: Array, D_liquid: Array
    ) -> tuple[Any, FilmCoefficients]:
        hydraulics = packed_hydraulics(self.packing, diameter, loading)
        arguments = self.packing, diameter, loading, hydraulics, D_vapor, D_liquid
        if isinstance(self.correlation, str):
            film = PACKING_MODELS[self.correlation].coefficients(*arguments)
        else:
            film = _checked(self.correlation(*arguments), D_vapor)
        return hydraulics, _calibrated(film._replace(area=film.area * self.volume(diameter)), self.factors)

    def liquid_volume(self, contact: Contact) -> Array:
        """m3 of liquid in each segment."""
        return np.asarray(contact.hydraulics.holdup * self.volume(contact.diameter))

    def stage_pressure_drop(self, hydraulics: Any) -> Array:
        return np.asarray(hydraulics.pressure_gradient * self.height)

    def murphree_estimate(self, units: Array) -> Array:
        return np.minimum(units, 1.0)

    def linearity(self, departure: Array) -> Array:
        return np.asarray(1 / (1 + departure**2))  # a finer mesh takes this back to one

    def mean_weights(self, resistance: Array, stiffness: Array, hydraulics: Any) -> Array:
        weights = np.empty(stiffness.shape)
        net = stiffness[..., VAPOR, :, :] - stiffness[..., LIQUID, :, :]
        weights[..., VAPOR, :, :] = rising = counter_current_weight(net, resistance)
        weights[..., LIQUID, :, :] = identity(resistance.shape[-1]) - rising
        return weights


def _calibrated(film: FilmCoefficients, factors: Mapping[str, float]) -> FilmCoefficients:
    """With the user's `efficiency` factor, which multiplies the transfer units of both films."""
    if (factor := factors.get("efficiency")) is None:
        return film
    return film._replace(k_vapor=factor * film.k_vapor, k_liquid=factor * film.k_liquid)


def _checked(returned: Any, diffusivities: Array) -> FilmCoefficients:
    """What a user's own correlation returned, or an error that says what is wrong with it."""
    try:
        k_vapor, k_liquid, area = (np.asarray(part, dtype=float) for part in returned)
        film = FilmCoefficients(
            np.broadcast_to(k_vapor, diffusivities.shape),
            np.broadcast_to(k_liquid, diffusivities.shape),
            np.broadcast_to(area, diffusivities.shape[1:]),
        )
    except (TypeError, ValueError):
        raise InputError(
            "must return k_vapor and k_liquid, each a number or shaped like the diffusivities, and area.",
            "correlation",
        ) from None
    for name, values in film._asdict().items():
        if (values <= 0).any():
            raise InputError(f"returned a {name} of {values.min():g}, which must be positive.", "correlation")
    return film
