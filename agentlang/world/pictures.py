"""What the pictures of worlds have in common: a notebook can show them."""

from __future__ import annotations

from io import StringIO

from rich.console import Console, RenderableType
from rich.text import Text

_PAGE = "<pre style=\"font-family: Menlo, 'DejaVu Sans Mono', monospace; line-height: normal\">{code}</pre>"


def as_drawn(picture: RenderableType) -> RenderableType:
    """A str is drawn as it stands. rich would read its square brackets as styles, and a word in colons as an emoji."""
    return Text(picture) if isinstance(picture, str) else picture


def as_html(picture: RenderableType) -> str:
    console = Console(file=StringIO(), record=True, width=80, markup=False, force_jupyter=False)
    console.print(as_drawn(picture))
    return console.export_html(code_format=_PAGE, inline_styles=True)


class Picture:
    """A base for the drawings of worlds, which lets a notebook show them."""

    def _repr_html_(self) -> str:
        return as_html(self)  # type: ignore[arg-type]
