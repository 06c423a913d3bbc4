"""From a regression to a result: values and intervals in SI, each run's standing, and the warnings."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from flowsheets.calibration.parameters import Parameter
from flowsheets.calibration.regression import Regression
from flowsheets.calibration.result import EXCLUDED, FAILED, FITTED, UNMEASURED, FitResult, FittedParameter
from flowsheets.calibration.simulation import Simulation
from flowsheets.calibration.statistics import half_widths, outliers
from thermo_adapters.cautions import INVALID, LARGE, MODERATE, NEGLIGIBLE, SMALL, Caution, ranked
from thermo_adapters.units_of_measure.messages import restated, restated_all

_WIDEST = math.log(10) / 2
"""A positive parameter whose interval spans more than a factor of ten is not determined."""
_CORRELATED = 0.98
_AT_BOUND = 1e-3


def assess(simulation: Simulation, regression: Regression) -> FitResult:
    """Everything that a user is told of a fit."""
    linear, used = regression.linear, regression.used
    widths = half_widths(regression.slopes, regression.errors)
    parameters = {
        each.input.path: _fitted(each, x, width, error)
        for each, x, width, error in zip(
            simulation.parameters, regression.x, widths, linear.standard_errors, strict=True
        )
    }
    scales = np.where(linear.is_identified, linear.standard_errors, np.nan)
    matrix = np.clip(linear.covariance / np.outer(scales, scales), -1, 1)
    correlations = {
        path: dict(zip(parameters, row, strict=True))
        for path, row in zip(parameters, matrix.tolist(), strict=True)
    }
    data = simulation.observations.only(used)
    found = outliers(data, regression.predicted[used], regression.slopes, regression.errors)
    scores = {int(np.flatnonzero(used)[place]): score for place, score in found.items()}
    runs = _runs(simulation, regression, scores)
    warnings = [
        *_about_parameters(simulation, regression, parameters, correlations),
        *_about_runs(simulation, regression, runs, scores),
    ]
    flowsheet = simulation.at(regression.x)
    return FitResult(
        flowsheet=flowsheet,
        parameters=parameters,
        correlations=correlations,
        inputs=list(simulation.runs.inputs),
        measurements=_measurements(simulation, regression),
        runs=runs,
        degrees_of_freedom=round(float(linear.freedom.sum())),
        warnings=restated_all(lambda: ranked(warnings), flowsheet),
    )


def _fitted(parameter: Parameter, x: float, width: float, error: float) -> FittedParameter:
    value, unit = parameter.value(x), parameter.input.unit
    if math.isnan(width):
        return FittedParameter(value, (math.nan, math.nan), math.nan, unit, parameter.start, determined=False)
    interval = max(parameter.value(x - width), parameter.low), min(parameter.value(x + width), parameter.high)
    if parameter.scale is None:
        return FittedParameter(
            value, interval, float(error * value), unit, parameter.start, bool(width < _WIDEST)
        )
    is_narrow = bool(width * parameter.scale < max(abs(value), parameter.scale))
    return FittedParameter(value, interval, float(error * parameter.scale), unit, parameter.start, is_narrow)


def _runs(
    simulation: Simulation, regression: Regression, scores: Mapping[int, float]
) -> list[dict[str, Any]]:
    table, final = simulation.runs, simulation.trial(regression.x)
    sigma = np.full(len(simulation.cells), np.nan)
    sigma[regression.used] = regression.errors.sigma / np.where(
        np.isnan(simulation.observations.error[regression.used]), 1.0, regression.errors.excess
    )
    runs: list[dict[str, Any]] = [
        {
            "name": name,
            "status": EXCLUDED if run in table.excluded else UNMEASURED,
            "reason": "",
            "outlier": False,
            "measurements": {},
            "warnings": final.warnings.get(run, []),
        }
        for run, name in enumerate(table.names)
    ]
    for cell, (run, index) in enumerate(simulation.cells):
        if regression.used[cell]:
            runs[run]["status"] = FITTED
        else:
            failure = final.failures.get(run) or simulation.first.failures[run]
            runs[run] |= {"status": FAILED, "reason": restated(failure.brief, simulation.at(regression.x))}
        runs[run]["outlier"] |= cell in scores
        runs[run]["measurements"][table.measurements[index].path] = {
            "measured": float(simulation.observations.measured[cell]),
            "error": float(sigma[cell]),
            "predicted": float(regression.predicted[cell]),
            "before": float(simulation.first.predicted[cell]),
            "outlier": cell in scores,
        }
    return runs


def _measurements(simulation: Simulation, regression: Regression) -> dict[str, dict[str, Any]]:
    data, used = simulation.observations, regression.used
    summaries = {}
    for index, measurement in enumerate(simulation.runs.measurements):
        if not (own := used & (data.quantity == index)).any():
            continue
        result, path, shown = simulation.example(index), measurement.path, measurement.unit
        before, after = (
            (each - data.measured)[own] for each in (simulation.first.predicted, regression.predicted)
        )
        before = before[np.isfinite(before)]
        form = "in proportion" if regression.errors.is_proportional[own[used]].any() else "constant"
        zero, million = (result.target_in_si(path, f"{number} {shown}") for number in (0, 1e6))
        summaries[path] = {
            "unit": result.figure(path).unit,
            "shown_in": {
                "unit": shown or result.figure(path).unit,
                "zero": zero,
                "size": (million - zero) / 1e6,
            },
            "count": int(own.sum()),
            "rms_before": math.sqrt(np.mean(before**2)) if len(before) else math.nan,
            "rms": math.sqrt(np.mean(after**2)),
            "errors": f"estimated, {form}" if np.isnan(data.error[own]).any() else "given",
        }
    return summaries


def _about_parameters(
    simulation: Simulation,
    regression: Regression,
    parameters: Mapping[str, FittedParameter],
    correlations: Mapping[str, Mapping[str, float]],
) -> Iterator[str]:
    linear, paths = regression.linear, list(parameters)
    tied = [path for k, path in enumerate(paths) if linear.has_effect[k] and not linear.is_identified[k]]
    if tied:
        yield Caution(
            f"The data cannot determine {' and '.join(tied)} separately, only a combination of them. "
            "Fit fewer, or add runs or measurements in which they act differently.",
            INVALID,
        )
    any_bound = False
    for k, (path, found) in enumerate(parameters.items()):
        low, high = simulation.parameters[k].scaled_bounds()
        if not linear.has_effect[k]:
            yield Caution(
                f"The data cannot determine {path}: no measurement changes with it. Leave it out.", INVALID
            )
        elif linear.is_identified[k] and math.isnan(found.standard_error):
            yield Caution(
                f"{path} has no interval: the runs are too few to show their own scatter. Add runs, or give "
                "the measurements' errors.",
                LARGE,
            )
        elif linear.is_identified[k] and not found.determined:
            yield Caution(
                f"The data cannot determine {path}: it may be anywhere from {found.interval[0]:.3g} to "
                f"{f'{found.interval[1]:.3g} {found.unit}'.rstrip()}. Fix it, or add runs that depend on it.",
                INVALID,
            )
        if min(regression.x[k] - low, high - regression.x[k]) < _AT_BOUND:
            any_bound = True
            yield Caution(
                f"{path} ended at a bound, so its interval is void. Widen the bounds, or check the model.",
                LARGE,
            )
        for other in paths[k + 1 :]:
            if abs(r := correlations[path][other]) > _CORRELATED:
                yield Caution(
                    f"{path} and {other} are correlated ({r:+.3f}). Use them together, or fit only one.",
                    MODERATE,
                )
    if not any_bound and (np.abs(linear.step) > np.maximum(0.5 * linear.standard_errors, _AT_BOUND)).any():
        first = simulation.trial(regression.x).failures
        beyond = [
            f" Beyond them run {simulation.runs.names[run]} fails: {error.brief}"
            for trial in simulation.trials.values()
            for run, error in trial.failures.items()
            if run not in first
        ]
        advice = beyond[-1] if beyond else " Fit again from them, or fit fewer inputs."
        yield Caution(
            f"The fit stopped short of the best values, so these and their intervals are in doubt.{advice}",
            LARGE,
        )


def _about_runs(
    simulation: Simulation, regression: Regression, runs: list[dict[str, Any]], scores: Mapping[int, float]
) -> Iterator[str]:
    for run in runs:
        if run["status"] == FAILED:
            yield Caution(f"Run {run['name']} failed, and is not in the fit: {run['reason']}", LARGE)
        elif run["status"] == UNMEASURED:
            yield Caution(f"Run {run['name']} has no measurement, and is not in the fit.", NEGLIGIBLE)
    for cell, score in scores.items():
        place, index = simulation.cells[cell]
        yield Caution(
            f"Run {runs[place]['name']} is an outlier: its {simulation.runs.measurements[index].path} is "
            f"{abs(score):.3g} standard errors {'above' if score > 0 else 'below'} what the other runs "
            "predict. It is still in the fit. Check it, and exclude it if it is wrong.",
            LARGE,
        )
    if regression.errors.excess > 1:
        yield Caution(
            f"The runs scatter {regression.errors.excess:.2g} times as much as the errors given, and the "
            "intervals are widened to match. Check the errors, or fit another input.",
            SMALL,
        )
    if doubted := [run for run in runs if run["warnings"]]:
        yield Caution(
            f"{len(doubted)} of the runs have warnings of their own, which the JSON lists. The first, of run "
            f"{doubted[0]['name']}: {doubted[0]['warnings'][0]}",
            SMALL,
        )
