"""A sweep from start to end."""

from __future__ import annotations

import os
from collections.abc import Generator, Iterable, Mapping
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from flowsheets.files import FilePath
from flowsheets.flowsheet import Flowsheet
from flowsheets.progress import progress_bar
from flowsheets.sweep.changes import check_inputs
from flowsheets.sweep.identity import mark_of
from flowsheets.sweep.journal import Journal
from flowsheets.sweep.lock import locked
from flowsheets.sweep.outputs import read_outputs
from flowsheets.sweep.points import Points
from flowsheets.sweep.result import Rows, SweepResult
from flowsheets.sweep.solver import SOLVED, Outcome, PointSolver
from thermo_adapters.errors import InputError
from thermo_adapters.units_of_measure.systems import chosen_system, shown_in

MOST_WORKERS = 256


def run_sweep(
    flowsheet: Flowsheet,
    grid: Mapping[str, Any] | None = None,
    *,
    cases: Any = None,
    outputs: str | Iterable[str] | None = None,
    file: FilePath | None = None,
    overwrite: bool = False,
    retry_failed: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
    units: str | None = None,
) -> SweepResult:
    """Solve a flowsheet at many values of its inputs. A point that fails is a row with its reason.

    Parameters
    ----------
    flowsheet : Flowsheet
    grid : mapping, optional
        The values of each input by its path, as a list or as text such as `"40:80:9 degC"`.
    cases : path of a CSV file, DataFrame or list of tables, optional
        A row for each case. Each is solved over the grid.
    outputs : str or list of str, optional
        The paths of the figures to keep, each with its unit if you wish: `"column.top.T (degF)"`.
    file : str or path, optional
        A CSV file that gets each row as it finishes. The same sweep resumes from it.
    overwrite, retry_failed : bool, default False
        Whether to start `file` afresh; whether to solve its failed points again.
    workers : int, optional
        How many processes solve, by default one a core. With 0, this process does.
    scheduler : Dask Client, cluster or address, optional
        To solve on instead.
    progress : bool, default True
        Whether a terminal or a notebook shows a progress bar.
    units : "metric", "SI" or "US", optional
        Of the messages, and of the outputs that name no unit. By default those outputs are metric.
    """
    with shown_in(units):
        sweep = Sweep(flowsheet, grid, cases, outputs)
    return sweep.run(
        file,
        overwrite=overwrite,
        retry_failed=retry_failed,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )


class Sweep:
    """A checked sweep, and the rows that it has so far."""

    def __init__(
        self,
        flowsheet: Flowsheet,
        grid: Mapping[str, Any] | None,
        cases: Any,
        outputs: str | Iterable[str] | None,
    ) -> None:
        if not isinstance(flowsheet, Flowsheet):
            raise InputError(
                f"must be a Flowsheet, as flowsheets.load gives, not {type(flowsheet).__name__}.", "flowsheet"
            )
        self._flowsheet, self._outputs = flowsheet, read_outputs(outputs)
        self.points = Points(grid, cases)
        check_inputs(flowsheet, self.points)
        system = chosen_system()
        self.rows = Rows(
            self.points, mark_of(flowsheet, self.points, self._outputs, system), self._outputs, system
        )

    def run(
        self,
        file: FilePath | None,
        *,
        overwrite: bool,
        retry_failed: bool,
        workers: int | None,
        scheduler: Any,
        progress: bool,
    ) -> SweepResult:
        """Solve the points that `file` lacks."""
        _check_workers(workers, scheduler)
        if not isinstance(file, str | os.PathLike | None) or (file is not None and not Path(file).name):
            raise InputError("must be the name of a CSV file.", "file")
        rows, journal = self.rows, None
        with ExitStack() as stack:
            if file is not None:
                stack.enter_context(locked(Path(file)))
                journal = stack.enter_context(closing(Journal(Path(file), rows)))
                journal.load(overwrite=overwrite, retry_failed=retry_failed)
            resumed = len(rows.done)
            if order := [point for point in self.points.walk() if point not in rows.done]:
                failed = sum(row.status != SOLVED for row in rows.done.values())
                advance = stack.enter_context(
                    progress_bar(len(self.points), resumed, failed, wanted=progress)
                )
                is_first_solved = failed == resumed
                for outcome in stack.enter_context(closing(self._outcomes(order, workers, scheduler))):
                    if outcome.mistake and is_first_solved:
                        # The failures written so far would stand in the way of the corrected sweep.
                        if journal is not None and not resumed:
                            journal.discard()
                        raise InputError(outcome.mistake, "outputs")
                    is_first_solved &= outcome.status != SOLVED
                    rows.add(outcome)
                    if journal is not None:
                        journal.save(outcome.point)
                    advance(outcome.status != SOLVED)
            if journal is not None:
                journal.rewrite()
        return SweepResult(rows, resumed=resumed, is_chosen=bool(self._outputs))

    def _outcomes(
        self, order: list[int], workers: int | None, scheduler: Any
    ) -> Generator[Outcome, None, None]:
        solver = PointSolver(self._flowsheet, self._outputs)
        if scheduler is not None:
            from flowsheets.sweep.cluster import solve_on_cluster

            return solve_on_cluster(solver, self.points, order, scheduler)
        if workers == 0:
            return (solver.solve(point, self.points.changes(point)) for point in order)
        from flowsheets.sweep.local import available_cores, solve_locally

        return solve_locally(solver, self.points, order, workers or min(available_cores(), MOST_WORKERS))


def _check_workers(workers: object, scheduler: object) -> None:
    if workers is None:
        return
    if isinstance(workers, bool) or not isinstance(workers, int) or not 0 <= workers <= MOST_WORKERS:
        raise InputError(f"must be a whole number from 0 to {MOST_WORKERS}, but is {workers!r}.", "workers")
    if scheduler is not None:
        raise InputError("is for local cores. With a scheduler, the cluster's workers solve.", "workers")
