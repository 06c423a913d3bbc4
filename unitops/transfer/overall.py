"""The addition of vapour and liquid resistances (Krishna, 1979, Eqs. 27-49), on the vapour's mole fractions.

Matrices are (n-1) x (n-1), vectors have all n components, and every argument may have leading axes.

`form` chooses the slope of the equilibrium line. "krishna" is Eq. 31 as printed, at fixed temperature, whose
results depend on which component is last. "bubble" follows the bubble-point surface and does not. It needs
`x`, the liquid's mole fractions, and takes `dlnK_dT`, the slopes of ln K with temperature. Only their ratios
matter: left out they are equal, which is constant relative volatility.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from thermo_adapters.arrays import Array
from thermo_adapters.errors import InputError, choose
from unitops.transfer import checks
from unitops.transfer.film_matrices import bootstrap_matrix, correction_matrix, reduced, resistance_matrix

FORMS = ("bubble", "krishna")


class ResistanceShares(NamedTuple):
    """For each component, the fraction of its resistance that lies in the `vapor` and in the `liquid`."""

    vapor: Array
    liquid: Array


def _slope(ratios: ArrayLike, key: str, x: ArrayLike | None, form: str, dlnK_dT: ArrayLike | None) -> Array:
    """dy = (this) Gamma dx, n x n: diag(K), less what the change of bubble temperature takes back."""
    values = checks.vector(ratios, key)
    if (values < 0).any():
        raise InputError(f"cannot be negative, but has {values.min():g}.", key)
    size = values.shape[-1]
    at_fixed_temperature = values[..., None] * np.eye(size)
    if choose("form", form, FORMS, "form") == "krishna":
        return at_fixed_temperature
    if x is None:
        raise InputError("the bubble form needs the liquid's mole fractions. Give x, or form='krishna'.", "x")
    liquid = checks.fractions(x, "x", size)
    slopes = np.ones(size) if dlnK_dT is None else checks.vector(dlnK_dT, "dlnK_dT", size)
    checks.batch_shape(**{key: values.shape[:-1]}, x=liquid.shape[:-1], dlnK_dT=slopes.shape[:-1])
    response = values * liquid * slopes
    total = response.sum(axis=-1, keepdims=True)
    if (total == 0).any():
        raise InputError("sum(K x dlnK_dT) is zero, so the liquid has no bubble temperature to follow.", key)
    slope: Array = at_fixed_temperature - (response / total)[..., :, None] * values[..., None, :]
    return slope


def exchange_directions(x: Array) -> Array:
    """(n-1) x n: column i is how `x` changes as component i takes the place of the rest, in proportion."""
    size = x.shape[-1]
    # The small addend gives a pure liquid something to change places with.
    others = (x[..., :, None] + 1e-200) * (1 - np.eye(size))
    return np.asarray(np.eye(size) - others / others.sum(axis=-2, keepdims=True))[..., :-1, :]


def _films(slope: Array, **matrices: ArrayLike) -> list[Array]:
    checked = {key: checks.square(value, key, slope.shape[-1] - 1) for key, value in matrices.items()}
    checks.batch_shape(x=slope.shape[:-2], **{key: matrix.shape[:-2] for key, matrix in checked.items()})
    return list(checked.values())


@checks.tolerates_underflow
def equilibrium_slope(
    k_values: ArrayLike,
    x: ArrayLike | None = None,
    *,
    gamma: ArrayLike | None = None,
    form: str = "bubble",
    dlnK_dT: ArrayLike | None = None,
) -> Array:
    """[M] = dy*/dx (Eqs. 28 and 31).

    Parameters
    ----------
    k_values : y / x at equilibrium, `(..., n)`.
    x : the liquid's mole fractions, `(..., n)`. The bubble form needs them.
    gamma : the thermodynamic factors, `(..., n - 1, n - 1)`. By default, an ideal mixture's.
    form : "bubble", the default, or "krishna".
    dlnK_dT : 1/K, `(..., n)`. By default, equal for all components.

    >>> float(equilibrium_slope([4 / 3, 2 / 3], [0.5, 0.5])[0, 0].round(6))  # alpha / (1 + (alpha - 1) x)^2
    0.888889
    """
    slope = _slope(k_values, "k_values", x, form, dlnK_dT)
    (factors,) = _films(slope, gamma=checks.thermodynamic_factors(gamma, slope.shape[-1]))
    return reduced(slope) @ factors


@checks.tolerates_underflow
def overall_resistance(
    vapor: ArrayLike,
    liquid: ArrayLike,
    k_values: ArrayLike,
    x: ArrayLike | None = None,
    *,
    form: str = "bubble",
    dlnK_dT: ArrayLike | None = None,
) -> Array:
    """[B_oy] = [B_y] + [K] [B_x] (Eq. 35), from each phase's `resistance_matrix`.

    For equimolar transfer at low rates, (N) = [B_oy]^-1 (y* - y). [Gamma] cancels in both forms.

    Parameters
    ----------
    vapor, liquid : each phase's `resistance_matrix`, m2 s/mol.
    k_values : y / x at equilibrium, `(..., n)`.
    x : the liquid's mole fractions, `(..., n)`. The bubble form needs them.
    form : "bubble", the default, or "krishna".
    dlnK_dT : 1/K, `(..., n)`. By default, equal for all components.
    """
    slope = _slope(k_values, "k_values", x, form, dlnK_dT)
    in_vapor, in_liquid = _films(slope, vapor=vapor, liquid=liquid)
    return in_vapor + reduced(slope) @ in_liquid


@checks.tolerates_underflow
def overall_resistance_at_flux(
    y: ArrayLike,
    x: ArrayLike,
    k_vapor: ArrayLike,
    k_liquid: ArrayLike,
    k_values: ArrayLike,
    *,
    fluxes: ArrayLike,
    weights: ArrayLike,
    gamma: ArrayLike | None = None,
    form: str = "bubble",
    dlnK_dT: ArrayLike | None = None,
) -> Array:
    """[B_oy] at any rate of transfer (Eq. 34), such that (N) = [beta_y] [B_oy]^-1 [Xi_y] (y* - y).

    `k_vapor` and `k_liquid` are the n x n binary coefficients, and `fluxes` go from liquid to vapour.

    Parameters
    ----------
    y : the vapour's mole fractions, `(..., n)`.
    x : the liquid's mole fractions, `(..., n)`.
    k_vapor : the vapour's binary coefficients, `(..., n, n)`, mol/(m2 s).
    k_liquid : the liquid's, likewise.
    k_values : y / x at equilibrium, `(..., n)`.
    fluxes : mol/(m2 s), `(..., n)`.
    weights : those of sum(weights * N) = 0, `(..., n)`.
    gamma : the thermodynamic factors, `(..., n - 1, n - 1)`. By default, an ideal mixture's.
    form : "bubble", the default, or "krishna".
    dlnK_dT : 1/K, `(..., n)`. By default, equal for all components.
    """
    slope = _slope(k_values, "k_values", x, form, dlnK_dT)
    size = slope.shape[-1]
    rates = checks.vector(fluxes, "fluxes", size)
    y, x = checks.fractions(y, "y", size), checks.fractions(x, "x", size)
    k_vapor, k_liquid = checks.pairs(k_vapor, "k_vapor", size), checks.pairs(k_liquid, "k_liquid", size)
    closure = checks.flux_weights(weights, size)
    vapor_resistance, liquid_resistance, vapor_beta, vapor_xi, liquid_xi, factors = _films(
        slope,
        k_vapor=resistance_matrix(y, k_vapor),
        k_liquid=resistance_matrix(x, k_liquid),
        weights=bootstrap_matrix(y, closure),
        fluxes=correction_matrix(-rates, k_vapor),
        liquid_fluxes=correction_matrix(rates, k_liquid, gamma),
        gamma=checks.thermodynamic_factors(gamma, size),
    )
    # [beta_x]^-1 [beta_y] in closed form, because [beta_x] alone is singular for an inert gas.
    drift = closure / (closure * y).sum(axis=-1, keepdims=True)
    to_liquid = vapor_beta + reduced(x[..., :, None] * drift[..., None, :])
    liquid = checks.inverse(factors @ liquid_xi, "fluxes") @ liquid_resistance @ to_liquid
    return vapor_resistance + vapor_xi @ reduced(slope) @ factors @ liquid


@checks.tolerates_underflow
def overall_coefficients(
    vapor: ArrayLike,
    liquid: ArrayLike,
    k_values: ArrayLike,
    x: ArrayLike | None = None,
    *,
    gamma: ArrayLike | None = None,
    form: str = "bubble",
    dlnK_dT: ArrayLike | None = None,
) -> Array:
    """[k_oy] = ([k_y]^-1 + [M] [k_x]^-1)^-1, from each phase's `coefficient_matrix`.

    Give `gamma` if the liquid's matrix was made with it (Eq. 37), and leave it out if not (Eq. 36).

    Parameters
    ----------
    vapor, liquid : each phase's `coefficient_matrix`, mol/(m2 s).
    k_values : y / x at equilibrium, `(..., n)`.
    x : the liquid's mole fractions, `(..., n)`. The bubble form needs them.
    gamma : the thermodynamic factors, `(..., n - 1, n - 1)`. By default, an ideal mixture's.
    form : "bubble", the default, or "krishna".
    dlnK_dT : 1/K, `(..., n)`. By default, equal for all components.
    """
    slope = _slope(k_values, "k_values", x, form, dlnK_dT)
    in_vapor, in_liquid, factors = _films(
        slope, vapor=vapor, liquid=liquid, gamma=checks.thermodynamic_factors(gamma, slope.shape[-1])
    )
    return _in_series(in_vapor, reduced(slope) @ factors, in_liquid)


def _in_series(vapor: Array, slope: Array, liquid: Array) -> Array:
    total = checks.inverse(vapor, "vapor") + slope @ checks.inverse(liquid, "liquid")
    return checks.inverse(total, "liquid")


@checks.tolerates_underflow
def overall_ntu(
    vapor: ArrayLike,
    liquid: ArrayLike,
    stripping_factors: ArrayLike,
    x: ArrayLike | None = None,
    *,
    form: str = "bubble",
    dlnK_dT: ArrayLike | None = None,
) -> Array:
    """[NTU_oy] = ([NTU_y]^-1 + [S] [NTU_x]^-1)^-1 (Eq. 39), where S_i = K_i G / L (Eq. 40).

    Parameters
    ----------
    vapor, liquid : each phase's `ntu_matrix`.
    stripping_factors : K G / L, `(..., n)`.
    x : the liquid's mole fractions, `(..., n)`. The bubble form needs them.
    form : "bubble", the default, or "krishna".
    dlnK_dT : 1/K, `(..., n)`. By default, equal for all components.
    """
    slope = _slope(stripping_factors, "stripping_factors", x, form, dlnK_dT)
    in_vapor, in_liquid = _films(slope, vapor=vapor, liquid=liquid)
    return _in_series(in_vapor, reduced(slope), in_liquid)


@checks.tolerates_underflow
def overall_htu(
    vapor: ArrayLike,
    liquid: ArrayLike,
    stripping_factors: ArrayLike,
    x: ArrayLike | None = None,
    *,
    form: str = "bubble",
    dlnK_dT: ArrayLike | None = None,
) -> Array:
    """[HTU_oy] = [HTU_y] + [S] [HTU_x] (Eqs. 42-46), where S_i = K_i G / L (Eq. 40).

    Parameters
    ----------
    vapor, liquid : each phase's `htu_matrix`, m.
    stripping_factors : K G / L, `(..., n)`.
    x : the liquid's mole fractions, `(..., n)`. The bubble form needs them.
    form : "bubble", the default, or "krishna".
    dlnK_dT : 1/K, `(..., n)`. By default, equal for all components.
    """
    slope = _slope(stripping_factors, "stripping_factors", x, form, dlnK_dT)
    in_vapor, in_liquid = _films(slope, vapor=vapor, liquid=liquid)
    return in_vapor + reduced(slope) @ in_liquid


@checks.tolerates_underflow
def resistance_shares(
    vapor: ArrayLike,
    liquid: ArrayLike,
    k_values: ArrayLike,
    x: ArrayLike,
    *,
    form: str = "bubble",
    dlnK_dT: ArrayLike | None = None,
) -> ResistanceShares:
    """Which phase controls each of the n components (Eqs. 43-47), whatever their order.

    Component i is made to change places with the rest of the liquid, in the liquid's proportions. Its shares
    are the parts of its driving force y*_i - y_i that each film then takes. Give each phase's
    `resistance_matrix` with the K-values, or each phase's [HTU] with the stripping factors.

    Parameters
    ----------
    vapor, liquid : each phase's matrix, `(..., n - 1, n - 1)`.
    k_values : y / x at equilibrium, `(..., n)`.
    x : the liquid's mole fractions, `(..., n)`.
    form : "bubble", the default, or "krishna".
    dlnK_dT : 1/K, `(..., n)`. By default, equal for all components.
    """
    slope = _slope(k_values, "k_values", x, form, dlnK_dT)
    size = slope.shape[-1]
    in_vapor, in_liquid = _films(slope, vapor=vapor, liquid=liquid)
    exchanges = exchange_directions(checks.fractions(x, "x", size))
    with_last = np.vstack((np.eye(size - 1), -np.ones(size - 1)))
    across_vapor = np.einsum("...ii->...i", with_last @ in_vapor @ exchanges)
    across_liquid = np.einsum("...ii->...i", slope @ with_last @ in_liquid @ exchanges)
    total = across_vapor + across_liquid
    if (total == 0).any():
        raise InputError("neither phase has any resistance.", "vapor")
    return ResistanceShares(across_vapor / total, across_liquid / total)
