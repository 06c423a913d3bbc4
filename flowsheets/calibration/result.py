"""What a fit found."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from flowsheets.calibration.case_writer import updated_case
from flowsheets.files import FilePath, write_text
from flowsheets.files.documents import FORMAT
from flowsheets.flowsheet import Flowsheet
from thermo_adapters.tables import Cell, Table, engineering, labelled, printable
from thermo_adapters.units_of_measure.systems import chosen_system, in_shown_unit, shown_in, shown_unit
from unitops.result import plain
from unitops.tables import as_html, as_text

if TYPE_CHECKING:
    from unitops.plots.chart import Plot

FITTED, FAILED, EXCLUDED, UNMEASURED = "fitted", "failed", "excluded", "not measured"
_MOST_PLOTS = 12


class FittedParameter(NamedTuple):
    """A fitted input in the SI `unit`, with its 95 % `interval`, which is nan where the data give none.

    Attributes
    ----------
    value, standard_error, start : float
    interval : (low, high)
    unit : str
    determined : bool
        Whether the data pin it down well enough to use.
    """

    value: float
    interval: tuple[float, float]
    standard_error: float
    unit: str
    start: float
    determined: bool


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FitResult:
    """What `fit` returns. Numbers are in SI, and inputs and measurements are keyed by the paths given.

    Attributes
    ----------
    flowsheet : Flowsheet
        The case with the fitted values in it.
    parameters : dict of FittedParameter
    correlations : dict of dict
        The correlation coefficient of each pair of parameters.
    inputs : list of str
        The columns that were read as inputs.
    measurements : dict of dict
        For each measured figure, its `unit`, `count`, and root-mean-square miss `rms` and `rms_before`.
    runs : list of dict
        Each run's `name`, `status`, `reason`, `outlier`, `warnings`, and under `measurements` each figure's
        `measured`, `error`, `predicted` and, at the values to start from, `before`.
    degrees_of_freedom : int
    warnings : list of str
    """

    flowsheet: Flowsheet
    parameters: dict[str, FittedParameter]
    correlations: dict[str, dict[str, float]]
    inputs: list[str]
    measurements: dict[str, dict[str, Any]]
    runs: list[dict[str, Any]]
    degrees_of_freedom: int
    warnings: list[str]

    @property
    def outliers(self) -> list[str]:
        """The names of the runs that the others contradict. They are still in the fit."""
        return [run["name"] for run in self.runs if run["outlier"]]

    @property
    def failures(self) -> dict[str, str]:
        """Why each run that is not in the fit failed to solve, by name."""
        return {run["name"]: run["reason"] for run in self.runs if run["status"] == FAILED}

    def to_dict(self) -> dict[str, Any]:
        """Everything but the flowsheet, as strict JSON data in SI."""
        data = {key: value for key, value in vars(self).items() if key != "flowsheet"}
        data["parameters"] = {path: found._asdict() for path, found in self.parameters.items()}
        return dict(plain({"format": FORMAT, **data, "outliers": self.outliers, "failures": self.failures}))

    def to_json(self) -> str:
        """What `unitops fit --json` prints."""
        return json.dumps(self.to_dict(), allow_nan=False, indent=1)

    def tables(self, *, units: str | None = None) -> list[Table]:
        """The parameters, their correlations, how well each figure is met, and the runs.

        Parameters
        ----------
        units : "metric", "SI" or "US", optional
            By default each measurement is in the unit of its data, and the rest is metric.
        """
        with shown_in(units):
            return self._tables()

    def _tables(self) -> list[Table]:
        found: list[list[Cell]] = []
        for path, each in self.parameters.items():
            cells, unit = engineering(path, each.unit, [each.start, each.value, *each.interval])
            found.append([labelled(path, unit), *cells, each.determined])
        numbers = [str(number) for number in range(1, len(found) + 1)]
        pairs: list[list[Cell]] = [
            [f"{number}: {path}", *(round(r, 3) for r in row.values())]
            for number, (path, row) in zip(numbers, self.correlations.items(), strict=True)
        ]
        misses: list[list[Cell]] = [
            [
                labelled(path, self._scale(path)["unit"]),
                each["count"],
                *(each[key] / self._scale(path)["size"] for key in ("rms_before", "rms")),
                each["errors"],
            ]
            for path, each in self.measurements.items()
        ]
        tables = [
            Table("Fitted inputs", ["input", "start", "value", "95 % from", "to", "determined"], found),
            Table("Correlations between them", ["input", *numbers], pairs if len(pairs) > 1 else []),
            Table("Root-mean-square misses", ["measurement", "runs", "before", "after", "errors"], misses),
            Table("Set in each run", ["input"], [[path] for path in self.inputs]),
            *map(self._runs_table, self.measurements),
        ]
        return [table for table in tables if table.rows]

    def _scale(self, path: str) -> dict[str, Any]:
        """The `unit` that a measurement is shown in, with its `zero` and `size` in SI."""
        each = self.measurements[path]
        if chosen_system() is None or not each["unit"]:
            return dict(each["shown_in"])
        measured = [run["measurements"][path]["measured"] for run in self.runs if path in run["measurements"]]
        unit = shown_unit(path, each["unit"], measured)
        at_zero, at_million = (in_shown_unit(number, each["unit"], unit) for number in (0.0, 1e6))
        size = 1e6 / (at_million - at_zero)
        return {"unit": unit, "zero": -at_zero * size, "size": size}

    def _shown(self, path: str) -> list[dict[str, Any]]:
        """Each run that has this measurement, with its values in the unit that it is shown in."""
        zero, size = (self._scale(path)[key] for key in ("zero", "size"))
        return [
            {
                "run": run["name"],
                **{key: (cell[key] - zero) / size for key in ("measured", "predicted", "before")},
                "error": cell["error"] / size,
                "status": "outlier" if cell["outlier"] else run["status"],
            }
            for run in self.runs
            if (cell := run["measurements"].get(path))
        ]

    def _runs_table(self, path: str) -> Table:
        header = ["run", "measured", "error", "predicted", "before", "status"]
        rows = [[run[key] for key in header] for run in self._shown(path)]
        return Table(labelled(path, self._scale(path)["unit"]), header, rows)

    def to_pandas(self, *, units: str | None = None) -> Any:
        """A DataFrame with a row for each measurement of each run.

        Parameters
        ----------
        units : "metric", "SI" or "US", optional
            It adds a column `unit`. By default, the numbers are in SI.
        """
        import pandas as pd

        rows = [
            {"run": run["name"], "status": run["status"], "measurement": path, **cell}
            for run in self.runs
            for path, cell in run["measurements"].items()
        ]
        with shown_in(units):
            scales = {path: self._scale(path) for path in self.measurements} if chosen_system() else {}
        for row in rows:
            if scale := scales.get(row["measurement"]):
                is_number = not self.measurements[row["measurement"]]["unit"]
                zero, size = (0.0, 1.0) if is_number else (scale["zero"], scale["size"])
                row |= {key: (row[key] - zero) / size for key in ("measured", "predicted", "before")}
                row |= {"error": row["error"] / size, "unit": "" if is_number else scale["unit"]}
        return pd.DataFrame(rows)

    def to_text(self, width: int = 110, *, units: str | None = None) -> str:
        """What `unitops fit` prints, in lines of at most `width` characters.

        Parameters
        ----------
        width : int, default 110
        units : "metric", "SI" or "US", optional
            By default each measurement is in the unit of its data, and the rest is metric.
        """
        with shown_in(units):
            return as_text(self.tables(), self.warnings, width)

    def own_plots(self) -> dict[str, Plot]:
        """A parity plot for each measured figure, by its path."""
        from flowsheets.calibration.parity import parity_plot

        return {
            path: parity_plot(path, self._scale(path)["unit"], self._shown(path))
            for path in list(self.measurements)[:_MOST_PLOTS]
        }

    def plot(
        self, which: str | Sequence[str] | None = None, *, ax: Any = None, units: str | None = None
    ) -> Any:
        """A matplotlib Figure of the parity plots.

        Parameters
        ----------
        which : str or list of str, optional
            The measured paths to plot. By default, the first twelve.
        ax : matplotlib Axes, optional
            To draw one plot on.
        units : "metric", "SI" or "US", optional
            By default each measurement is in the unit of its data, and the rest is metric.
        """
        from unitops.plots.selection import draw

        with shown_in(units):
            return draw(self.own_plots(), which, ax)

    def write_case(self, path: FilePath) -> None:
        """Write the case that was loaded, with the fitted values in it and its comments kept.

        Parameters
        ----------
        path : str or path
            It is JSON if its name ends in `.json`, and otherwise TOML.
        """
        notes = [
            printable(
                f"Fitted: {name} = {f'{each.value:.6g} {each.unit}'.rstrip()}, "
                + (
                    f"95 % interval {each.interval[0]:.4g} to {each.interval[1]:.4g}"
                    if each.determined
                    else "NOT DETERMINED"
                )
            )
            for name, each in self.parameters.items()
        ]
        write_text(
            path, updated_case(self.flowsheet, as_json=str(path).casefold().endswith(".json"), notes=notes)
        )

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        found = ", ".join(f"{path} = {each.value:.5g}" for path, each in self.parameters.items())
        return f"<FitResult: {found}>"

    def _repr_html_(self) -> str:
        return as_html(self.tables(), self.warnings)
