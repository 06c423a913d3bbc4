"""docs/validation.md, which is template.md with its figures filled in, and the tables of details."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from validation.evidence import Comparison, Study, markdown_table

PLOTS = "validation"
"""The folder of plots, beside the page."""
TEMPLATE = Path(__file__).with_name("template.md")
FIELD = re.compile(r"\{([^{}]+)\}")
"""`{STUDY: FIGURE}`, or `{QUANTITY}` or `{QUANTITY by MODEL}` with an optional `: STATISTIC`."""
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|(?:C|K|L|m|kPa)\b)")


def _statistics(each: Comparison) -> dict[str, str]:
    errors, every = each.errors(), np.abs(each.errors(every=True))
    return {
        "points": str(len(errors)),
        "error": each.shown(each.mean_error),
        "bias": each.shown(float(errors.mean()), "+"),
        "worst": each.shown(np.abs(errors).max()),
        "all runs": f"{each.shown(every.mean())} in {len(every)}",
    }


def _figures(study: Study) -> Iterator[tuple[str, object]]:
    yield from ((f"{study.name}: {name}", value) for name, value in study.figures.items())
    yield f"{study.name}: plot", f"![{study.title}]({PLOTS}/{study.name}.svg)"
    for each in study.comparisons:
        found = _statistics(each)
        # In a row of the overview, the bias has the unit of the error beside it.
        found["row"] = f"{found['points']} | {found['error']} | {found['bias'].split()[0]}"
        for name in (f"{each.quantity} by {each.model}", *[each.quantity] * each.is_default):
            yield name, found["error"]
            yield from ((f"{name}: {statistic}", value) for statistic, value in found.items())


def _wrapped(block: str) -> str:
    """Prose is filled again, as figures of any length have gone into it."""
    if block.startswith(("|", "#", "!")):
        return block
    # A number stays on the line of its unit.
    items = (_BEFORE_UNIT.sub("\0", " ".join(item.split())) for item in re.split(r"\n(?=- )", block))
    return "\n".join(
        textwrap.fill(
            item,
            110,
            subsequent_indent="  " * item.startswith("- "),
            break_long_words=False,
            break_on_hyphens=False,
        )
        for item in items
    ).replace("\0", " ")


def page(studies: Sequence[Study], template: str) -> str:
    """`template` with each `FIELD` filled. A default model's result that it leaves out is an error."""
    figures = dict(figure for study in studies for figure in _figures(study))
    quoted = {" ".join(name.split()).partition(": ")[0] for name in FIELD.findall(template)}
    defaults = {each.quantity for study in studies for each in study.comparisons if each.is_default}
    if left_out := sorted(defaults - quoted):
        raise ValueError(f"the template does not quote {', '.join(left_out)}.")
    text = FIELD.sub(lambda found: str(figures[" ".join(found[1].split())]), template)
    return (
        "\n\n".join(_wrapped(block.strip()) for block in re.split(r"\n\s*\n", text) if block.strip()) + "\n"
    )


def _tables(study: Study) -> Iterator[tuple[str, str]]:
    if study.comparisons:
        header = ["Quantity", "Model", "Points", "Mean error", "Bias", "Worst", "With the runs left out"]
        rows = (
            [each.quantity, each.model + " (default)" * each.is_default, *_statistics(each).values()]
            for each in study.comparisons
        )
        yield "Errors of every model", markdown_table(header, rows)
    yield from study.tables.items()
    for each in study.comparisons:
        rows = (
            [f"{point.measured:.4g}", f"{point.predicted:.4g}", "yes" if point.counts else "no"]
            for point in each.points
        )
        caption = f"{each.quantity} by {each.model}" + f", {each.unit}" * bool(each.unit)
        yield caption, markdown_table(["Measured", "Predicted", "Counted"], rows)


def details(studies: Sequence[Study]) -> str:
    """Markdown with every model's errors and every run, in the order of the data files."""
    blocks = ["# Validation in detail"]
    for study in studies:
        blocks += [f"## {study.title}", *(f"### {caption}\n\n{table}" for caption, table in _tables(study))]
    return "\n\n".join(blocks) + "\n"
