"""The promise: every mode, at every size, gives the trace of off. `make soak` has the long form."""

import os
from collections import Counter
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import HealthCheck, Phase, assume, given, note, seed, settings
from hypothesis import strategies as st

from agentlang.cache import cost_model, fact_cache
from agentlang.cache.settings import CacheSettings
from agentlang.cache.tables import POLICIES
from agentlang.compiler.loading import compile_path
from agentlang.knowledge import goal_base, prover, system_knowledge
from agentlang.runtime.apl import goal_rules
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from agentlang.terms.printing import writeq
from tests.knowledge.programs import AplWriter, GoalWriter, SingleFileWriter
from tests.knowledge.tunings import TUNINGS
from tests.support import MODES, behaviour, write_files

PROGRAMS = int(os.environ.get("PROGRAMS", "180"))
ROUNDS = 14
SIZES = (1, 2, CacheSettings().size)


def effects_in_order(run):
    """Runs it, and lists what anyone outside could notice. A trace would keep it from the paths that skip detail."""
    effects, sent, noted = [], [], 0

    def note_effect(*effect):
        nonlocal noted
        effects.extend((each.receiver, each.performative, writeq(each.content)) for each in sent[noted:])
        noted = len(sent)
        effects.append(tuple(map(str, effect)))

    run.reporter.on_print = run.reporter.on_error = note_effect
    run.reporter.warnings.subscribe(lambda entry: note_effect(entry.warning))
    for world in run.worlds.values():
        world.environment.on_action = note_effect
    for _ in range(ROUNDS):
        sent, noted = run.platform.mail.sent, 0
        stopped = run.advance(1)
        note_effect(stopped)
        if stopped != "max-rounds":
            break
    return effects


def observe(compiled, cache, *, traced):
    events = []
    with closing(Run(compiled, Options(cache, max_inferences=20_000))) as run:
        run.platform.clock.max_steps = 40  # no round ends while a shutdown module loops
        run.set_listeners([events.append] * traced)
        effects = effects_in_order(run)
        report = run.report()
    # Modes differ in the work that they do, so only a resource limit may tell them apart.
    assume(not any("inferences" in part for effect in effects for part in effect))
    return [event for event in events if event.kind != "query"], (effects, behaviour(report)), report["queries"]


@pytest.fixture
def _small_thresholds(monkeypatch):
    """These runs are short and their queries cheap, so they would never reach what is meant for larger ones."""
    monkeypatch.setattr(cost_model, "_FIRST_REVIEW", 2)
    monkeypatch.setattr(fact_cache, "_LOSSES_BEFORE_RESTING", 2)
    monkeypatch.setattr(fact_cache, "_REST", 1)
    monkeypatch.setattr(goal_base, "_FEW_GOALS", 2)
    monkeypatch.setattr(goal_base, "_CHECKS_BEFORE_COMPILING", 1)
    monkeypatch.setattr(goal_rules, "_GOALS_AT_A_TIME", 2)
    monkeypatch.setattr(prover, "_SHALLOWEST", 1)


@pytest.mark.usefixtures("_small_thresholds")
@pytest.mark.parametrize("writer", [AplWriter, GoalWriter, SingleFileWriter])
def test_every_mode_gives_the_trace_of_off(writer, tmp_path, monkeypatch):
    totals = Counter()

    @seed(int(os.environ.get("SEED", "1")))
    @settings(
        max_examples=PROGRAMS // 3,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.randoms(use_true_random=True))
    def check(random):
        files = writer(random).program()
        note("\n".join(f"--- {name}\n{text}" for name, text in files.items()))
        with TemporaryDirectory(dir=tmp_path) as folder:
            compare(compile_path(write_files(Path(folder), files)), random)

    def compare(compiled, random):
        trace, outcome, _ = observe(compiled, CacheSettings("off"), traced=True)
        # Tracing reports each write in detail, so the quicker ways in need runs of their own.
        modes = [random.choice(["off", "single"]), "flags", "facts"]
        for mode, tuning in [*((mode, "itself") for mode in modes), *(("auto", tuning) for tuning in TUNINGS)]:
            monkeypatch.setattr(system_knowledge, "TUNING", TUNINGS[tuning])
            traced = mode != "off" and random.random() < 0.4
            cache = CacheSettings(mode, random.choice(SIZES), random.choice(list(POLICIES)), random.random() < 0.2)
            note(f"{cache}, traced: {traced}, memo: {tuning}")
            events, other_outcome, queries = observe(compiled, cache, traced=traced)
            assert (events, other_outcome) == (trace if traced else [], outcome)
            totals.update({mode: queries["hits"], tuning: queries["memo_hits"]})
        totals.update(event.kind for event in trace)
        totals["programs"] += 1

    check()
    print(totals)
    assert 0 < totals["error"] < totals["programs"] / 2
    assert all(totals[key] > totals["programs"] for key in ("rule", "belief", "goal", *MODES[1:]))
    # With its usual settings, the memo finds these programs too cheap to try.
    assert all(totals[key] > totals["programs"] / 2 for key in TUNINGS if key != "itself")
