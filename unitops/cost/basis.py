"""The prices and terms of a cost estimate."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from unitops.description import Description, Measured, Positive
from unitops.field_types import Float, Floats

INDEX_OF_YEAR = {2001: 397.0, 2006: 499.6}
"""The Chemical Engineering Plant Cost Index in the years of the correlations."""
BASIS_YEAR = 2006

_Price = Annotated[Float, Measured("", at_least=0)]


class CostBasis(Description):
    """What `cost()` and `design()` take as keywords. The defaults are US dollars of 2006.

    Parameters
    ----------
    cost_index : float, default 499.6
        The Chemical Engineering Plant Cost Index. It scales capital, and leaves the prices as given.
    payback : float, years, default 3
        The annual cost is capital / payback + operating.
    hours : float, default 8760
        Of operation in a year.
    steam : float, $/GJ, default 4.7
        Heats a process up to 240 C.
    fired_heat : float, $/GJ, default 6
        Heats one above that.
    cooling_water : float, $/GJ, default 0.354
        Cools a process down to 35 C.
    chilled_water : float, $/GJ, default 4.43
        Down to 10 C.
    refrigeration : float, $/GJ, default 7.89
        Down to -15 C.
    deep_refrigeration : float, $/GJ, default 13.11
        Down to -45 C. Below that, its price rises with Carnot's work.
    electricity : float, $/GJ, default 16.8
    feed_prices : dict, $/kg, optional
        By inlet: the price of a solvent or of stripping steam, or of regenerating it.
    """

    cost_index: Positive = INDEX_OF_YEAR[BASIS_YEAR]
    payback: Positive = 3.0
    hours: Annotated[Float, Measured("", above=0, at_most=8784)] = 8760.0
    steam: _Price = 4.7
    fired_heat: _Price = 6.0
    cooling_water: _Price = 0.354
    chilled_water: _Price = 4.43
    refrigeration: _Price = 7.89
    deep_refrigeration: _Price = 13.11
    electricity: _Price = 16.8
    feed_prices: Floats[str, _Price] = Field(default_factory=dict)
