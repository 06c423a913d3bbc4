"""What a solver may ask of a phase.

Every method takes a batch: `T` and `P` have one shape, say `(...)`, and `z` has shape `(..., n)` and sums
to one. Nothing here checks its input; `System` does that for users. The results are finite and smooth for
any positive `T` and `P` and any `z >= 0`, also where the phase is not the stable one, because Newton's
method passes through such states and differences across them.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from thermo_adapters.arrays import Array


class PhaseDerivatives(NamedTuple):
    """A phase's fugacity coefficients and enthalpy, with their slopes."""

    ln_phi: Array
    """`(..., n)`."""
    dlnphi_dn: Array
    """`(..., n, n)`: n_total d(ln phi_i)/d(n_j) at fixed T and P."""
    dlnphi_dT: Array
    """`(..., n)`, 1/K."""
    partial_enthalpy: Array
    """`(..., n)`, J/mol. Its mole-fraction average is `enthalpy`."""
    heat_capacity: Array
    """`(...)`, J/(mol K): the slope of `enthalpy` with T."""


class Phase(ABC):
    """A liquid or a vapour. K-values are `exp(liquid.ln_phi - vapor.ln_phi)`."""

    has_activity_model: bool = False
    """Whether this is a liquid with a model of its own, not a root of the vapour's equation of state."""
    is_explicit: bool = False
    """Whether it is formulas alone, so that `derivatives` gives `ln_phi` and `enthalpy` to round-off."""
    ignores_pressure: bool = False
    """Whether its enthalpy is the same at every pressure."""

    @abstractmethod
    def ln_phi(self, T: Array, P: Array, z: Array) -> Array:
        """ln(f_i / (z_i P)), shape `(..., n)`."""

    @abstractmethod
    def enthalpy(self, T: Array, P: Array, z: Array) -> Array:
        """J/mol, from the ideal gas at 298.15 K, without heats of formation."""

    @abstractmethod
    def derivatives(self, T: Array, P: Array, z: Array) -> PhaseDerivatives:
        """Everything that the film model needs of the phase, in one evaluation."""

    def expect(self, *batches: tuple[Array, Array, Array]) -> None:  # noqa: B027 - most need no notice
        """Notice that these `(T, P, z)`, all of one shape, are about to be asked for."""

    def has_root(self, T: Array, P: Array, z: Array) -> bool:
        """Whether every state is a real phase, not the smooth stand-in that an equation of state may give."""
        return True

    def subset(self, indices: Sequence[int]) -> Phase | None:
        """The same phase for some of the components, or None if it cannot be cut down."""
        return None

    def compressibility(self, T: Array, P: Array, z: Array) -> Array | None:
        """PV/RT, if the phase is described by an equation of state."""
        return None

    def ln_gamma(self, T: Array, P: Array, z: Array) -> Array | None:
        """ln gamma, which is zero for a gas that follows Henry's law, if the phase `has_activity_model`."""
        return None

    def species(self, T: Array, P: Array, z: Array) -> dict[str, Array] | None:
        """The true mole fraction of each species, if the components react or associate in this phase."""
        return None

    @property
    def physical(self) -> Phase:
        """The same phase without the reactions among its components."""
        return self


class PhaseProperties(NamedTuple):
    """Density and transport properties of one phase, for a batch of states. SI."""

    molar_mass: Array
    """kg/mol."""
    density: Array
    """kg/m3."""
    viscosity: Array
    conductivity: Array
    diffusivities: Array
    """`(..., n, n)` Maxwell-Stefan diffusivities: symmetric, with a positive diagonal that is not used."""
    surface_tension: Array
    """Zero for a vapour."""


class FilmChemistry(NamedTuple):
    """What a film model needs of a reacting liquid. Each array is `(..., n)`, by apparent component."""

    rate_constant: Array
    """1/s: pseudo-first-order, from the free bases. Zero for all but the components with finite kinetics."""
    henry: Array
    """Pa m3/mol: the free molecule's fugacity over its concentration."""
    free_share: Array
    """Moles of the unreacted molecule for each mole of the component."""
    free_diffusivity: Array
    """m2/s, of the molecule."""
    bound_diffusivity: Array
    """m2/s, of the ions that it becomes."""
