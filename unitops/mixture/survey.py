"""What a system's model says of each pair of its components, and how far to believe it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, Any

from thermo_adapters import System
from thermo_adapters.errors import InputError, located
from thermo_adapters.inputs.streams import read_pressure, read_temperature
from thermo_adapters.tables import Cell, Table, engineering, format_cell
from unitops.correlations.base import Notes
from unitops.figures import Figures, output
from unitops.mixture.binary import Binary

if TYPE_CHECKING:
    from unitops.plots.chart import Plot

_MOST_PAIRS_PLOTTED, _MOST_TERNARIES = 10, 2


@dataclass(frozen=True, kw_only=True, eq=False)
class MixtureSurvey(Figures):
    """What `describe_mixture` returns."""

    model: str = output()
    """Of the liquid."""
    vapor_model: str = output()
    """Of the vapour."""
    choice: str = output()
    """Why this model is in use."""
    P: float = output("Pa")
    """Of the boiling curves."""
    T: float = output("K")
    """At which miscibility is judged."""
    pairs: list[dict[str, Any]] = output()
    """For each pair: `components`, `source`, `doubts`, `azeotropes` (each with `x`, `T` and `kind`), and
    `miscibility_gap` (x in the two liquids, or None). x is the first component's mole fraction."""
    system: System = field(repr=False)
    columns: Mapping[str, Any] = field(repr=False, default_factory=dict)

    def own_plots(self) -> dict[str, Plot]:
        """Of many pairs, the doubtful and azeotropic ones come first."""
        liquids = [pair for pair in self.pairs if pair["is_condensable"]]
        liquids.sort(key=lambda pair: (not pair["doubts"], not pair["azeotropes"]))
        plots: dict[str, Plot] = {}
        for pair in liquids[:_MOST_PAIRS_PLOTTED]:
            first, second = pair["components"]
            own = pair_plots(self.system, self.system.index(first), self.system.index(second), self.P)
            plots |= own if len(liquids) == 1 else {f"{key} {first}/{second}": own[key] for key in own}
        return plots | self._ternary_plots(liquids)

    def _ternary_plots(self, liquids: list[dict[str, Any]]) -> dict[str, Plot]:
        """Of many threes, those with the most azeotropes and miscibility gaps."""
        from unitops.mixture.ternary import Ternary
        from unitops.plots.ternary import ternary_plot

        oddities = {
            tuple(pair["components"]): len(pair["azeotropes"]) + bool(pair["miscibility_gap"])
            for pair in liquids
        }
        names = [name for name in self.system.names if any(name in pair for pair in oddities)]
        threes = sorted(
            combinations(names, 3), key=lambda three: -sum(map(oddities.__getitem__, combinations(three, 2)))
        )
        return {
            "ternary" if len(threes) == 1 else f"ternary {'/'.join(three)}": ternary_plot(
                Ternary(self.system, [self.system.index(name) for name in three], self.P),
                T=self.T,
                columns=self.columns,
            )
            for three in threes[:_MOST_TERNARIES]
        }

    def _named_tables(self) -> dict[str, Table]:
        facts: list[list[Cell]] = [["model", self.model], ["vapor_model", self.vapor_model]]
        rows: list[list[Cell]] = [
            [" / ".join(pair["components"]), _azeotropes(pair), _miscibility(pair), pair["source"]]
            for pair in self.pairs
        ]
        header = [
            "pair",
            f"azeotrope at {_shown('Pa', self.P)}",
            f"liquids at {_shown('K', self.T)}",
            "source",
        ]
        return {
            "figures": Table("Mixture", ["figure", "value"], [*facts, ["choice", self.choice]]),
            "pairs": Table("Pairs, in mol% of the first", header, rows),
        }


def _shown(unit: str, value: float) -> str:
    (cell,), shown = engineering("", unit, [value])
    return f"{format_cell(float(f'{cell:.4g}'))} {shown}"


def _azeotropes(pair: dict[str, Any]) -> str:
    found = (
        f"{100 * one['x']:.1f} % at {_shown('K', one['T'])}, {one['kind']}" for one in pair["azeotropes"]
    )
    return "; ".join(found) or ("none" if pair["is_condensable"] else "-")


def _miscibility(pair: dict[str, Any]) -> str:
    if gap := pair["miscibility_gap"]:
        lean, rich = gap
        digits = format_cell(1 - float(f"{1 - rich:.2g}"))
        return f"split: {100 * lean:.2g} and {100 * float(digits):.7g} %"
    return "mix" if pair["is_condensable"] else "-"


def pair_plots(system: System, first: int, second: int, P: float) -> dict[str, Plot]:
    """The T-x-y and y-x diagrams of the components at these places, with the other credible models."""
    from unitops.plots.binary import binary_plots

    binary = Binary(system, first, second, P)
    others = {name: Binary(other, 0, 1, P) for name, other in binary.system.alternatives().items()}
    return binary_plots(binary, others)


def describe_mixture(
    system: System,
    *,
    P: Any = 101325.0,
    T: Any = 298.15,
    components: Sequence[str] | None = None,
    columns: Mapping[str, Any] | None = None,
) -> MixtureSurvey:
    """Each pair's source, azeotropes, miscibility and doubts, with T-x-y, y-x and ternary plots.

    Parameters
    ----------
    system : System
    P : quantity
        The pressure of the boiling curves, in Pa.
    T : quantity
        The temperature at which miscibility is judged, in K.
    components : list of str, optional
        Two or more names, to look at these alone.
    columns : dict, optional
        Solved columns, by name, whose liquid profiles go on the ternary diagrams.

    >>> survey = describe_mixture(System(["ethanol", "water"], model="NRTL"))
    >>> survey.pairs[0]["azeotropes"][0]["kind"]
    'minimum-boiling'
    """
    if not isinstance(system, System):
        raise InputError(f"must be a System, not {type(system).__name__}.", "system")
    P, T = read_pressure(P), read_temperature(T)
    if components is not None:
        with located("components"):
            places = [] if isinstance(components, str) else [system.index(name) for name in components]
            if len(places) < 2 or len(set(places)) < len(places):
                raise InputError("must be a list of two or more different components.")
        system = system.subset(places)
    for name, result in (columns or {}).items():
        if not set(system.names) <= getattr(result, "profiles", {}).get("x", {}).keys():
            raise InputError("must be the result of a column with these components.", "columns", name)
    pairs = [_pair(system, i, j, P, T) for i, j in combinations(range(len(system.names)), 2)]
    notes = Notes()
    notes.warn(*system.warnings, *(doubt for pair in pairs for doubt in pair["doubts"]))
    return MixtureSurvey(
        model=system.model,
        vapor_model=system.vapor_model,
        choice=system.model_choice,
        P=P,
        T=T,
        pairs=pairs,
        system=system,
        columns=dict(columns or {}),
        notes=notes,
    )


def _pair(system: System, first: int, second: int, P: float, T: float) -> dict[str, Any]:
    binary = Binary(system, first, second, P)
    evidence, gap = system.pair(*binary.system.names), binary.miscibility_gap(T)
    return {
        "components": list(binary.system.names),
        "source": evidence.source,
        "doubts": list(evidence.doubts),
        "is_condensable": binary.is_condensable,
        "azeotropes": [{"x": each.x, "T": each.T, "kind": each.kind} for each in binary.azeotropes()],
        "miscibility_gap": None if gap is None else list(gap),
    }
