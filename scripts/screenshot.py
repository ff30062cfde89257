"""Regenerates docs/stepper.svg, a picture of the stepper at work on examples/blocks."""

from __future__ import annotations

import asyncio
import os
import re
from pathlib import Path

from agentlang.cli.opening import Request
from agentlang.cli.stepper.app import Stepper, driving
from agentlang.cli.stepper.driver import Driver, Pace
from agentlang.runtime.options import Options

ROOT = Path(__file__).parent.parent
SIZE = (124, 45)
MOVES = 12
FONTS = '"DejaVu Sans Mono", Menlo, Consolas, monospace'


def step_to_a_move(driver: Driver) -> None:
    """Stops where the agent chooses its next move, so that a rule, its queries and its plan all show."""
    while not (snapshot := driver.history.latest).ending:
        events = next(iter(snapshot.agents.values())).events
        if len(snapshot.prints) >= MOVES and any(event.kind == "rule" for event in events):
            return
        driver.move(Pace.ROUND)
        driver.ask(lambda: None).result()


async def screenshot(driver: Driver) -> str:
    app = Stepper(driver, "blocks")
    async with app.run_test(size=SIZE) as pilot:
        await pilot.pause()
        return app.export_screenshot(title="agentlang step examples/blocks", simplify=True)


def self_contained(svg: str) -> str:
    """Without the web font. The size is that at which the common monospace fonts fill rich's cells."""
    svg = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", svg, flags=re.DOTALL)
    svg = re.sub(
        r"font-family: Fira Code, monospace;\s*font-size: 20px", f"font-family: {FONTS}; font-size: 20.26px", svg
    )
    svg = re.sub(r"terminal-\d+", "terminal", svg).replace("<svg ", '<svg xml:space="preserve" ', 1)
    return "".join(f"{line.strip()}\n" for line in svg.splitlines() if line.strip())


def main() -> None:
    os.environ.pop("NO_COLOR", None)
    with driving(Request(ROOT / "examples" / "blocks", Options(), {})) as driver:
        step_to_a_move(driver)
        svg = asyncio.run(screenshot(driver))
    (ROOT / "docs" / "stepper.svg").write_text(self_contained(svg), encoding="utf-8")


if __name__ == "__main__":
    main()
