"""The salts of a `System`: their concentrations, activity, and effect on the liquid's properties.

Rule for mixed salts: each salt behaves as it would alone at the mixture's ionic strength (activity) or at the
mixture's total mass fraction of salt (volume, viscosity, heat capacity), and the contributions add.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thermo_adapters.arrays import Array
from thermo_adapters.cautions import LARGE, MODERATE, SMALL, Caution
from thermo_adapters.electrolytes.laliberte import Laliberte, levelled
from thermo_adapters.electrolytes.pitzer import Pitzer
from thermo_adapters.electrolytes.salt_data import PITZER, SALTING_OUT, STAND_INS, tension_increment
from thermo_adapters.electrolytes.salts import IONS, find_salt
from thermo_adapters.errors import InputError, choose, unknown
from thermo_adapters.phases.base import PhaseProperties
from thermo_adapters.transport.member import Member

VISCOSITY_EXPONENT = 2 / 3
"""A solute's diffusivity falls with this power of the viscosity that other solutes add."""

_WATER_MOLAR_MASS = 0.01801528

# mol/kg of ions. No brine comes near it, and it keeps a solver's trial states finite.
_MOST_IONS = 100.0
# The mass fraction of salt below which no estimate or range is worth a warning.
_NEGLIGIBLE = 1e-4


class SaltSolution(NamedTuple):
    """A batch of brines. The first five arrays have the salts on their last axis."""

    molarities: Array
    """mol/m3."""
    molalities: Array
    """mol per kg of salt-free liquid."""
    activity_coefficients: Array
    """Mean ionic, on the molal scale."""
    activity_slopes: Array
    """d ln(gamma) / d ln(c), as the whole brine is diluted."""
    tension_increments: Array
    """d(sigma)/dc, N/m per mol/m3."""
    ionic_strength: Array
    """mol/m3."""
    molal_ionic_strength: Array
    """mol/kg."""
    water_activity: Array
    """Relative to that in the salt-free liquid."""
    surface_tension_rise: Array
    """N/m."""


class Electrolytes:
    """`System.electrolytes`. Mole fractions `x` cover all components, and count salts undissociated."""

    def __init__(
        self,
        members: Sequence[Member],
        liquid: Callable[[Array, Array, Array], PhaseProperties],
        reacting: Collection[str] = (),
    ) -> None:
        # The chemistry has these components' effect on the salts, and its own warnings.
        self._reacts = np.array([member.salt is None and member.pure.cas in reacting for member in members])
        self.members = tuple(members)
        self.salts = tuple(member.salt for member in members if member.salt)
        self.names = tuple(salt.name for salt in self.salts)
        self.indices = np.flatnonzero([member.salt is not None for member in members])
        """Where each salt is among the components."""
        self.ion_counts = np.array([salt.ion_count for salt in self.salts], dtype=float)
        self.molar_masses = np.array([salt.molar_mass for salt in self.salts])
        self._liquid = liquid
        self._is_water = np.array([member.is_water for member in members])
        self._solvent_masses = np.array([0.0 if member.salt else member.molar_mass for member in members])
        self._strengths = np.array([salt.ionic_strength for salt in self.salts])
        self._increments = np.array([tension_increment(salt)[0] for salt in self.salts])
        self._pitzer = Pitzer(self.salts)

    @cached_property
    def laliberte(self) -> Laliberte:
        return Laliberte(self.salts)

    def state(
        self, T: ArrayLike, x: ArrayLike, increments: Mapping[str, float] | None = None
    ) -> SaltSolution:
        """The brine's concentrations, activities and surface tension.

        Parameters
        ----------
        T, x
            K and the mole fractions of all components, for one state or a batch.
        increments
            Each named salt's d(sigma)/dc, in N/m per mol/m3. By default the tabulated ones.
        """
        T, x = self._states(T, x)
        tension = self._increments.copy()
        for position, value in self._given(increments).items():
            tension[position] = value
        with np.errstate(under="ignore"):
            # The second state is a little more dilute, which gives d ln(m) / d ln(c).
            weaker = x * np.where(self._solvent_masses > 0, 1.0, math.exp(-1e-5))
            kept = weaker.sum(axis=-1)
            both = self._liquid(np.stack([T, T]), T, np.stack([x, weaker / kept[..., None]]))
            molar_density = both.density / both.molar_mass
            conversion = 1e-5 / (1e-5 + np.log(molar_density[0] * kept / molar_density[1]))
            molarities = x[..., self.indices] * molar_density[0][..., None]
            molalities = self.molalities(x)
            log_gamma, slope = self._pitzer.activity(self._fitted_strength(molalities))
            return SaltSolution(
                molarities,
                molalities,
                np.exp(log_gamma),
                slope * conversion[..., None],
                np.broadcast_to(tension, molarities.shape),
                molarities @ self._strengths,
                molalities @ self._strengths,
                np.exp(self.log_water_activity(molalities)),
                molarities @ tension,
            )

    def ion_diffusivity(self, ion: str, T: ArrayLike, x: ArrayLike) -> Array:
        """m2/s, of an ion such as `"OH-"` in the brine, from its value in water at 25 C.

        Parameters
        ----------
        ion
            Its formula and charge, as in `"SO4-2"`.
        T, x
            K and the mole fractions of all components, for one state or a batch.
        """
        if ion not in IONS:
            ion = choose("ion", ion, IONS, "ion")
        T, x = self._states(T, x)
        if not self._is_water.any():
            raise InputError(f"{ion} is modelled only in water. Add water.", "components")
        water = np.broadcast_to(self._is_water.astype(float), x.shape)
        temperatures = np.stack([T, T, np.full_like(T, 298.15)])
        brine, warm, standard = self._liquid(temperatures, T, np.stack([x, water, water])).viscosity
        return np.asarray(
            IONS[ion].diffusivity * T / 298.15 * standard / warm * (warm / brine) ** VISCOSITY_EXPONENT
        )

    def check(self, x: ArrayLike) -> None:
        """Refuse mole fractions or flows that hold a salt and no water."""
        amounts = np.asarray(x, dtype=float)
        dry = amounts[..., self._is_water].sum(axis=-1) == 0
        for name, index in zip(self.names, self.indices, strict=True):
            # A vapour carries about 1e-100 of each salt.
            if np.any(dry & (amounts[..., index] > 1e-50 * amounts.sum(axis=-1))):
                raise InputError(f"{name} is modelled only in water, and this stream has none. Add water.")

    def warnings(
        self, T: ArrayLike, x: ArrayLike, increments: Mapping[str, float] | None = None
    ) -> list[str]:
        """Every estimate that these states rest on, and every fitted range that one of them leaves.

        Parameters
        ----------
        T, x
            K and the mole fractions of all components, for one state or a batch.
        increments
            Each named salt's d(sigma)/dc, in N/m per mol/m3. By default the tabulated ones.
        """
        temperatures, liquids = self._states(T, x)
        return self._warnings(
            temperatures.ravel(), liquids.reshape(-1, len(self.members)), self._given(increments)
        )

    def _warnings(self, T: Array, x: Array, given: Mapping[int, float]) -> list[str]:
        with np.errstate(under="ignore"):
            fractions = self.mass_fractions(x)
            salty = fractions.sum(axis=-1) > _NEGLIGIBLE
            if not salty.any():
                return []
            T, x, fractions = T[salty], x[salty], fractions[salty]
            found = self._solvent_warnings(T, x)
            for k in np.flatnonzero(fractions.max(axis=0) > _NEGLIGIBLE).tolist():
                found += self._estimate_warnings(k, k in given, fractions[:, k].max())
                # A minor salt, taken beyond its range by the others, moves nothing much.
                major = fractions[:, k] > 0.2 * fractions.sum(axis=-1)
                if major.any():
                    found += self._range_warnings(k, T[major], fractions[major].sum(axis=-1).max())
        return self.solids_warnings(T, x) + found

    def solids_warnings(self, T: ArrayLike, x: ArrayLike) -> list[str]:
        """Those of `warnings` that say that a salt may be above saturation.

        Parameters
        ----------
        T, x
            K and the mole fractions of all components, for one state or a batch.
        """
        x = self._states(T, x)[1].reshape(-1, len(self.members))
        with np.errstate(under="ignore"):
            fractions, strength = self.mass_fractions(x), self.molalities(x) @ self._strengths
            major = fractions > 0.2 * fractions.sum(axis=-1, keepdims=True)
            strongest = (major * strength[:, None]).max(axis=0, initial=0.0)
        return [
            Caution(
                f"The ionic strength, {reached:.3g} mol/kg, is above the {highest:.3g} to which the "
                f"activity of {name} was fitted. It may also be above saturation: solids are not modelled. "
                "Check its solubility.",
                LARGE * min(reached / highest, 2.0),
            )
            for name, reached, highest in zip(
                self.names, strongest, self._pitzer.highest_strength, strict=True
            )
            if reached > highest
        ]

    def mass_fractions(self, x: Array) -> Array:
        """Of each salt."""
        masses = x[..., self.indices] * self.molar_masses
        fractions: Array = masses / (masses.sum(axis=-1) + x @ self._solvent_masses)[..., None]
        return fractions

    def molalities(self, x: Array) -> Array:
        """Of each salt, in mol per kg of salt-free liquid."""
        molalities = x[..., self.indices] / (x @ self._solvent_masses + 1e-14)[..., None]
        return np.asarray(molalities * levelled(molalities @ self.ion_counts, _MOST_IONS)[..., None])

    def log_water_activity(self, molalities: Array) -> Array:
        """ln(a_w) = -M_w sum(nu m phi)."""
        phi = self._pitzer.osmotic_coefficient(self._fitted_strength(molalities))
        return np.asarray(-_WATER_MOLAR_MASS * ((molalities * phi) @ self.ion_counts))

    def effects(self, T: Array, x: Array, solvent_volume: Array) -> tuple[Array, Array, Array]:
        """What the salts add to the molar volume, to ln(viscosity) and to the surface tension."""
        amounts, fractions = x[..., self.indices], self.mass_fractions(x)
        total = fractions.sum(axis=-1)
        volume = (amounts * self.laliberte.apparent_volume(T, total)) @ self.molar_masses
        thickening = (fractions * self.laliberte.thickening(T, total)).sum(axis=-1)
        return volume, thickening, amounts @ self._increments / (solvent_volume + volume)

    def _fitted_strength(self, molalities: Array) -> Array:
        """The ionic strength, levelled off beyond each salt's fit, where the cubic term would run away."""
        strength = (molalities @ self._strengths)[..., None]
        return np.asarray(strength * levelled(strength, 1.5 * self._pitzer.highest_strength))

    def _states(self, T: ArrayLike, x: ArrayLike) -> tuple[Array, Array]:
        T, x = np.asarray(T, dtype=float), np.asarray(x, dtype=float)
        count = len(self.members)
        if x.shape[-1:] != (count,) or not (np.all(x > -1e-9) and np.all(abs(x.sum(axis=-1) - 1) < 1e-4)):
            raise InputError(f"must be {count} mole fractions that sum to one.", "x")
        if not np.all(np.isfinite(T) & (T > 0)):
            raise InputError("must be a positive temperature in K.", "T")
        shape = np.broadcast_shapes(T.shape, x.shape[:-1])
        return np.broadcast_to(T, shape), np.broadcast_to(np.maximum(x, 0.0), (*shape, count))

    def _given(self, increments: Mapping[str, float] | None) -> dict[int, float]:
        given = {}
        for name, value in (increments or {}).items():
            salt = find_salt(name)
            if salt is None or salt not in self.salts:
                raise unknown("salt", name, self.names, "increments")
            if not abs(value) < 1e-4:
                message = f"{value:g} N/m per mol/m3 is beyond any salt's. NaCl has 1.64e-6."
                raise InputError(message, "increments", name)
            given[self.salts.index(salt)] = value
        return given

    def _solvent_warnings(self, T: Array, x: Array) -> list[str]:
        found: list[str] = []
        masses = x * self._solvent_masses * ~self._reacts
        shares = masses / (masses.sum(axis=-1, keepdims=True) + 1e-300)
        water = shares[:, self._is_water].sum(axis=-1).min()
        if water < 0.9:
            found.append(
                Caution(
                    f"Salts are modelled in water, but this liquid's solvent is {water:.0%} water by mass. "
                    "Treat the salts' effects as qualitative, and check them against measurements.",
                    (1 - water) * 2 * LARGE,
                )
            )
        if T.min() < 273.15 or T.max() > 333.15:
            worst = T.max() if T.max() > 333.15 else T.min()
            found.append(
                Caution(
                    f"The liquid is at {worst - 273.15:.3g} C, but salts' activity coefficients, heat "
                    "capacities and tension increments are those at 25 C, and serve from 0 to 60 C. Leave "
                    "a margin.",
                    min(max(worst - 333.15, 273.15 - worst) / 200, MODERATE),
                )
            )
        unlisted = [
            member.pure.name
            for member, share in zip(self.members, shares.max(axis=0), strict=True)
            if share > 0 and not member.is_water and member.pure.cas not in SALTING_OUT
        ]
        if unlisted:
            found.append(
                Caution(
                    f"The salting-out of {', '.join(unlisted)} is estimated as that of oxygen at 298 K. "
                    "Check it if the solubility sets the design.",
                    min(3 * self.mass_fractions(x).sum(axis=-1).max(), MODERATE),
                )
            )
        return found

    def _estimate_warnings(self, k: int, has_increment: bool, fraction: float) -> list[str]:
        name = self.names[k]
        found: list[str] = []
        value, estimated = tension_increment(self.salts[k])
        if estimated and not has_increment:
            found.append(
                Caution(
                    f"The surface-tension increment of {name}, {1e6 * value:.2g} mN/m per mol/L, is "
                    "estimated from its ions. Give a measured one if bubble coalescence matters.",
                    SMALL,
                )
            )
        fits = self.laliberte
        borrowed = {
            "activity coefficient": name not in PITZER,
            "density": fits.density.stand_ins[k],
            "viscosity": fits.viscosity.stand_ins[k],
            "heat capacity": fits.heat_capacity.stand_ins[k],
        }
        if what := [key for key, stand_in in borrowed.items() if stand_in]:
            found.append(
                Caution(
                    f"Estimated for {name} from the data of {STAND_INS[name]}: {', '.join(what)}. "
                    "Give measured values in `properties` if the brine is strong.",
                    min(fraction, MODERATE),
                )
            )
        return found

    def _range_warnings(self, k: int, T: Array, fraction: float) -> list[str]:
        name = self.names[k]
        found: list[str] = []
        fits = self.laliberte
        low, high = T.min() - 273.15, T.max() - 273.15
        for what, fit in ("density", fits.density), ("viscosity", fits.viscosity):
            if fit.stand_ins[k] is None and (
                fraction > fit.strongest[k] or low < fit.coldest[k] - 10 or high > fit.hottest[k] + 10
            ):
                worst = high if high > fit.hottest[k] else low
                found.append(
                    Caution(
                        f"The liquid has {100 * fraction:.3g} wt% of salt at {worst + 273.15:.4g} K, but "
                        f"the {what} of {name} brine was fitted up to {100 * fit.strongest[k]:.3g} wt% and "
                        f"from {fit.coldest[k] + 273.15:.0f} to {fit.hottest[k] + 273.15:.0f} K. Give a "
                        "measured value in `properties`.",
                        SMALL + max(fraction - fit.strongest[k], 0.0),
                    )
                )
        return found
