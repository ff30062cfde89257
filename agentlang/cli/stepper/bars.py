"""The lines above and below the panes."""

from __future__ import annotations

from collections.abc import Sequence

from rich.text import Text

from agentlang.cli.panes import text_of
from agentlang.cli.stepper.snapshots import Snapshot
from agentlang.cli.trace_lines import Span

_ENDINGS = {
    "idle": ("■ finished", "green"),
    "stuck": ("■ stuck", "red"),
    "max-rounds": ("■ round limit", "yellow"),
    "interrupted": ("■ mismatch", "red"),
}
_SIGNS = {"awake": "", "asleep": " z", "ended": " ■", "failed": " !"}
_KEYS = (
    *(("n", "round"), ("s", "action"), ("b", "back"), ("c", "continue"), ("g", "go to"), ("/", "ask")),
    *(
        ("w", "why not"),
        ("tab", "agent"),
        ("m", "mail"),
        ("k", "breakpoints"),
        ("←→", "pane"),
        ("z", "zoom"),
        ("f", "file"),
    ),
)
_LAST_KEYS = (("?", "help"), ("q", "quit"))


def status_bar(program: str, shown: Snapshot, latest: Snapshot, agent: str, width: int, *, is_running: bool) -> Text:
    state, colour = _state(shown, latest, is_running=is_running)
    left = text_of([(f" {state} ", f"bold black on {colour}"), (f" round {shown.round:,}  ", "bold")])
    cache = f"cache {shown.hits / shown.asked:.0%} of {shown.asked:,} " if shown.asked else ""
    right = text_of([(f"{program}  " if width >= 110 else "", "bold"), (cache, "dim")])
    left.append(_agent_tabs(shown, agent, width - left.cell_len - right.cell_len - 1))
    left.pad_right(max(1, width - left.cell_len - right.cell_len))
    return left + right


def _state(shown: Snapshot, latest: Snapshot, *, is_running: bool) -> Span:
    if is_running:
        return "▶ running", "green"
    if shown.round < latest.round:
        return f"◀ {latest.round - shown.round:,} back", "magenta"
    if shown.ending:
        has_failed = shown.ending == "idle" and any(each.status == "failed" for each in shown.agents.values())
        return ("■ failed", "red") if has_failed else _ENDINGS[shown.ending]
    if shown.news:
        return "● break", "red"
    return ("‖ in cycle", "yellow") if shown.is_partial else ("‖ paused", "blue")


def _agent_tabs(shown: Snapshot, chosen: str, room: int) -> Text:
    """As many names as fit around the chosen one."""
    names = list(shown.agents)
    first = last = names.index(chosen)

    def tabs(first: int, last: int) -> Text:
        spans: list[Span] = []
        for name in names[first : last + 1]:
            label = name + _SIGNS[shown.agents[name].status]
            spans.append((f"[{label}]", "bold cyan") if name == chosen else (f" {label} ", "dim"))
        is_cut = last - first + 1 < len(names)
        return text_of(spans + [(f" {names.index(chosen) + 1}/{len(names)}", "")] * is_cut)

    while (wider := (max(0, first - 1), min(len(names) - 1, last + 1))) != (first, last):
        if tabs(*wider).cell_len > room:
            break
        first, last = wider
    return tabs(first, last)


def key_bar(width: int, *, is_running: bool, has_agents: bool) -> Text:
    onwards = "pause" if is_running else "continue" if width > 90 else "run"
    keys = [(key, onwards if key == "c" else job) for key, job in _KEYS if has_agents or key != "tab"]
    while keys and hints([*keys, *_LAST_KEYS]).cell_len > width:
        keys.pop()
    return hints([*keys, *_LAST_KEYS])


def hints(keys: Sequence[tuple[str, str]]) -> Text:
    return text_of(span for key, job in keys for span in ((f" {key}", "bold yellow"), (f" {job} ", "")))[:-1]
