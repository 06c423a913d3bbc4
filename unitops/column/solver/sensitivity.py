"""Derivatives of a column's outlets and duties, from the Jacobian at its solution.

An input is perturbed both ways. One step on the factored Jacobian then gives each perturbed solution to first
order, with no new solve, and the errors of second order cancel in the difference.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from thermo_adapters import Stream
from thermo_adapters.errors import InputError, SolveError, choose, located
from unitops.column.model.layout import Plan
from unitops.column.model.problem import Problem
from unitops.column.model.residuals import evaluate
from unitops.column.model.section import RateSection
from unitops.column.model.specifications import BOTTOM, TOP
from unitops.column.model.state import LIQUID, VAPOR
from unitops.column.solver.jacobian import Jacobian, SingularError
from unitops.column.solver.newton import advanced, chord_steps
from unitops.column.solver.solve import Solution
from unitops.description import split_path

_DELTA = 1e-5
_LINEAR = 1e-3
"""The most that a perturbation may move any unknown, relative to itself."""

Changed = Callable[[float], tuple[Any, Mapping[str, Stream]]]
"""The unit and its inlets, with one input at this value."""


class Differentiable(Protocol):
    """What the derivatives need of a column's or a section's result."""

    @property
    def unit(self) -> Any: ...

    @property
    def inlets(self) -> dict[str, Stream]: ...

    @property
    def _solution(self) -> Solution: ...


def sensitivities(result: Differentiable, inputs: Sequence[str]) -> dict[str, dict[str, float]]:
    """For each input path, the derivative of each output path."""
    solution = result._solution
    derivatives = {}
    with np.errstate(all="ignore"):
        try:
            jacobian = Jacobian(solution.cascade, solution.at, exact=True)
        except SingularError:
            raise SolveError("the solution is singular, so it has no sensitivities.") from None
        for path in inputs:
            with located(path):
                derivatives[path] = _derivatives(result, jacobian, *_input(result, path))
    return derivatives


def _derivatives(
    result: Differentiable, jacobian: Jacobian, value: float, scale: float, change: Changed
) -> dict[str, float]:
    perturbation = _DELTA * scale
    for _ in range(6):
        sides, moved = [], 0.0
        for trial in (value + perturbation, value - perturbation):
            try:
                unit, inlets = change(trial)
            except InputError:  # at a bound, such as an efficiency of one, the difference is one-sided
                unit, inlets = change(trial := value)
            outputs, length = _stepped(result, jacobian, unit, inlets)
            sides.append((trial, outputs))
            moved = max(moved, length)
        if moved <= _LINEAR:
            break
        perturbation *= 0.3 * _LINEAR / moved
    (high, above), (low, below) = sides
    if high == low:
        raise InputError("cannot be changed by a little.")
    return {key: (above[key] - below[key]) / (high - low) for key in above}


def _stepped(
    result: Differentiable, jacobian: Jacobian, unit: Any, inlets: Mapping[str, Stream]
) -> tuple[dict[str, float], float]:
    """The outputs after a small change, and how far the unknowns moved. Sized diameters follow the change."""
    base = result._solution
    plan = Plan.of_section(unit, inlets) if base.plan.alone else unit.plan(inlets)
    if not np.array_equal(plan.present, base.plan.present):
        raise InputError("has no flow in any feed, so it is not in the equations. Feed a trace of it.")
    problem = Problem(replace(plan, two_liquids=base.plan.two_liquids), base.problem.counts)
    at = evaluate(problem.cascade, base.at.state)
    step = jacobian.step(jacobian.error(problem.cascade, at))
    if any(isinstance(section, RateSection) and section.diameter is None for section in plan.sections):
        at = chord_steps(problem.cascade, at, jacobian, step)[0]
    else:
        at = evaluate(problem.cascade, advanced(at.state, jacobian.sizes, step))
    solution, length = Solution(problem, at), float(np.abs(step).max())
    return _outputs(solution), length


def _outputs(solution: Solution) -> dict[str, float]:
    at, streams = solution.at, solution.products()
    outputs = {"pressure_drop": float(at.stages.P[-1, LIQUID] - at.stages.P[0, VAPOR])}
    if solution.plan.alone:
        streams = {"liquid": streams["bottom"], "vapor": streams["top"]}
    for end, there, duty, ratio in (
        (TOP, solution.cascade.has_condenser, "condenser_duty", "reflux_ratio"),
        (BOTTOM, solution.cascade.has_reboiler, "reboiler_duty", "boilup_ratio"),
    ):
        if there:
            outputs |= {duty: float(at.ends[end].duty), ratio: math.exp(at.ends[end].ln_ratio)}
    outputs |= {f"intercooler_duties.{place}": duty for place, duty in solution.intercooler_duties.items()}
    outputs |= {f"pumparound_duties.{name}": duty for name, duty in solution.pumparound_duties.items()}
    for port, stream in streams.items():
        figures = {"T": stream.T, "P": stream.P, "flow": stream.flow, "enthalpy_flow": stream.enthalpy_flow}
        figures |= {f"flows.{name}": flow for name, flow in stream.flows.items()}
        figures |= {f"mole_fractions.{name}": share for name, share in stream.mole_fractions.items()}
        outputs |= {f"outlets.{port}.{key}": figure for key, figure in figures.items()}
    return outputs


def _input(result: Differentiable, path: str) -> tuple[float, float, Changed]:
    """An input's value, the scale of a change in it, and how to change it."""
    unit, inlets = result.unit, result.inlets
    port, _, rest = path.removeprefix("inlets.").partition(".")
    if port in inlets:
        value, scale, stream_with = _stream_input(inlets[port], rest)
        return value, scale, lambda new: (unit, {**inlets, port: stream_with(new)})
    parts = split_path(path)
    if "factors" in parts[-2:-1]:
        owner = unit.value_at(path.rpartition(".factors.")[0]) if len(parts) > 2 else unit
        current = owner.factor(choose("factor", parts[-1], owner.FACTORS))
    else:
        current = unit.value_at(path)
    if current is None and parts[-1] == "diameter":
        current = result._solution.diameter(int(parts[1]) if len(parts) > 1 else 0)
    if isinstance(current, str) and current.endswith((" kg/s", " m^3/s")):
        amount, per = current.split()
        return float(amount), float(amount), lambda new: (unit.with_value(path, f"{new!r} {per}"), inlets)
    if not isinstance(current, float):
        raise InputError(f"is {current!r}, not a quantity that can change by a little.")
    is_share = parts[0] == "specs" and len(parts) > 2 and parts[1] != "stage_temperature"
    scale = min(current, 1 - current) if is_share else abs(current) or 1.0
    return current, scale, lambda new: (unit.with_value(path, new), inlets)


def _stream_input(stream: Stream, path: str) -> tuple[float, float, Callable[[float], Stream]]:
    """Otherwise a one-phase feed keeps its phase, T and P; a two-phase one its P and vapour fraction."""
    system = stream.system
    head, _, name = path.partition(".")
    key = choose("input of a stream", head, ["flow", "flows", "T", "P", "vapor_fraction"])

    def rebuilt(flows: Any = stream.molar_flows, T: float = stream.T, P: float = stream.P) -> Stream:
        if stream.vapor_fraction in (0, 1):
            return system.phase_stream(flows, T, P, "vapor" if stream.vapor_fraction else "liquid")
        return (
            system.flash(flows, P=P, T=T)
            if key == "T"
            else system.flash(flows, P=P, vapor_fraction=stream.vapor_fraction)
        )

    if key == "flow":
        return stream.flow, stream.flow, lambda new: stream.scaled(new / stream.flow)
    if key == "flows":
        index = system.index(name)
        own = np.arange(len(system.names)) == index
        flow = float(stream.molar_flows[index])
        return flow, flow or stream.flow, lambda new: rebuilt(np.where(own, new, stream.molar_flows))
    if key == "vapor_fraction":
        return (
            stream.vapor_fraction,
            1.0,
            lambda new: system.flash(stream.molar_flows, P=stream.P, vapor_fraction=new),
        )
    value = getattr(stream, key)
    return value, value, lambda new: rebuilt(**{key: new})
