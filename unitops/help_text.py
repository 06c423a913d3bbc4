"""What `help` shows of descriptions and results."""

from __future__ import annotations

import inspect
from typing import Any

from pydantic import BaseModel


class DescriptionType(type(BaseModel)):  # type: ignore[misc]
    """Shows a description's keywords and its own methods, in place of pydantic's."""

    @property
    def __signature__(cls) -> inspect.Signature:
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_default(field))
            for name, field in cls.model_fields.items()
        ]
        return inspect.Signature(sorted(keywords, key=lambda each: each.default is not each.empty))

    @__signature__.setter
    def __signature__(cls, _: object) -> None:
        """Pydantic offers that of `__init__`, which is `**given`."""

    def __dir__(cls) -> list[str]:
        return [name for name in super().__dir__() if name[0] != "_" and name not in vars(BaseModel)]


def _default(field: Any) -> object:
    if field.is_required():
        return inspect.Parameter.empty
    default = field.get_default(call_default_factory=True)
    return {} if isinstance(default, BaseModel) else default
