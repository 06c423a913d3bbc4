"""Many functions of temperature, sampled once and then evaluated together on arrays."""

from __future__ import annotations

import numpy as np

from thermo_adapters.arrays import Array


class TemperatureTable:
    """Piecewise cubics through `values[k, ...]` at the evenly spaced temperatures `grid[k]`.

    Value and slope are continuous. Each slope comes from the four nearest samples, so a kink in a source
    correlation disturbs only its neighbourhood. Beyond the grid each function keeps its end value and slope.

    >>> grid = np.linspace(200.0, 400.0, 101)
    >>> table = TemperatureTable(grid, np.log(grid)[:, None])
    >>> bool(abs(table(np.array(333.3))[0] - np.log(333.3)) < 1e-9)
    True
    """

    def __init__(self, grid: Array, values: Array) -> None:
        self._step = float(grid[1] - grid[0])
        self._start = float(grid[0]) - self._step
        self._shape, self._size = values.shape[1:], values[0].size
        # As arrays, which numpy takes faster than numbers.
        self._origin, self._spacing, self._first, self._last = map(
            np.array, (self._start, self._step, 0.0, float(len(grid)))
        )
        slope = np.gradient(values, axis=0, edge_order=2)
        slope[2:-2] = (8 * (values[3:-1] - values[1:-3]) - (values[4:] - values[:-4])) / 12
        rise = np.diff(values, axis=0)
        # One straight piece at each end does the extrapolation.
        pieces = np.zeros((4, len(grid) + 1, *values.shape[1:]))
        pieces[0, 0], pieces[1, 0] = values[0] - slope[0], slope[0]
        pieces[0, 1:], pieces[1, 1:] = values, slope
        pieces[2, 1:-1] = 3 * rise - 2 * slope[:-1] - slope[1:]
        pieces[3, 1:-1] = slope[:-1] + slope[1:] - 2 * rise
        self._pieces = pieces
        rows = np.moveaxis(pieces, 0, -1)
        # A copy is quicker to read, but for every pair of 100 components it would take 80 MB.
        self._rows = np.ascontiguousarray(rows) if rows.size < 2_000_000 else rows

    def __call__(self, T: Array) -> Array:
        """The functions at `T`, with shape `T.shape + values.shape[1:]`."""
        if not getattr(T, "ndim", 0):
            row, at = self._row(T)
            return np.asarray(row.dot((1.0, at, at * at, at * at * at)))
        pieces, t = self._locate(T)
        value: Array = ((pieces[3] * t + pieces[2]) * t + pieces[1]) * t + pieces[0]
        return value

    def with_slope(self, T: Array) -> tuple[Array, Array]:
        """The functions at `T`, and their derivatives with respect to it."""
        if not getattr(T, "ndim", 0):
            row, at = self._row(T)
            slope = row.dot((0.0, 1.0, 2 * at, 3 * at * at)) / self._step
            return row.dot((1.0, at, at * at, at * at * at)), slope
        pieces, t = self._locate(T)
        cubic = pieces[3] * t
        square = cubic + pieces[2]
        linear = square * t + pieces[1]
        return linear * t + pieces[0], ((cubic + square) * t + linear) / self._spacing

    def _row(self, T: Array) -> tuple[Array, float]:
        """A short cut for the single temperatures that a flash asks for."""
        position = (float(T) - self._start) / self._step
        index = int(min(position, len(self._rows) - 1)) if position > 0 else 0
        return self._rows[index], position - index

    def _locate(self, T: Array) -> tuple[Array, Array]:
        """The coefficients of each temperature's piece, and its place in that, once for each function."""
        position = (T - self._origin) / self._spacing
        piece = np.floor(np.fmin(np.fmax(position, self._first), self._last))
        t = (position - piece).repeat(self._size).reshape(position.shape + self._shape)
        return self._pieces.take(piece.astype(np.intp), 1), t
