"""What columns and their sections return.

Matrices of transfer units are (n-1) x (n-1) nested lists in the order of the system's components. Those
named `krishna` are Eqs. 39 and 42 as printed, and the others follow the bubble surface. A figure that is
undefined, such as the efficiency of an absent component, is NaN here and null in JSON.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from unitops.column.results.cost import itemize_column
from unitops.column.solver.sensitivity import sensitivities
from unitops.column.solver.solve import Solution
from unitops.cost.bill import Bill
from unitops.result import Figures, Result, output

if TYPE_CHECKING:
    from unitops.plots.chart import Plot

Matrix = list[list[float]]


@dataclass(frozen=True, kw_only=True, eq=False)
class StagedResult(Result):
    """What every solved column or section has."""

    rates: dict[str, float] = output("mol/s")
    """Into the liquid, on all trays and packing together."""
    pressure_drop: float = output("Pa")
    """Over all trays and packing."""
    generation: dict[str, float] = output("mol/s")
    """Made by reaction."""
    extents: dict[str, float] = output("mol/s")
    """Of each liquid reaction, by its name."""
    conversion: dict[str, float] = output()
    """The share of each reactant's feed that liquid reactions use up."""
    reaction_heat: float = output("W")
    """What a balance of the streams' enthalpies must add for the reaction."""
    loading: dict[str, dict[str, float]] = output()
    """For each liquid that enters or leaves, the moles of each acid gas per mole of solvent."""
    enhancement: dict[str, float] = output()
    """Of each reacting gas: the geometric mean over the interfacial area."""
    equilibrium_approach: dict[str, float] = output()
    """At each reacting gas's pinch: p* / p if it is absorbed, or p / p* if it is stripped."""
    iterations: int = output()
    """The Jacobians that Newton's method took."""
    profiles: dict[str, Any] = output()
    """A list for each figure, with an entry for each tray or segment, top first: `T_liquid`, `T_vapor` and
    `T_interface` (K), `P` (Pa), `L` and `V` (mol/s), `area` (m2), `section`, `x`, `y` and `rates` by name,
    and the figures of a tray or bed that apply. Flows and compositions are those leaving, before a draw.
    Segments differ in length: weight them by `height`, and plot them against `depth` (m)."""
    _solution: Solution = field(repr=False)

    def own_plots(self) -> dict[str, Plot]:
        from unitops.plots.column import column_plots

        return column_plots(self)

    def itemize(self, bill: Bill) -> None:
        itemize_column(bill, self._solution, self.inlets, self.profiles)

    def sensitivities(self, inputs: str | Iterable[str]) -> dict[str, dict[str, float]]:
        """For each of `inputs`, the derivatives of the outlets and duties with respect to it, in SI.

        An input is a path into the unit (`"specs.reflux_ratio"`, `"sections[0].weir_height"`) or into an
        inlet (`"feed.flows.methanol"`, `"feed.flow"`, `"feed.T"`). A bed keeps its mesh.
        """
        return sensitivities(self, [inputs] if isinstance(inputs, str) else list(inputs))


@dataclass(frozen=True, kw_only=True, eq=False)
class ColumnResult(StagedResult):
    """A solved `Column`."""

    condenser_duty: float = output("W")
    """Heat added, so it is negative."""
    reboiler_duty: float = output("W")
    """Heat added."""
    intercooler_duties: dict[str, float] = output("W")
    """Heat added by each intercooler, by its place."""
    pumparound_duties: dict[str, float] = output("W")
    """Heat added by each pumparound, by its name."""
    pumparound_draw_temperatures: dict[str, float] = output("K")
    """By the pumparound's name."""
    pumparound_return_temperatures: dict[str, float] = output("K")
    """By the pumparound's name."""
    decanter: dict[str, Any] = output()
    """Of two liquids in the condenser: `T`, and `L`, `x` and `density` with `_light` and `_heavy`."""
    feeds: dict[str, int | str] = output()
    """The place of each inlet, as given or as found."""
    reflux_ratio: float = output()
    """Reflux over distillate, molar."""
    boilup_ratio: float = output()
    """The reboiler's vapour over the bottom product, molar."""
    flood_fraction: float = output()
    """Of the most loaded stage."""
    recovery: dict[str, dict[str, float]] = output()
    """For each outlet, its share of each component fed, with any that liquid reactions add."""
    sections: list[dict[str, Any]] = output()
    """Each section's type, name, number of stages, dimensions, flood fraction and transfer units by phase."""


@dataclass(frozen=True, kw_only=True, eq=False)
class SectionResult(StagedResult):
    """A section solved alone."""

    removal: dict[str, float] = output()
    """The share of each component taken out of the inlet that brings most of it."""


@dataclass(frozen=True, kw_only=True, eq=False)
class _ByPhase:
    ntu_by_phase: dict[str, dict[str, float]] = output()
    """By port and component: the overall transfer units of the whole section on that phase."""
    htu_by_phase: dict[str, dict[str, float]] = output("m")
    """The height of the bed, or of the froth on all trays, over those."""


@dataclass(frozen=True, kw_only=True, eq=False)
class _Trays(_ByPhase):
    """The matrices of transfer units are those of one tray, averaged over the trays."""

    ntu_vapor: Matrix = output()
    """Of the vapour film: (n - 1) x (n - 1), in the order of the components."""
    ntu_liquid: Matrix = output()
    """Of the liquid film, likewise."""
    ntu_overall: Matrix = output()
    """Of both films, on the vapour, along the bubble surface."""
    ntu_overall_krishna: Matrix = output()
    """The same as Krishna printed it, with K-values for the equilibrium's slope."""
    vapor_resistance_share: dict[str, float] = output()
    """The share of each component's resistance that is in the vapour film."""
    flood_fraction: float = output()
    """Of the most loaded tray."""
    weep_fraction: float = output()
    """The weep point over the vapour rate, on the worst tray. Above 1 it weeps."""
    entrainment: float = output()
    """The liquid carried up over the liquid flow, on the worst tray."""
    froth_height: float = output("m")
    """On a tray."""
    peclet: float = output()
    """Of the liquid's path: 0 is fully mixed, and a large number is plug flow."""
    diameter: float = output("m")
    """Of the column."""
    passes: int = output()
    """Of the liquid."""
    downcomer_area_fraction: float = output()
    """The area that takes the liquid down from one tray, over the tower's."""
    hole_area_fraction: float = output()
    """Of the active area."""


@dataclass(frozen=True, kw_only=True, eq=False)
class _Bed(_ByPhase):
    """Heights of transfer units are averages over the bed, and `ntu_overall` is that of all of it."""

    htu_vapor: Matrix = output("m")
    """Of the vapour film: (n - 1) x (n - 1), in the order of the components."""
    htu_liquid: Matrix = output("m")
    """Of the liquid film, likewise."""
    htu_overall: Matrix = output("m")
    """Of both films, on the vapour, along the bubble surface."""
    htu_overall_krishna: Matrix = output("m")
    """The same as Krishna printed it, with K-values for the equilibrium's slope."""
    ntu_overall: Matrix = output()
    """Of both films, on the vapour, along the bubble surface."""
    hetp: dict[str, float] = output("m")
    """Of each component, as it changes places with the rest of the mixture."""
    vapor_resistance_share: dict[str, float] = output()
    """The share of each component's resistance that is in the vapour film."""
    flood_fraction: float = output()
    """Of the most loaded segment."""
    holdup: float = output()
    """The liquid's share of the bed's volume."""
    diameter: float = output("m")
    """Of the column."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TrayResult(_Trays, SectionResult):
    """A `DistillationTray` solved alone."""

    murphree: dict[str, float] = output()
    """The vapour efficiency. Over several trays, the sum of the changes over the sum of the ideal ones."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PackedResult(_Bed, SectionResult):
    """A `PackedSection` solved alone."""

    segments: int = output()
    """How many the bed was divided into."""


@dataclass(frozen=True, kw_only=True, eq=False)
class LocalTransfer(Figures):
    """Transfer at one bulk state, on one tray or over a bed's whole height."""

    rates: dict[str, float] = output("mol/s")
    """Into the liquid."""
    energy_rate: float = output("W")
    """Into the liquid, by conduction and with the moles: what the liquid's `enthalpy_flow` gains."""
    area: float = output("m^2")
    """Of the interface."""
    k_vapor: Matrix = output("m/s")
    """Of each pair, n x n."""
    k_liquid: Matrix = output("m/s")
    """Of each pair, n x n."""
    T_interface: float = output("K")
    """The interface's temperature."""
    x_interface: dict[str, float] = output()
    """The liquid's mole fractions at the interface."""
    y_interface: dict[str, float] = output()
    """The vapour's mole fractions at the interface."""
    enhancement: dict[str, float] = output()
    """Of each component that reacts."""
    hatta: dict[str, float] = output()
    """The Hatta number of each component that reacts."""
    pressure_drop: float = output("Pa")
    """Of the tray or the bed."""


@dataclass(frozen=True, kw_only=True, eq=False)
class TrayTransfer(_Trays, LocalTransfer):
    """What `DistillationTray.transfer` returns."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PackedTransfer(_Bed, LocalTransfer):
    """What `PackedSection.transfer` returns."""
