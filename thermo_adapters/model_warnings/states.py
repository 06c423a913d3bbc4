"""States that the models do not describe, whether a user gave the stream or a unit made it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from thermo_adapters.arrays import GAS_CONSTANT
from thermo_adapters.cautions import INVALID, LARGE, SMALL, Caution
from thermo_adapters.phases.real_vapor import IDEAL_UP_TO
from thermo_adapters.stream import StreamData

_HIGHEST_IDEAL_PRESSURE, _LEAST_IDEAL_COMPRESSIBILITY = 15e5, 0.93
_USUAL_ENTROPY_OF_FUSION = 56.5
"""J/(mol K): Walden's rule."""


def state_cautions(stream: StreamData) -> Iterator[str]:
    """Each reason to doubt the stream's state, as a sentence to put after its name."""
    if not stream.flow:
        return
    system, liquid = stream.system, stream._phase_compositions[0]
    if system.vapor_model == "ideal" and (error := _error_of_ideal_vapor(stream)) and _meets_vapor(stream):
        yield Caution(
            f'the vapour is taken as ideal at {stream.P / 1e5:.3g} bar. Set vapor_model or model to "PR".',
            error,
        )
    if stream.vapor_fraction == 1:
        return
    if solids := _solids(stream):
        yield (
            Caution(
                f"at {stream.T:.1f} K the liquid may freeze ({', '.join(solids)}), which is not modelled. "
                "Keep it warmer.",
                INVALID,
            )
        )
    yield from system.chemistry_cautions(stream.T, liquid)
    if liquid @ system.is_salt > 0.5:
        yield (
            Caution(
                "the water has all but evaporated, and the salt that is left is still treated as a liquid. "
                "Evaporate less.",
                INVALID,
            )
        )
    if (dissolved := liquid @ (system.is_gas & ~system.is_reactive)) > 0.1:
        yield Caution(
            f'the liquid holds {100 * dissolved:.0f} mol% gas, too much for Henry\'s law. Use model "PR".',
            2 * dissolved,
        )


def _error_of_ideal_vapor(stream: StreamData) -> float:
    """1 - Z by Abbott's second virial coefficient, or zero where the vapour is near enough to ideal."""
    # Near 1 atm the parameters have taken up what there is.
    if stream.P <= IDEAL_UP_TO:
        return 0.0
    Tc, Pc, _, omega = stream.system._critical
    Tr = stream.T / Tc
    virial = Tc / Pc * (0.083 - 0.422 / Tr**1.6 + omega * (0.139 - 0.172 / Tr**4.2))
    root = stream._phase_compositions[1] @ np.sqrt(np.maximum(-virial, 0.0))
    error = float(root**2 * stream.P / stream.T)
    if stream.P > _HIGHEST_IDEAL_PRESSURE:
        return min(max(error, SMALL), 2 * LARGE)
    return error if 1 - error < _LEAST_IDEAL_COMPRESSIBILITY else 0.0


def _solids(stream: StreamData) -> list[str]:
    """The components whose activity is above that of their solid, ln a = (H_fusion/R) (1/T_m - 1/T)."""
    system, x, T = stream.system, stream._phase_compositions[0], stream.T + 1
    melting = system._constant("Tms", 0.0)
    cold = np.flatnonzero((melting > T) & (x > 1e-9) & ~(system.is_gas | system.is_salt))
    if not len(cold):
        return []
    fusion = system._constant("Hfus_Tms", _USUAL_ENTROPY_OF_FUSION * melting)[cold]
    liquids = np.vstack([np.eye(len(x))[cold], x])
    with np.errstate(all="ignore"):
        ln_phi = system.liquid.ln_phi(
            np.full(len(liquids), stream.T), np.full(len(liquids), stream.P), liquids
        )
    ln_activity = np.log(x[cold]) + ln_phi[-1, cold] - ln_phi[np.arange(len(cold)), cold]
    is_solid = ln_activity > fusion / GAS_CONSTANT * (1 / melting[cold] - 1 / T)
    return [system.names[k] for k in cold[is_solid].tolist()]


def _meets_vapor(stream: StreamData) -> bool:
    """Whether it holds vapour, or is a liquid so near boiling that a vapour has set its state."""
    if stream.vapor_fraction > 0:
        return True
    x = stream.composition
    with np.errstate(all="ignore"):
        return bool(x @ np.exp(stream.system.liquid.ln_phi(np.array(stream.T), np.array(stream.P), x)) > 0.9)
