"""`help` is enough without a checkout: every public name, parameter and figure is described."""

import dataclasses
import importlib
import inspect
import pkgutil
import pydoc
import re

import cloudpickle
import pytest

import flowsheets
import unitops
import unitops.correlations
from unitops.correlations.base import Correlation, correlation
from unitops.correlations.drop_size import hiraoka_sauter_diameter
from unitops.description import Description, Length, measure_of
from unitops.figures import Figures, output

PACKAGES = ("thermo_adapters", "unitops", "flowsheets")
EXPORTING = (
    *PACKAGES,
    "flowsheets.plugins",
    "unitops.transfer",
    "unitops.uncertainty",
    "thermo_adapters.diffusion",
)
MADE_BY_THE_LIBRARY = (Exception, flowsheets.SweepResult, flowsheets.SavedResult)
"""Users never call these classes, so their arguments need no words."""

EXPORTED = [
    getattr(module, name)
    for module in map(importlib.import_module, EXPORTING)
    for name in module.__all__
    if callable(getattr(module, name))
]
"""Listing them also loads those that are imported on first use."""


def correlations():
    for found in pkgutil.iter_modules(unitops.correlations.__path__, "unitops.correlations."):
        values = vars(importlib.import_module(found.name)).values()
        yield from (value for value in values if isinstance(value, Correlation))


def subclasses(base):
    for kind in base.__subclasses__():
        if kind.__module__.startswith(PACKAGES):
            yield from (kind, *subclasses(kind))


def members(kind):
    """The public methods and properties that are ours."""
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        function = getattr(member, "fget", None) or getattr(member, "func", None) or getattr(kind, name, None)
        if (
            name[0] != "_"
            and inspect.isroutine(function)
            and str(getattr(function, "__module__", "")).startswith(PACKAGES)
        ):
            yield f"{kind.__name__}.{name}", getattr(kind, name)


def gaps(thing):
    """What the docstring lacks."""
    if not (text := inspect.getdoc(thing)):
        return ["a docstring"]
    if re.search(r"docs/|\.md\b", text):
        return ["the fact, in place of a page's name"]
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, MADE_BY_THE_LIBRARY)):
        return []
    names = [name for name in inspect.signature(thing).parameters if name not in ("self", "cls")]
    return [name for name in names if name[0] != "_" and not re.search(rf"\b{name}\b(?! : *$)", text, re.M)]


def figures_without_words(kind):
    return [
        name for name in kind.units_of_measure() if not re.search(rf"(?m)^{name} : .*\n +\S", kind.__doc__)
    ]


def arguments_without_units(kind):
    """Those whose entry does not spell their SI unit, whatever the punctuation."""
    entries = re.split(r"\n(?=\S)", inspect.getdoc(kind))
    for name, field in kind.model_fields.items():
        if (measured := measure_of(field)) and measured.unit:
            unit = r"([ ()*^/]*| per )".join(re.findall(r"[A-Za-z]+|\d", measured.shown_unit))
            unit += "|m2/m3" * (measured.unit == "1/m")
            own = " ".join(entry for entry in entries if re.match(rf"(\w+, )*{name}\b[\w, ]*:", entry))
            if not re.search(rf"(?i)\b({unit})(ians)?\b", own):
                yield name


def test_every_public_name_and_parameter_is_described():
    """A unit's method that only solvers call belongs in unitops.help_text._FOR_SOLVERS instead."""
    things = {thing.__name__: thing for thing in EXPORTED}
    for kind in filter(inspect.isclass, [*things.values(), *subclasses(Figures)]):
        things |= members(kind)
    assert {name: lacks for name, thing in things.items() if (lacks := gaps(thing))} == {}


def test_every_quantity_that_a_description_takes_has_its_unit():
    kinds = [kind for kind in EXPORTED if inspect.isclass(kind) and issubclass(kind, Description)]
    assert {kind.__name__: names for kind in kinds if (names := list(arguments_without_units(kind)))} == {}


def test_every_figure_is_described():
    assert {
        kind.__name__: names for kind in subclasses(Figures) if (names := figures_without_words(kind))
    } == {}


def test_every_argument_of_a_correlation_is_described():
    bare = {
        each.__name__: gaps(each) + re.findall(r"(?m)^[A-Za-z]\w*(?=$| :  By)", each.__doc__)
        for each in correlations()
    }
    assert len(bare) > 90
    assert {name: keys for name, keys in bare.items() if keys != ["Parameters", "Notes"]} == {}


def test_what_is_left_out_is_noticed():
    class Pipe(Description):
        """A pipe.

        length : along its axis.
        """

        length: Length
        bore: Length

    @dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
    class PipeFigures(Figures):
        velocity: float = output("m/s")
        """The mean."""
        head: float = output("m")

    assert gaps(Pipe) == ["bore"]
    assert list(arguments_without_units(Pipe)) == ["length", "bore"]
    assert figures_without_words(PipeFigures) == ["head"]
    assert "velocity : float, m/s\n    The mean." in cloudpickle.loads(cloudpickle.dumps(PipeFigures)).__doc__


def shown(thing):
    return pydoc.render_doc(thing, renderer=pydoc.plaintext)


def test_help_shows_the_keywords_and_nothing_of_pydantic():
    text = shown(unitops.Column)
    assert "Column(*, sections, feeds, pressure, condenser='none'," in text
    assert "design(self" in text
    assert not re.search("model_dump|__pydantic|ValidationError", text)


def test_help_of_a_result_lists_inherited_figures_with_units():
    text = shown(unitops.column.results.types.ColumnResult)
    assert "reboiler_duty : float, W" in text
    assert "pressure_drop : float, Pa" in text
    assert "outlets : dict[str, Stream]" in text


def test_help_of_a_correlation_gives_units_and_source():
    assert "interfacial_tension : N/m." in shown(hiraoka_sauter_diameter)
    assert "Source: Hiraoka" in shown(hiraoka_sauter_diameter)


def test_a_users_correlation_is_not_given_our_meanings():
    @correlation("Pilot", "Our plant")
    def pilot(diameter):
        return diameter

    assert "drop" not in pilot.__doc__


def test_an_argument_can_be_read_in_any_unit():
    tray = unitops.DistillationTray(spacing=0.6096)
    column = unitops.Column(sections=[tray], feeds={"feed": 1}, pressure=1e5, intercoolers={1: 313.15})
    assert column.value_at("sections[0].spacing", "ft") == pytest.approx(2)
    assert column.value_at("intercoolers.1", "degC") == pytest.approx(40)
    assert column.value_at("sections[0].diameter", "ft") is None
    with pytest.raises(unitops.InputError, match="not declared as one quantity"):
        column.value_at("condenser", "ft")


def test_no_field_is_declared_so_that_a_checker_would_refuse_a_unit():
    """.ci/check_types.py shows that `Float` works. This shows that every quantity is one."""
    declared = {
        f"{kind.__name__}.{name}": text
        for kind in subclasses(Description)
        for name, text in inspect.get_annotations(kind).items()
    }
    assert [name for name, text in declared.items() if re.match(r"Annotated\[\s*float,", str(text))] == []
