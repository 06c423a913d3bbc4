"""Flowsheets: units joined by streams, in Python or in case files."""

import importlib
from typing import TYPE_CHECKING

from flowsheets.calibration import FitResult, FittedParameter, fit
from flowsheets.cases import from_dict, load, loads
from flowsheets.flowsheet import Flowsheet
from flowsheets.report.api import write_report, write_tables
from flowsheets.result import FlowsheetResult, SavedResult, load_result
from flowsheets.sweep import SweepResult, run_sweep
from thermo_adapters.units_of_measure.systems import shown_in
from unitops.simple import (
    Compressor,
    Decanter,
    Flash,
    Heater,
    HeatExchanger,
    Makeup,
    Mixer,
    Pump,
    Splitter,
    Valve,
)

if TYPE_CHECKING:
    from flowsheets.summary.text import summarize
    from flowsheets.summary.workbook import write_workbook
else:
    _ON_FIRST_USE = {"summarize": "flowsheets.summary.text", "write_workbook": "flowsheets.summary.workbook"}

    def __getattr__(name):
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_ON_FIRST_USE[name]), name)

    def __dir__():
        return [*globals(), *_ON_FIRST_USE]


__all__ = [
    "Compressor",
    "Decanter",
    "FitResult",
    "FittedParameter",
    "Flash",
    "Flowsheet",
    "FlowsheetResult",
    "HeatExchanger",
    "Heater",
    "Makeup",
    "Mixer",
    "Pump",
    "SavedResult",
    "Splitter",
    "SweepResult",
    "Valve",
    "fit",
    "from_dict",
    "load",
    "load_result",
    "loads",
    "run_sweep",
    "shown_in",
    "summarize",
    "write_report",
    "write_tables",
    "write_workbook",
]
