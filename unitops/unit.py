"""The contract that every unit meets, and the checks that every `solve` makes."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from pydantic import Field, field_validator

from thermo_adapters import Stream, System
from thermo_adapters.arrays import Array
from thermo_adapters.cautions import ranked
from thermo_adapters.errors import InputError, SolveError, choose, unknown
from thermo_adapters.units_of_measure.messages import answers_in_units
from unitops.description import Description, Positive
from unitops.design.margin import size_with_margin
from unitops.design.sizing import AnyResult, AnyUnit, Sizing, Solves, Target, size
from unitops.design.variables import Bounds
from unitops.field_types import Floats, Option
from unitops.result import Result

BALANCE_TOLERANCE = 1e-8


def _with_warnings_on_failure(solve: Callable[..., Result]) -> Callable[..., Result]:
    """`solve`, whose `SolveError` also carries the doubts about the components that were fed."""

    @functools.wraps(solve)
    def explained(*arguments: Any, **inlets: Any) -> Result:
        try:
            return solve(*arguments, **inlets)
        except SolveError as error:
            if fed := [each for each in inlets.values() if isinstance(each, Stream) and each.flow > 0]:
                present = np.any([stream.molar_flows for stream in fed], axis=0)
                error.warnings = tuple(ranked(fed[0].system.subset(present).warnings))
            raise

    return explained


class Unit(Description):
    """A frozen description of equipment.

    A subclass names its ports and defines `solve(*, start=None, **inlets) -> Result`, where `start` is an
    earlier result that it may use as a first guess.
    """

    INLETS: ClassVar[tuple[str, ...]] = ()
    OUTLETS: ClassVar[tuple[str, ...]] = ()

    if TYPE_CHECKING:

        def solve(self, *arguments: Any, **inlets: Any) -> Result: ...

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in ("solve", "shortcut", "design", "window", "transfer"):
            if inspect.isfunction(method := vars(cls).get(name)):
                setattr(cls, name, answers_in_units(_with_warnings_on_failure(method)))

    @property
    def inlet_ports(self) -> tuple[str, ...]:
        """The keyword arguments that `solve` takes streams by."""
        return self.INLETS

    @property
    def optional_ports(self) -> tuple[str, ...]:
        """The inlet ports that may be left unconnected."""
        return ()

    @property
    def outlet_ports(self) -> tuple[str, ...]:
        """The keys of the result's `outlets`."""
        return self.OUTLETS

    def check_inlets(self, inlets: Mapping[str, object]) -> System:
        """Check that `inlets` fills the ports with streams of one system, and return that system."""
        ports = self.inlet_ports
        streams = []
        for port, stream in inlets.items():
            if port not in ports:
                raise unknown("inlet", port, ports, "inlets")
            if isinstance(stream, Stream):
                streams.append(stream)
            elif stream is not None:
                raise InputError(f"must be a Stream, not {type(stream).__name__}.", "inlets", port)
        for port in ports:
            if inlets.get(port) is None and (port not in self.optional_ports or not streams):
                raise InputError("needs a stream.", "inlets", port)
        if any(stream.system != streams[0].system for stream in streams):
            raise InputError("the streams come from different Systems. Make them all with one.", "inlets")
        return streams[0].system

    def parts(self) -> tuple[Unit, ...]:
        """The pieces of hardware that have correlations of their own."""
        return (self,)

    def as_built(self, result: Any) -> Self:
        """This unit with the dimensions that its solve chose, as `result` gives them."""
        return self

    def alternatives(self) -> dict[str, Self]:
        """This unit under each correlation that applies to it, by the correlation's name."""
        return {}


class Contactor(Unit):
    """A unit whose transfer rates come from correlations.

    `factors` multiplies the correlated quantities that `FACTORS` names: to match plant data, or to see what
    a correlation's scatter does to the answer.
    """

    FACTORS: ClassVar[tuple[str, ...]] = ()

    factors: Floats[str, Positive] = Field(default_factory=dict)

    @field_validator("factors")
    @classmethod
    def _known_factors(cls, factors: dict[str, float]) -> dict[str, float]:
        return {choose("factor", name, cls.FACTORS): value for name, value in factors.items()}

    def factor(self, name: str) -> float:
        """The multiplier on the correlated quantity of this `name`."""
        return self.factors.get(name, 1.0)

    def scaled(self, factors: Mapping[str, float]) -> Self:
        """A copy whose factors are further multiplied by `factors`."""
        changed = {name: self.factor(name) * value for name, value in factors.items()}
        return self.replace(factors={**self.factors, **changed})

    @answers_in_units
    def size(
        self: Solves[AnyUnit, AnyResult],
        *,
        vary: str,
        target: Target,
        bounds: Option[Bounds] = None,
        margin: Option[bool] = False,
        **inlets: Any,
    ) -> Sizing[AnyUnit, AnyResult]:
        """The unit that meets `target` when `vary` is changed, with its result.

        Parameters
        ----------
        vary : str
            An argument, such as "height" or "count", or an inlet's flow, such as "liquid.flow". A whole
            number comes out as the least that meets the target.
        target : dict or function
            One figure and its value, such as `{"removal.methanol": 0.99}`, in SI or with a unit. Or a
            function of the result that is zero at the answer.
        bounds : (low, high), optional
            Of what is varied. Either may be None.
        margin : bool, default False
            Whether it must meet the target at the unfavourable end of its correlations' scatter.
        **inlets : Stream
            One for each port.

        Raises
        ------
        SpecUnreachable
            With the nearest value, if the target is out of reach.
        """
        unit: Any = self
        if margin:
            return size_with_margin(unit, vary=vary, target=target, bounds=bounds, inlets=inlets)
        return size(unit, vary=vary, target=target, bounds=bounds, inlets=inlets)


def check_balances(
    inlets: Iterable[Stream],
    outlets: Iterable[Stream],
    *,
    heat: Iterable[float] = (),
    made: Array | None = None,
    least: Array | float = 0.0,
) -> None:
    """Raise `SolveError` unless every component and the energy balance close between `inlets` and `outlets`.

    `heat` lists the heat and work added, in W. `made` is the mol/s of each component that reactions make.
    Each component is held to its own throughput, so a trace balances as well as the solvent does. That
    is at least `least` mol/s, for one that is made and used up again.
    """
    entering, leaving = list(inlets), list(outlets)
    fed = np.sum([stream.molar_flows for stream in entering], axis=0)
    taken = np.sum([stream.molar_flows for stream in leaving], axis=0)
    source = np.zeros_like(fed) if made is None else made
    gaps, scales = np.abs(fed + source - taken), np.maximum(np.maximum(fed, least), np.abs(source))
    for name, gap, scale in zip(entering[0].system.names, gaps, scales, strict=True):
        if not gap <= BALANCE_TOLERANCE * scale:
            raise SolveError(f"the balance of {name} is open by {gap:.3g} of {scale:.3g} mol/s.")
    terms = [*(s.enthalpy_flow for s in entering), *(-s.enthalpy_flow for s in leaving), *heat]
    # A gas at the reference temperature has no enthalpy, so the scale is never less than 1 J/mol.
    scale = max(*map(abs, terms), float(fed.sum()))
    if not abs(sum(terms)) <= BALANCE_TOLERANCE * scale:
        raise SolveError(f"the energy balance is open by {abs(sum(terms)):.3g} of {scale:.3g} W.")
