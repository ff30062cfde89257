"""The panes. Each draws only the rows that are in view, so a long one costs no more than a short one."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Collection
from functools import partial
from pathlib import PurePath

from rich.console import RenderableType
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.strip import Strip
from textual.widget import Widget

from agentlang.cli.panes import text_of
from agentlang.cli.stepper.rows import Page, Row, listing
from agentlang.errors import Source

_CURRENT_LINE = Style(bgcolor="#2c3557")
_CURSOR_LINE = Style(bgcolor="#23273a")
_GUTTER = 3
_WHEEL_ROWS = 2


class Pane(Widget, can_focus=True):
    ALLOW_SELECT = False

    def __init__(self, title: str, id: str) -> None:
        super().__init__(id=id)
        self.heading = title
        self._write: Callable[[int], Page] = lambda width: Page([])
        self._page = Page([])
        self._top = 0

    def show(self, write: Callable[[int], Page]) -> None:
        """`write` gives the page for a width, and is called again when that changes."""
        self._write = write
        self._lay_out()

    def on_resize(self) -> None:
        self._lay_out()

    def _lay_out(self) -> None:
        if self.size.width:
            self._page = self._write(self.size.width)
            self._start_at(self._wanted_top())

    def _wanted_top(self) -> int:
        return self._page.focus - self.size.height + 1 if self._page.focus else self._top

    def move(self, rows: int) -> None:
        self._start_at(self._top + rows)

    def _start_at(self, top: int) -> None:
        self._top = max(0, min(top, len(self._page.rows) - self.size.height))
        self._draw_title()
        self.refresh()

    def _draw_title(self) -> None:
        above, below = self._top, len(self._page.rows) - self._top - self.size.height
        more = [f"↑{above:,}"] * (above > 0) + [f"↓{below:,}"] * (below > 0)
        remarks = [(f" {each}", "not bold dim") for each in (self._page.caption, *more) if each]
        # Focus shows in the text as well as in the colour.
        self.border_title = text_of([(f"[{self.heading}]" if self.has_focus else self.heading, ""), *remarks])

    def watch_has_focus(self, value: bool) -> None:
        super().watch_has_focus(value)
        self._draw_title()

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._start_at(self._top + _WHEEL_ROWS)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._start_at(self._top - _WHEEL_ROWS)

    def render_line(self, y: int) -> Strip:
        rows, index = self._page.rows, self._top + y
        return self._strip(rows[index] if index < len(rows) else [], Style())

    def _strip(self, row: Row, background: Style) -> Strip:
        text, style = text_of(row), self.rich_style + background
        text.rstrip()
        text.truncate(self.size.width, overflow="ellipsis", pad=True)
        return Strip(Segment.apply_style(text.render(self.app.console), style))


class SourcePane(Pane):
    def __init__(self) -> None:
        super().__init__("Source", "source")
        self.source: Source | None = None
        self.cursor = 1
        self._current: int | None = None
        self._visited: Collection[int] = ()
        self._breaks: Collection[int] = ()
        self._starts = [0, 0]
        """The first row of each line, and then the number of rows."""

    def show_source(self, source: Source, current: int | None, visited: Collection[int]) -> None:
        if source is not self.source or current != self._current:
            self.cursor = current or 1
        self.source, self._current, self._visited = source, current, visited
        self.show(partial(self._listed, source))

    def point_at(self, line: int) -> None:
        """Shows the line near the top, since a window covers the lower part of the screen."""
        self.cursor = line
        self._start_at(self._cursor_rows()[0] - 1)

    def _listed(self, source: Source, width: int) -> Page:
        rows, self._starts = listing(source, width - len(str(len(source.lines))) - _GUTTER)
        return Page(rows, caption=PurePath(source.name).name)

    def show_breakpoints(self, lines: Collection[int]) -> None:
        self._breaks = lines
        self.refresh()

    def _cursor_rows(self) -> tuple[int, int]:
        self.cursor = max(1, min(self.cursor, len(self._starts) - 1))
        return self._starts[self.cursor - 1], self._starts[self.cursor]

    def _wanted_top(self) -> int:
        """The text stays still while the cursor is well within view."""
        height, (first, end) = self.size.height, self._cursor_rows()
        is_in_view = self._top < first and end < self._top + height
        return self._top if is_in_view else first - max(0, height - end + first) // 2

    def move(self, rows: int) -> None:
        self.cursor += rows
        first, end = self._cursor_rows()
        self._start_at(min(first, max(self._top, end - self.size.height)))

    def on_click(self, event: events.Click) -> None:
        if offset := event.get_content_offset(self):
            self.move(bisect_right(self._starts, self._top + offset.y) - self.cursor)

    def render_line(self, y: int) -> Strip:
        rows, index = self._page.rows, self._top + y
        if not self.source or index >= len(rows):
            return self._strip([], Style())
        line, digits = bisect_right(self._starts, index), len(str(len(self.source.lines)))
        is_current, has_cursor = (
            line == self._current,
            line == self.cursor and (self.has_focus or not self.screen.is_active),
        )
        gutter = [(" " * (digits + _GUTTER), "")]
        if index == self._starts[line - 1]:
            mark = "▶" if is_current else ">" if has_cursor else "·" if line in self._visited else " "
            gutter = [
                ("●" if line in self._breaks else " ", "bold red"),
                (f"{line:{digits}}", "bold" if is_current or has_cursor else "dim"),
                (f"{mark} ", "bold yellow"),
            ]
        return self._strip(
            gutter + rows[index], _CURRENT_LINE if is_current else _CURSOR_LINE if has_cursor else Style()
        )


class WorldPane(Pane):
    def __init__(self) -> None:
        super().__init__("World", "world")
        self._lines: list[Strip] = []

    def show_picture(self, name: str, picture: RenderableType) -> None:
        self.show(lambda width: self._drawn(name, picture, width))

    def _drawn(self, name: str, picture: RenderableType, width: int) -> Page:
        """A picture is told the height, so that it can fit itself to it. It may still be taller, and then scrolls."""
        console, height = self.app.console, self.size.height
        segments = console.render(picture, console.options.update(width=width, height=height, highlight=False))
        lines = [Strip(line) for line in Segment.split_lines(segments)]
        if len(lines) > height and self.parent:
            self.parent.add_class("crowded")
        left = max(0, width - max((line.cell_length for line in lines), default=0)) // 2
        above = [Strip([])] * (max(0, height - len(lines)) // 2)
        self._lines = above + [Strip([Segment(" " * left), *line]) for line in lines]
        return Page([[]] * len(self._lines), caption="" if name.lower() == "world" else name)

    def render_line(self, y: int) -> Strip:
        index = self._top + y
        line = self._lines[index] if index < len(self._lines) else Strip([])
        return line.adjust_cell_length(self.size.width).apply_style(self.rich_style)
