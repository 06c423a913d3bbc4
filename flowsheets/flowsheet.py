"""Feeds and units, joined."""

from __future__ import annotations

from typing import Any

import numpy as np

from flowsheets.model.definition import FlowsheetDefinition
from flowsheets.model.figure_paths import check_figures
from flowsheets.model.inputs import NumericInput
from flowsheets.result import FlowsheetResult
from flowsheets.solver.sequential import SequentialSolver
from thermo_adapters.errors import InputError, located
from thermo_adapters.units_of_measure.messages import answers_in_units
from thermo_adapters.units_of_measure.systems import figure_in
from unitops.paths import Path, path_text


class Flowsheet(FlowsheetDefinition):
    """A frozen description of a process. `solve` returns a result, and `with_value` a changed copy.

    Parameters
    ----------
    streams : mapping
        The feeds by name. Each is a Stream or, if `thermo` is given, a table of a stream's keys.
    units : mapping
        The units by name.
    inlets : mapping, optional
        For each unit, the feed or `"unit.outlet"` at each port. A port left out takes the feed of its own
        name. A simple unit also takes one name, or a list of them.
    size : mapping, optional
        For a unit, the `vary`, `target` and `bounds` to size it by.
    design_specs : list of tables, optional
        Tables of the same keys, whose paths lead into the flowsheet and its result.
    guesses : mapping, optional
        First guesses for recycled outlets, by name. They are seldom needed.
    thermo : System or table of its arguments, optional
        By default, the System of the feeds.
    title : str, default ""
        For the report.
    uncertainty : bool, default False
        Whether each result comes with its units' bands.
    ratios : mapping, optional
        Figures of your own by name: one `figure` `per` another, shown in `unit`.
    fit : table, optional
        The `data`, `vary`, `errors` and `exclude` that `flowsheets.fit` takes where it is given none.
    design, shortcut, window : mapping, optional
        For a column's name, True or the arguments of its method of that name. A design replaces the column.
    cost : table, optional
        The arguments of `CostBasis`. If it is given, even empty, every column and contactor is costed.
    """

    @answers_in_units
    def solve(self, start: FlowsheetResult | None = None, *, progress: bool = False) -> FlowsheetResult:
        """Solve it. `start`, an earlier result of this flowsheet or a like one, makes that quicker.

        Parameters
        ----------
        start : FlowsheetResult, optional
            Every unit and recycle starts from it.
        progress : bool, default False
            Whether a design or a window shows a bar in a terminal or a notebook.
        """
        if start is not None and not isinstance(start, FlowsheetResult):
            raise InputError(
                f"must be the result of solving a flowsheet, not {type(start).__name__}.", "start"
            )
        check_figures(self)
        with np.errstate(under="ignore"):
            if self.design_specs:
                from flowsheets.solver.design_specs import meet_specs

                result = meet_specs(self, start)
            else:
                result = SequentialSolver(self, start, progress=progress).solve()
            result.run_studies(progress=progress)
            result.ratios  # noqa: B018 - a path that only a result can check fails here, not in a table.
            return result.with_uncertainty() if self.uncertainty else result

    def value_at(self, path: Path, unit: str | None = None) -> Any:
        """The input at a path such as `"units.column.specs.reflux_ratio"` or `"streams.feed.T"`.

        Parameters
        ----------
        path : str or list of keys
            The leading `units.` or `streams.` may be left out.
        unit : str, default SI
            Any unit of its kind, such as "degF".
        """
        if unit is None:
            return super().value_at(path)
        table, name, rest = self.input_address(path)
        with located(table, name):
            if table == "streams":
                return self.feeds[name].value_in(rest, unit)
        given = NumericInput.of(self, path_text([table, name, *rest]) if not isinstance(path, str) else path)
        with located(table, name, *rest):
            return figure_in(given.value, given.unit, unit, name=given.path)
