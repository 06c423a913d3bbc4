"""Our units inside other programs.

`UnitFunction` makes a unit a function of a vector, for an optimiser such as scipy's.
`flowsheets.plugins.biosteam` and `flowsheets.plugins.pyomo` each need the extra of that name.
"""

from flowsheets.plugins.function import UnitFunction

__all__ = ["UnitFunction"]
