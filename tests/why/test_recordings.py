"""A recording repeats its run with nothing else, and says so when it cannot."""

import contextlib
import gzip
import json
import shutil
import signal
import subprocess
from contextlib import closing
from pathlib import Path
from random import Random

import pytest

from agentlang.cli.opening import Request, open_run
from agentlang.errors import AgentlangError, LoadError
from agentlang.runtime.options import Options
from tests.support import COMMAND, EXAMPLES, behaviour, command, posix_only, wait_until, write_files

STORED = Path(__file__).with_name("format-1.rec")

CHANCE = """
import asyncio, os, random, threading, time
from agentlang import ActionFailed, Environment, action

open(os.path.join(os.path.dirname(__file__), "ran"), "w").close()

class Chance(Environment):
    is_ringing = False

    def setup(self):
        self.born = False

    def entities(self):
        return {"first": "robot"}

    def percepts(self, agent):
        return [("noise", random.randrange(3)), ("open", None), ("huge", 1 << 20000), ("real", 2.0, [])]

    def tick(self):
        if not self.born and random.random() < 0.5:
            self.born = True
            self.add_entity("second")

    @action
    def roll(self, agent):
        if random.random() < 0.3:
            raise ActionFailed("no luck")
        return random.random()

    @action
    async def slow(self, agent):
        await asyncio.sleep(random.random() / 100)
        self.emit(("slept", random.randrange(100)), agent)
        return random.randrange(100)

    @action
    def ring(self, agent):
        def later():
            time.sleep(random.random() / 50)
            self.emit(("rang", random.randrange(100)))
            self.is_ringing = False
        self.is_ringing = True
        threading.Thread(target=later).start()

    @action
    def leave(self, agent):
        self.remove_entity(self.entity_of(agent))

    @action
    def crash(self, agent):
        raise KeyError(random.random())

    def busy(self):
        return self.is_ringing

    def state(self):
        return {"born": self.born}
"""
IN_2APL = {
    "w.py": CHANCE,
    "main.mas": '<apaplmas><environment name="w" file="w.py"/><agent name="a" file="a.2apl"/></apaplmas>',
    "a.2apl": """plans: @w(roll(), A, 1); print(A); @w(ring(), _); @w(slow(), B); print(B); B(time(T)); print(T);
        create(part, p); @w(percepts(), L); B(L = [N | _]); print(N); B(heard); @w(crash(), _);
        pcrules: event(rang(N), w) <- true | { print(N); +heard; } event(slept(N), w) <- true | print(N);""",
    "part.2apl": "beliefs: inner.",
}
IN_GOAL = {
    "w.py": CHANCE,
    "main.mas2g": 'use "w.py" as environment. define a as agent { use m as main. } launchpolicy { when * launch a. }',
    "a.act2g": " ".join(f"define {name} with pre {{ true }} post {{ true }}" for name in ("roll", "slow", "leave")),
    "m.mod2g": """use a as actionspec. order = linearall. module m {
        if percept(noise(N)), percept(open(x)), percept(huge(H)), percept(real(R, L)) then print(N, R, L) + roll + slow.
        if percept(slept(N)), bel(N > 70) then leave. }""",
}


def run_of(program, max_rounds=None, stride=None, record=None, **options):
    run, last, _ = open_run(Request(program, Options(max_rounds=max_rounds, **options), {}), record=record)
    events = []
    with closing(run):
        run.set_listeners([events.append])
        while run.advance(min(stride or 10**9, (last or 10**9) - run.round)) == "max-rounds" and run.round != last:
            pass
        told = [(*each[:4], str(each.position), each.details) for each in events if each.kind != "query"]
        return behaviour(run.report()), told, list(map(str, run.errors()))


@pytest.mark.parametrize("example", sorted(path.parent.name for path in EXAMPLES.glob("*/main.*")))
def test_each_example_is_repeated_without_its_files(tmp_path, example):
    if example == "taxi":
        pytest.importorskip("gymnasium")
    shutil.copytree(EXAMPLES / example, tmp_path / "p")
    rounds = {"mars": 5, "gossip": 5}.get(example, 40)
    plain = run_of(tmp_path / "p", rounds, seed=3)
    assert run_of(tmp_path / "p", rounds, record=tmp_path / "r.rec", seed=3) == plain
    shutil.rmtree(tmp_path / "p")
    assert run_of(tmp_path / "r.rec", stride=7) == plain


@pytest.mark.parametrize("realtime", [False, True])
@pytest.mark.parametrize("files", [IN_2APL, IN_GOAL], ids=["2apl", "goal"])
def test_a_run_that_no_seed_repeats_is_repeated_without_its_python(tmp_path, files, realtime):
    recorded = run_of(write_files(tmp_path, files), 3000, 5, tmp_path / "r.rec", realtime=realtime)
    (tmp_path / "ran").unlink()
    assert recorded[0]["stopped"] == "idle"
    assert len(recorded[1]) > 5
    assert run_of(tmp_path / "r.rec") == run_of(tmp_path / "r.rec", stride=1) == recorded
    assert not (tmp_path / "ran").exists()
    assert b"ActionFailed" not in gzip.decompress((tmp_path / "r.rec").read_bytes())


def edited(path, edit):
    lines = [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]
    edit(lines)
    path.write_bytes(gzip.compress("".join(json.dumps(line) + "\n" for line in lines).encode()))
    return path


def replace_in_sources(old, new):
    def edit(lines):
        for file in lines[1]["files"].values():
            file["text"] = file["text"].replace(old, new)

    return edit


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("@w(ring(), _)", "@w(ring(1), _)", "a does ring(1), where the recording has ring"),
        ("+heard;", "+heard; +more;", "departs from the recording"),
        ("@w(ring(), _);", "skip;", "it leaves out 'w: action of a'"),
    ],
)
def test_a_replay_that_departs_says_so(tmp_path, old, new, complaint):
    run_of(write_files(tmp_path, IN_2APL), record=tmp_path / "r.rec")
    result = command("run", edited(tmp_path / "r.rec", replace_in_sources(old, new)))
    assert (result.returncode, complaint in result.stderr, "Traceback" in result.stderr) == (1, True, False)


def test_a_forged_recording_cannot_run_python(tmp_path):
    def forge(lines):
        code = {"text": f"open({str(tmp_path / 'ran')!r}, 'w')"}
        for name in ("blocks", "blocks.py", "evil", "evil.py"):
            lines[1]["files"][name] = code
            lines[1]["found"] += [[folder, name, name] for folder in (".", (EXAMPLES / "blocks").as_posix())]
        lines[1]["answers"][0][3][0]["bundled"] = "evil.py"

    run_of(EXAMPLES / "blocks", 5, record=tmp_path / "r.rec")
    open_run(Request(edited(tmp_path / "r.rec", forge), Options(), {}), draws=True).run.close()
    assert not (tmp_path / "ran").exists()


def test_a_damaged_file_is_refused_or_ends_early(tmp_path, capsys):
    whole = run_of(EXAMPLES / "blocks-goal", record=tmp_path / "r.rec")
    data, random, refused = (tmp_path / "r.rec").read_bytes(), Random(1), 0
    for _ in range(40):
        place = random.randrange(len(data))
        (tmp_path / "bad.rec").write_bytes(
            data[:place] + random.choice([b"", bytes([data[place] ^ 16]) + data[place + 1 :]])
        )
        try:
            assert run_of(tmp_path / "bad.rec", 1000)[1] == whole[1] or "ends early" in capsys.readouterr().err
        except LoadError:
            refused += 1
    assert refused > 10


@pytest.mark.parametrize("junk", [None, 7, "x", [[]], {"raised": 1}])
def test_data_of_the_wrong_shape_is_an_error_of_ours(tmp_path, junk):
    run_of(EXAMPLES / "blocks-goal", record=tmp_path / "whole.rec")
    for place in range(6):

        def spoil(lines, place=place):
            [answer for line in lines[1:] for answer in line["answers"]][place][3] = junk

        shutil.copy(tmp_path / "whole.rec", tmp_path / "r.rec")
        with contextlib.suppress(AgentlangError):
            run_of(edited(tmp_path / "r.rec", spoil))
    with pytest.raises(LoadError, match="format 2, which needs a later agentlang"):
        run_of(edited(tmp_path / "whole.rec", lambda lines: lines[0].update(format=2)))


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, 9])
def test_an_interrupted_run_leaves_a_recording_that_opens(tmp_path, number):
    write_files(
        tmp_path,
        {"a.2apl": "beliefs: n(0). beliefupdates: { n(N) } Up() { not n(N), n(N + 1) } pgrules: <- true | Up();"},
    )
    path = tmp_path / "r.rec"
    with subprocess.Popen([COMMAND, "run", tmp_path, "--record", path], stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: path.exists() and path.read_bytes().count(b"\x1f\x8b\x08") > 2)
        process.send_signal(number)
    result = command("why", path, "n(N)", "--at", 300)
    assert "n(300)" in result.stdout
    assert ("ends early" in result.stderr) == (number == 9)


def test_a_recording_takes_no_settings_and_overwrites_no_program(tmp_path):
    write_files(tmp_path, {"a.2apl": "plans: skip;"})
    assert "would overwrite" in command("run", tmp_path, "--record", tmp_path / "a.2apl").stderr
    assert "takes no --seed" in command("why", STORED, "true", "--seed", 1).stderr


def test_a_stored_recording_of_format_1_opens():
    report = run_of(STORED)[0]
    assert (report["stopped"], sorted(report["agents"])) == ("idle", ["a", "a_0"])
