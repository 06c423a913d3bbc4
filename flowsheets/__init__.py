"""Flowsheets: units joined by streams, in Python or in case files."""

from flowsheets.calibration import FitResult, FittedParameter, fit
from flowsheets.cases import from_dict, load, loads
from flowsheets.flowsheet import Flowsheet
from flowsheets.report.api import write_report, write_tables
from flowsheets.result import FlowsheetResult, SavedResult, load_result
from flowsheets.summary.text import summarize
from flowsheets.summary.workbook import write_workbook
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
