"""What the pictures of worlds have in common: a notebook can show them."""

from __future__ import annotations

from io import StringIO

from rich.console import Console, RenderableType

_PAGE = "<pre style=\"font-family: Menlo, 'DejaVu Sans Mono', monospace; line-height: normal\">{code}</pre>"


def as_html(picture: RenderableType) -> str:
    console = Console(file=StringIO(), record=True, width=80, markup=False, force_jupyter=False)
    console.print(picture)
    return console.export_html(code_format=_PAGE, inline_styles=True)


class Picture:
    """A base for the drawings of worlds, which lets a notebook show them."""

    def _repr_html_(self) -> str:
        return as_html(self)  # type: ignore[arg-type]
