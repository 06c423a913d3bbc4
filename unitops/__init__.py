"""What equipment does to a mixture.

Make a `System` of components, and streams from it with `System.stream`. Describe a unit by keywords, such as
a `Column` of `DistillationTray` and `PackedSection`, and pass the streams to its `solve`.

A quantity is a number in SI (mol/s, K, Pa, m, W, revolutions per second), a string with a unit such as
"30 kmol/h", or a pint quantity. Results are in SI, and heat added is positive. `help(result)` lists its
figures. Bad input raises `InputError`, and a case with no solution `SolveError`.

`unitops.transfer` and `unitops.correlations` hold the equations as functions. `flowsheets` joins units.
"""

import importlib
from typing import TYPE_CHECKING

from thermo_adapters import Flooded, InputError, NotConverged, SolveError, SpecUnreachable, Stream, System
from thermo_adapters.units_of_measure.systems import shown_in
from unitops.column.column import Column, SideDraw
from unitops.column.ideal_stages import EquilibriumStage
from unitops.column.model.decanter import RefluxDecanter
from unitops.column.model.links import Pumparound
from unitops.column.packed import PackedSection
from unitops.column.tray import DistillationTray
from unitops.correlations.base import RangeWarning
from unitops.correlations.packings import Packing
from unitops.cost.basis import CostBasis
from unitops.design.sizing import Sizing
from unitops.impeller import Baffles, Impeller
from unitops.mixture.survey import describe_mixture
from unitops.reactions.liquid_reaction import LiquidReaction
from unitops.reactions.reaction import Reaction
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
    from unitops.aerated import AeratedReactor
    from unitops.ejector import JetEjector
    from unitops.extractor import EsterHydrolysis, StirredExtractor
else:
    # Most programs use none of these, and loading them is a twentieth of a short run.
    _ON_FIRST_USE = {
        "AeratedReactor": "aerated",
        "JetEjector": "ejector",
        "EsterHydrolysis": "extractor",
        "StirredExtractor": "extractor",
    }

    def __getattr__(name):
        if name in _ON_FIRST_USE.values():
            return importlib.import_module(f"{__name__}.{name}")
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals().setdefault(name, getattr(__getattr__(_ON_FIRST_USE[name]), name))

    def __dir__():
        return sorted({*globals(), *_ON_FIRST_USE})


__all__ = [
    "AeratedReactor",
    "Baffles",
    "Column",
    "Compressor",
    "CostBasis",
    "Decanter",
    "DistillationTray",
    "EquilibriumStage",
    "EsterHydrolysis",
    "Flash",
    "Flooded",
    "HeatExchanger",
    "Heater",
    "Impeller",
    "InputError",
    "JetEjector",
    "LiquidReaction",
    "Makeup",
    "Mixer",
    "NotConverged",
    "PackedSection",
    "Packing",
    "Pump",
    "Pumparound",
    "RangeWarning",
    "Reaction",
    "RefluxDecanter",
    "SideDraw",
    "Sizing",
    "SolveError",
    "SpecUnreachable",
    "Splitter",
    "StirredExtractor",
    "Stream",
    "System",
    "Valve",
    "describe_mixture",
    "shown_in",
]
