"""What a solved unit returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from thermo_adapters.errors import InputError
from unitops.cost.basis import CostBasis
from unitops.cost.bill import Bill
from unitops.figures import Figures, UnitFigures, output, plain
from unitops.paths import Path, value_in
from unitops.uncertainty import Uncertainty, uncertainty

__all__ = ["Figures", "Result", "output", "plain"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(UnitFigures):
    """A solved unit. It exists only if its balances close."""

    def value_at(self, path: Path, unit: str | None = None) -> float:
        """The number at a path, such as `"reboiler_duty"` or `"top.flows.methanol"`.

        Parameters
        ----------
        path : str or list of keys
        unit : str, default SI
            Any unit of its kind, such as "MMBtu/h" or "%". One component's amount may be by mass.
        """
        return value_in(self, path, unit)

    def uncertainty(self, figures: Any = None) -> Uncertainty:
        """The band that the correlations' scatter and the other credible mixture models put on the figures.

        Trays, packings and columns also give each figure by every correlation that applies.

        Parameters
        ----------
        figures : str or list of str, optional
            Paths such as `"removal.methanol"`. By default, the main figures.
        """
        return uncertainty(self, figures)

    def cost(self, **basis: Any) -> dict[str, Any]:
        """A screening estimate of a column's or a contactor's cost, in US dollars.

        Parameters
        ----------
        **basis
            The arguments of `CostBasis`: `cost_index`, `payback` (years), `hours` a year, `feed_prices`
            ($/kg), and in $/GJ `steam`, `cooling_water`, `electricity` and the others. The year is 2006.

        Returns
        -------
        dict
            `capital` (installed), `operating` and `annual` (both a year), their items in `equipment` and
            `utilities`, the `basis`, and `warnings`.
        """
        bill = Bill(CostBasis(**basis))
        self.itemize(bill)
        bill.feeds(self.inlets)
        return bill.total()

    def itemize(self, bill: Bill) -> None:
        """Put the unit's equipment and utilities on the `bill`."""
        raise InputError(f"A {type(self.unit).__name__} has no cost estimate. Columns and contactors do.")
