"""What a mixture is like: components, phase equilibrium, enthalpy and transport properties."""

from thermo_adapters import diffusion
from thermo_adapters.electrolytes.salts import SALTS, Salt, find_salt
from thermo_adapters.errors import Flooded, InputError, NotConverged, SolveError, SpecUnreachable
from thermo_adapters.system import Stream, System
from thermo_adapters.units_of_measure.systems import shown_in

__all__ = [
    "SALTS",
    "Flooded",
    "InputError",
    "NotConverged",
    "Salt",
    "SolveError",
    "SpecUnreachable",
    "Stream",
    "System",
    "diffusion",
    "find_salt",
    "shown_in",
]
