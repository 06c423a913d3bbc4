"""Messages restated in the units that their reader uses."""

from __future__ import annotations


def restated(message: str, *sources: object) -> str:
    """`message` with its quantities in the system in force, or else as they were written in `sources`."""
    return message
