import codecs
import json
from collections import Counter
from itertools import combinations
from math import dist
from random import Random

import pytest
from rich.console import Console

from agentlang.environments.bw4t import BW4TWorld
from agentlang.environments.bw4t.standard_maps import STANDARD_MAPS
from agentlang.errors import LoadError
from agentlang.world.actions import ActionFailed
from agentlang.world.catalogue import environment_class
from agentlang.world.host import Host
from tests.support import report_of

ONE, TWO = "Bot_1", "Bot_2"
RED, BLUE = 4, 5  # the blocks of SMALL


def zone(name, kind, x, y, neighbours="", blocks="", size=10):
    return (
        f"<zones><name>{name}</name><type>{kind}</type>\n"
        f"  <boundingbox><x>{x}</x><y>{y}</y><width>{size}</width><height>{size}</height></boundingbox>\n  "
        + "".join(f"<neighbours>{each}</neighbours>" for each in neighbours.split())
        + "".join(f"<blocks>{each}</blocks>" for each in blocks.split())
        + "</zones>\n"
    )


def map_of(*parts):
    start = "<entities><name>{}</name><position><x>5</x><y>5</y></position></entities>\n"
    starts = start.format("porter") + start.format("medic")
    return '<?xml version="1.0" encoding="UTF-8"?>\n<newMap>\n' + starts + "".join(parts) + "</newMap>\n"


def small(*more, size=10):
    """West and East are halls. South of them lie Store and DropZone."""
    return map_of(
        "<sequence>RED</sequence><sequence>BLUE</sequence>\n",
        zone("West", "CORRIDOR", 5, 5, "Store East"),
        zone("East", "CORRIDOR", 15, 5, "West DropZone"),
        zone("Store", "ROOM", 5, 15, "West", "RED BLUE", size),
        zone("DropZone", "ROOM", 15, 15, "East"),
        *more,
    )


SMALL = small()
CLOSET = small(size=2)  # from the middle of Store, both blocks are within reach


def start(seed=0, folders=(), jar="bw4t", **parameters):
    host = Host(BW4TWorld(**parameters), seed=seed, folders=folders, declared_as=jar)
    for robot in host.entities:
        host.join(robot, robot)
    return host


@pytest.fixture
def on_map(tmp_path):
    def build(text=SMALL, **options):
        (tmp_path / "plan").write_bytes(text if isinstance(text, bytes) else text.encode())
        return start(folders=[tmp_path], **{"map": "plan", "agentcount": 2} | options)

    return build


def named(percepts, *names):
    """With their negations."""
    return [each for each in percepts if each[0] in names or (each[0] == "not" and each[1][0] in names)]


def seen(host, name, robot=ONE):
    """What holds now, whether or not it is news."""
    world = host.environment
    return [each[1:] for each in [*world.percepts(robot), *world.percepts_on_change(robot)] if each[0] == name]


def travel(host, *action, robot=ONE):
    """The rounds that it takes."""
    host.perform(robot, *action)
    rounds = 0
    while host.environment.busy():
        host.environment.tick()
        rounds += 1
    return rounds


def fetch(host, block, robot=ONE):
    travel(host, "goTo", "Store", robot=robot)
    travel(host, "goToBlock", block, robot=robot)
    host.perform(robot, "pickUp", block)


def deliver(host, block):
    fetch(host, block)
    travel(host, "goTo", "DropZone")
    host.perform(ONE, "putDown")


def lines(picture, width, height=None):
    console = Console(width=width)
    segments = console.render(picture, console.options.update(height=height))
    return [line.rstrip() for line in "".join(segment.text for segment in segments).splitlines()]


# Selection and parameters.


@pytest.mark.parametrize("name", ["bw4t", "BW4T3/bw4t-client-3.8.5.jar", "blocksworld-bw4t.jar"])
def test_the_names_that_choose_this_world(name, tmp_path):
    assert environment_class(name, tmp_path, None) is BW4TWorld


def test_the_settings_of_a_course_program_load():
    files = {
        "main.mas2g": """
            use "bw4t-client-3.10.1.jar" as environment with clientip = "localhost", serverport = "8000",
                agentcount = "2", humancount = "0", launchgui = "false", goal = "true".
            define robot as agent { use look as init. }
            launchpolicy { when type = bot launch robot with name = *. }""",
        "look.mod2g": "module look { if percept(player(Other)), percept(at(Place)) then print(Other, Place). }",
    }
    agents = report_of(files)["agents"]
    assert [agents[name]["prints"] for name in (ONE, TWO)] == [[TWO, "FrontDropZone"], [ONE, "FrontDropZone"]]


def test_a_2apl_agent_drives_a_robot():
    files = {
        "main.mas": '<apaplmas><environment name="w" file="bw4t"/><agent name="a" file="a.2apl"/></apaplmas>',
        "a.2apl": "plans: @w(goTo(15, 55), R);",
    }
    assert report_of(files)["environments"]["w"]["robots"][ONE] == {"at": "RoomC1", "state": "arrived", "holding": None}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agentcount": 4}, "the map Random has start points for 3"),
        ({"humancount": "1"}, "humancount must be 0"),
        ({"configfile": "team.xml"}, "configfile must be empty"),
        ({"map": "Rainbo"}, "nor one of Random, .*did you mean Rainbow"),
        ({"version": "4.0"}, "must be 2, or a version 3"),
        ({"version": 3.10}, "3.10 is the same as 3.1"),
    ],
)
def test_bad_settings(options, message):
    with pytest.raises(ValueError, match=message):
        start(**options)


# The standard maps.


def test_the_standard_layout():
    zones = {name: (x, y, neighbours) for _, name, x, y, neighbours in seen(start(), "zone")}
    assert len(zones) == 28
    assert zones["RoomB2"] == (25.0, 35.0, ["FrontRoomB2"])
    assert zones["LeftHallC"] == (5.0, 45.0, ["FrontRoomC1", "LeftHallB", "LeftHallD"])
    assert all(name in zones[near][2] for name, (_, _, neighbours) in zones.items() for near in neighbours)
    dead_ends = {name for name, (_, _, neighbours) in zones.items() if len(neighbours) == 1}
    assert dead_ends == {f"Room{row}{column}" for row in "ABC" for column in "123"} | {"DropZone"}


@pytest.mark.parametrize("name", STANDARD_MAPS)
def test_a_standard_map_has_the_blocks_for_its_sequence(name):
    for seed in range(20):
        state = start(seed, map=name).environment.state()
        blocks = Counter(colour for colours in state["blocks"].values() for colour in colours)
        assert (len(state["sequence"]), blocks.total()) == (6, 28)
        assert Counter(state["sequence"]) <= blocks
        assert all(room.startswith("Room") for room in state["blocks"])


def test_the_seed_decides_a_random_sequence_but_not_a_fixed_one():
    assert start(1).environment.state() == start(1).environment.state() != start(2).environment.state()
    assert seen(start(1, map="dutch flag"), "sequence") == [(["Red", "Red", "White", "White", "Blue", "Blue"],)]


def test_ten_robots_start_in_front_of_the_drop_zone():
    host = start(map="SuperRandom", agentcount="10")
    assert host.entities == {f"Bot_{number}": "bot" for number in range(1, 11)}
    assert {robot["at"] for robot in host.environment.state()["robots"].values()} == {"FrontDropZone"}


# Percepts.


def test_the_first_percepts_come_once(on_map):
    host = on_map()
    first = host.perceive(TWO)
    assert repr(first[0]) == "('zone', 0, 'West', 5.0, 5.0, ['Store', 'East'])"
    assert first[4:] == [
        *(("place", name) for name in ("West", "East", "Store", "DropZone")),
        *(("sequence", ["Red", "Blue"]), ("ownName", TWO), ("robot", 7), ("gripperCapacity", 1)),
        *(("sequenceIndex", 0), ("state", "arrived"), ("at", "West"), ("holdingblocks", []), ("location", 5.0, 5.0)),
        ("player", ONE),
    ]
    assert host.perceive(TWO) == []


def test_colours_are_seen_for_as_long_as_the_robot_is_in_the_room(on_map):
    host = on_map()
    travel(host, "goTo", "Store")
    host.perceive(ONE)
    assert host.perceive(ONE) == [("color", RED, "Red"), ("color", BLUE, "Blue")]
    assert named(host.perceive(TWO), "color") == []
    travel(host, "goTo", "West")
    assert named(host.perceive(ONE), "color") == []


def test_before_3_9_a_percept_is_negated_when_it_stops(on_map):
    host, kinds = on_map(CLOSET), ("in", "atBlock", "holding", "occupied")
    room, near = [("in", "Store"), ("occupied", "Store")], [("atBlock", RED), ("atBlock", BLUE)]
    for _ in range(2):
        travel(host, "goTo", "Store")
        assert set(named(host.perceive(ONE), *kinds)) == {*room, *near}
        assert named(host.perceive(TWO), *kinds) == [("occupied", "Store")]
        assert named(host.perceive(ONE), *kinds) == []
        host.perform(ONE, "pickUp", RED)
        assert set(named(host.perceive(ONE), *kinds)) == {("holding", RED), *(("not", each) for each in near)}
        host.perform(ONE, "putDown")
        assert set(named(host.perceive(ONE), *kinds)) == {("not", ("holding", RED)), *near}
        travel(host, "goTo", "West")
        assert set(named(host.perceive(ONE), *kinds)) == {("not", each) for each in room + near}
        assert named(host.perceive(TWO), *kinds) == [("not", ("occupied", "Store"))]


def test_from_3_9_those_percepts_last(on_map):
    host, kinds = on_map(version="3.9"), ("in", "atBlock", "holding", "occupied", "player")
    fetch(host, RED)
    host.perceive(ONE)
    assert host.perceive(ONE)[1:] == [("in", "Store"), ("holding", RED), ("occupied", "Store"), ("player", TWO)]
    travel(host, "goTo", "West")
    assert named(host.perceive(ONE), *kinds) == [("holding", RED), ("player", TWO)]


@pytest.mark.parametrize(
    ("options", "lasts"),
    [
        ({}, False),
        ({"jar": "bw4t-client-3.8.6-jar-with-dependencies.jar"}, False),
        ({"jar": "bw4t-client-3.10.1.jar"}, True),
        ({"jar": "3.9.0\\bw4t-client.jar"}, False),
        ({"jar": "bw4t-client-3.10.1.jar", "version": 3.8}, False),
        ({"jar": "BW4TClient.jar", "version": "3.10"}, True),
    ],
)
def test_the_version_is_that_of_the_parameter_or_else_the_jar(options, lasts):
    host = start(agentcount=2, **options)
    host.perceive(ONE)
    assert host.perceive(ONE) == [("player", TWO)] * lasts


@pytest.mark.parametrize("seed", range(4))
def test_before_3_8_4_at_block_names_only_the_block_that_pick_up_takes(on_map, seed):
    host = on_map(CLOSET, seed=seed, jar="bw4t-client-3.8.0.jar")
    travel(host, "goTo", "Store")
    travel(host, "goToBlock", BLUE)
    assert seen(host, "atBlock") == [(BLUE,)]
    host.perform(ONE, "pickUp")
    assert seen(host, "holding") == [(BLUE,)]


def test_the_percept_version_changes_whenever_the_percepts_do(on_map):
    host, random = on_map(), Random(1)
    world = host.environment
    trips = [("goTo", place) for place in ("Store", "Store", "West", "DropZone")] + [("goToBlock", RED)]
    known = {}
    for _ in range(1500):
        robot = random.choice([ONE, TWO])
        grip = random.choice([("pickUp",), ("putDown",)]) if seen(host, "in", robot) == [("Store",)] else ("pickUp",)
        try:
            host.perform(robot, *(random.choice(trips) if random.random() < 0.1 else grip))
        except ActionFailed:
            world.tick()
        world.tick()
        for each in (ONE, TWO):
            now = world.percepts(each), world.percepts_on_change(each)
            assert known.setdefault((each, world.percept_version(each)), now) == now
    assert world.state()["collisions"] > 0
    assert ("not", ("holding", RED)) in world.percepts_on_change(ONE)


def test_a_trip_through_the_halls_costs_a_resting_robot_nothing():
    host = start(agentcount=2)
    before = host.environment.percept_version(TWO)
    travel(host, "goTo", "FrontRoomA1")
    assert host.environment.percept_version(TWO) == before


@pytest.mark.parametrize(("version", "arity"), [("3.9.0", 5), ("3.9.1", 3), ("3.9.2", 5)])
def test_only_3_9_1_gives_zones_without_their_centres(on_map, version, arity):
    store = seen(on_map(jar=f"bw4t-client-{version}.jar"), "zone")[2]
    assert (len(store), store[1], store[-1]) == (arity, "Store", ["West"])


# Version 2.

OLD = "BW4T2\\BW4TClient.jar"


@pytest.mark.parametrize("options", [{"jar": OLD}, {"version": 2}, {"version": "2.0"}])
def test_version_2_has_its_own_names_and_percepts(options):
    host = start(agentcount=5, **options)
    assert list(host.entities) == ["Bot1", "Bot2", "Bot3"]
    assert seen(host, "navpoint", "Bot1") == seen(host, "zone", "Bot1") != []
    assert seen(host, "gripperCapacity", "Bot1") == seen(host, "holdingblocks", "Bot1") == []
    assert (*seen(host, "robot", "Bot1")[0], 25.0, 65.0) in seen(host, "position", "Bot1")
    assert seen(start(), "navpoint") == seen(start(), "position") == []


def test_version_2_takes_the_map_and_the_robots_names_from_its_server(tmp_path):
    (maps := tmp_path / "BW4TServer/maps").mkdir(parents=True)
    (maps / "Random").write_text(SMALL)
    assert list(start(folders=[tmp_path], jar=OLD, agentcount=2).entities) == ["porter", "medic"]
    assert len(seen(start(folders=[tmp_path]), "zone")) == 28
    (maps / "Random").write_text(SMALL.replace("medic", "porter"))
    with pytest.raises(LoadError, match=r"Random:4:\d+: there are two robots with the name 'porter'"):
        start(folders=[tmp_path], jar=OLD)


@pytest.mark.parametrize(("aside", "is_near"), [(0.9, True), (1.1, False)])
def test_version_2_reaches_one_unit(on_map, aside, is_near):
    host = on_map(jar=OLD)
    travel(host, "goTo", "Store", robot="porter")
    x, y = next(each[1:] for each in seen(host, "position", "porter") if each[0] == RED)
    travel(host, "goTo", x + aside * (1 if x < 5 else -1), y, robot="porter")
    assert ((RED,) in seen(host, "atBlock", "porter")) == is_near
    host.perform("porter", "pickUp")
    assert ((RED,) in seen(host, "holding", "porter")) == is_near


def test_version_2_keeps_blocks_apart():
    for seed in range(10):
        for lying in start(seed, jar=OLD).environment._building.blocks.values():
            assert all(dist(one.spot, other.spot) >= 2 for one, other in combinations(lying, 2))


def test_version_2_swaps_blocks_and_delivers_from_the_door(on_map):
    host = on_map(jar=OLD)
    host.perform("porter", "putDown")
    travel(host, "goTo", "Store", robot="porter")
    for block in (BLUE, RED):
        travel(host, "goToBlock", block, robot="porter")
        assert seen(host, "atBlock", "porter") == [(block,)]
        host.perform("porter", "pickUp")
    with pytest.raises(ActionFailed, match="has no argument"):
        host.perform("porter", "pickUp", BLUE)
    travel(host, "goTo", 15, 9.5, robot="porter")
    host.perform("porter", "putDown")
    state = host.environment.state()
    assert (state["blocks"], state["delivered"], state["robots"]["porter"]["at"]) == ({"Store": ["Blue"]}, 1, "East")


# Movement.


def test_a_robot_takes_the_shortest_route_at_one_unit_a_round():
    host = start()
    host.perceive(ONE)
    host.perform(ONE, "goTo", "RoomC3")
    passed = []
    while host.environment.busy():
        host.environment.tick()
        passed.append([each[1] for each in named(host.perceive(ONE), "at", "state")])
    assert len(passed) == 1 + 20 + 20 + 10 + 10
    assert [each for news in passed for each in news] == [
        *("traveling", "RightHallD", "RightHallC", "FrontRoomC3", "RoomC3", "arrived")
    ]


def test_a_trip_of_no_length_shows_as_traveling(on_map):
    host = on_map()
    host.perform(ONE, "goTo", "West")
    for state in ("traveling", "arrived"):
        host.environment.tick()
        assert seen(host, "state") == [(state,)]


def test_a_trip_to_a_point_goes_by_the_centres_and_replaces_the_old_one(on_map):
    host = on_map()
    host.perform(ONE, "goTo", "Store")
    assert travel(host, "goTo", 15, 1.5) == 1 + 10 + 4
    assert (seen(host, "location"), seen(host, "at")) == ([(15.0, 1.5)], [("East",)])
    assert travel(host, "goTo", 15, 2.5) == 1 + 4 + 2


def test_between_zones_a_robot_is_in_the_nearest_hall():
    host = start()
    travel(host, "goTo", 5, 57)
    assert (seen(host, "at"), seen(host, "in")) == ([("LeftHallD",)], [])


def test_a_room_admits_one_robot_and_the_other_does_not_wait(on_map):
    host = on_map()
    host.perform(ONE, "goTo", "Store")
    travel(host, "goTo", "Store", robot=TWO)
    assert (seen(host, "state", TWO), seen(host, "location", TWO)) == ([("collided",)], [(5.0, 9.0)])
    travel(host, "goTo", "West")
    assert seen(host, "state", TWO) == [("collided",)]
    travel(host, "goTo", "Store", robot=TWO)
    assert (seen(host, "in", TWO), host.environment.state()["collisions"]) == ([("Store",)], 1)


@pytest.mark.parametrize(("narrow", "state"), [("false", "arrived"), ("true", "collided")])
def test_halls_admit_all_unless_the_map_says_otherwise(on_map, narrow, state):
    host = on_map(small(f"<oneBotPerCorridorZone>{narrow}</oneBotPerCorridorZone>"))
    travel(host, "goTo", "East")
    travel(host, "goTo", "East", robot=TWO)
    assert (seen(host, "state", TWO), seen(host, "occupied")) == ([(state,)], [])


def test_a_route_leads_round_a_blockade(on_map):
    host = on_map(
        map_of(
            zone("Start", "CORRIDOR", 5, 5, "Rubble Detour"),
            zone("Rubble", "BLOCKADE", 15, 5, "DropZone"),
            zone("Detour", "CHARGINGZONE", 15, 25, "DropZone"),
            zone("DropZone", "ROOM", 25, 5),
            zone("Island", "ROOM", 45, 5),
        )
    )
    assert travel(host, "goTo", "DropZone") > 2 * dist((5, 5), (15, 25))
    assert seen(host, "in") == [("DropZone",)]
    for place in (["Rubble"], ["Island"], [15, 5]):
        with pytest.raises(ActionFailed, match="there is no route from DropZone"):
            host.perform(ONE, "goTo", *place)


# Actions.


@pytest.mark.parametrize(
    ("action", "reason"),
    [
        (("goTo", "store"), "there is no zone store; did you mean Store"),
        (("goTo", [1]), "the name of a zone"),
        (("goTo", "Store", 1), "must be numbers"),
        (("goTo", 10**400, 5), "off the map"),
        (("goToBlock", RED), "not lying in West"),
        (("pickUp", RED), "not lying in West"),
        (("pickUp", [RED]), "not lying in West"),
        (("putDown",), "holds no block"),
        (("sendMessage", "all", "hello"), "no action sendMessage/2"),
    ],
)
def test_a_failed_action_changes_nothing(on_map, action, reason):
    host = on_map()
    before = host.environment.state()
    with pytest.raises(ActionFailed, match=reason):
        host.perform(ONE, *action)
    assert host.environment.state() == before


def test_pick_up_does_nothing_out_of_reach_or_with_a_full_gripper(on_map):
    host = on_map()
    host.perform(ONE, "pickUp")
    travel(host, "goTo", "Store")
    corner = next(
        (x, y) for x in (0, 9.9) for y in (10, 19.9) if travel(host, "goTo", x, y) and not seen(host, "atBlock")
    )
    host.perform(ONE, "pickUp", RED)
    assert (seen(host, "location"), seen(host, "holding")) == ([corner], [])
    fetch(host, RED)
    fetch(host, BLUE)
    assert (seen(host, "holdingblocks"), seen(host, "color")) == ([([RED],)], [(BLUE, "Blue")])


def test_blocks_in_order_complete_the_task(on_map):
    host = on_map()
    deliver(host, RED)
    assert (seen(host, "sequenceIndex", TWO), host.environment.state()["complete"]) == ([(1,)], False)
    deliver(host, BLUE)
    assert json.loads(json.dumps(host.environment.state())) == {
        "sequence": ["Red", "Blue"],
        "delivered": 2,
        "complete": True,
        "lost": 0,
        "collisions": 0,
        "blocks": {},
        "robots": {
            ONE: {"at": "DropZone", "state": "arrived", "holding": None},
            TWO: {"at": "West", "state": "arrived", "holding": None},
        },
    }


def test_a_block_is_lost_in_a_hall_or_out_of_order(on_map):
    host = on_map()
    deliver(host, BLUE)
    fetch(host, RED)
    travel(host, "goTo", "West")
    host.perform(ONE, "putDown")
    state = host.environment.state()
    assert (state["delivered"], state["lost"], state["blocks"]) == (0, 2, {})


def test_a_robot_whose_last_agent_ends_puts_its_block_down_and_leaves(on_map):
    host = on_map()
    host.join("partner", ONE)
    fetch(host, RED)
    host.environment.agent_ended("partner")
    assert named(host.perceive(TWO), "occupied", "player") == [("occupied", "Store"), ("player", ONE)]
    host.perform(ONE, "goTo", "West")
    host.environment.agent_ended(ONE)
    assert not host.environment.busy()
    assert set(host.perceive(TWO)) == {("not", ("occupied", "Store")), ("not", ("player", ONE))}
    fetch(host, RED, robot=TWO)
    assert seen(host, "holding", TWO) == [(RED,)]


def test_an_agent_without_a_robot_can_do_nothing():
    host = start()
    host.admit("onlooker")
    assert host.perceive("onlooker") == []
    with pytest.raises(ActionFailed, match="onlooker has no robot"):
        host.perform("onlooker", "goTo", "DropZone")


# Map files.


def test_a_file_in_maps_comes_before_the_standard_map(tmp_path):
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps/Random").write_text(SMALL)
    assert start(folders=[tmp_path]).environment.state()["sequence"] == ["Red", "Blue"]


def test_random_blocks_fill_the_rooms_up_to_ten(on_map):
    more = zone("Attic", "ROOM", 5, -5, "West"), "<randomSequence>3</randomSequence><randomBlocks>15</randomBlocks>"
    state = on_map(small(*more)).environment.state()
    assert (state["sequence"][:2], len(state["sequence"])) == (["Red", "Blue"], 5)
    assert {room: len(colours) for room, colours in state["blocks"].items()} == {"Store": 10, "Attic": 10}


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: "\n " + text.replace(">RED<", "> red\n<") + "\x1a",
        lambda text: text.replace("<newMap>", "<newMap><!-- mine --><area><x>wide</x></area><seed>1</seed>"),
    ],
)
def test_a_map_reads_alike_however_it_was_saved(on_map, save):
    text = SMALL.replace("Store", "Dépôt")
    plain, other = on_map(text), on_map(save(text))
    assert ("place", "Dépôt") in plain.perceive(TWO)
    assert (other.perceive(ONE), other.environment.state()) == (plain.perceive(ONE), plain.environment.state())


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        (SMALL, "", 1, "a map is XML, and this is not well-formed"),
        ("</newMap>", "", 19, "not well-formed: no element found"),
        ("newMap", "scenario", 2, "a map starts with <newMap>, not <scenario>"),
        ("<newMap>", '<!DOCTYPE a [<!ENTITY b "c">]><newMap>', 2, "entities are not allowed"),
        ("DropZone", "Drop", 2, "no zone of type ROOM with the name DropZone"),
        ("<y>5</y></position>", "</position>", 3, "<position> needs <y>"),
        ("<sequence>RED", "<sequence>MAUVE", 5, "<sequence> must be one of RED, .*not 'MAUVE'"),
        ("CORRIDOR", "HALL", 6, "<type> must be one of ROOM, "),
        ("<name>West</name>", "<name/>", 6, "cannot be empty"),
        ("<name>East", "<name>West", 9, "two zones with the name 'West'"),
        ("<name>East</name>", "<name>East</name><name>Far</name>", 9, "a second <name>"),
        ("<neighbours>Store", "<neighbours>Stores", 8, "there is no zone 'Stores'; did you mean Store"),
        ("<x>15", "<x>1,5", 10, "<x> must be a number such as 12.5, not '1,5'"),
        ("<x>15", "<x>NaN", 10, "<x> must be between"),
        ("<width>10", "<width>0", 7, "<width> must be more than 0"),
        ("</newMap>", "<randomBlocks>-1</randomBlocks></newMap>", 18, "must be a whole number"),
        ("</newMap>", "<randomBlocks>9</randomBlocks></newMap>", 18, "asks for 9 random blocks, but .* space for 8"),
    ],
)
def test_a_bad_map_is_reported_at_its_line(on_map, old, new, line, message):
    with pytest.raises(LoadError, match=rf"plan:{line}:\d+: .*{message}"):
        on_map(SMALL.replace(old, new))


def test_a_damaged_map_is_refused_or_can_be_played(on_map):
    random, outcomes = Random(0), Counter()
    words = small("<randomBlocks>3</randomBlocks>").replace("<", "\f<").replace(">", ">\f").encode().split(b"\f")
    values = [word for word in words if word.strip() and not word.startswith(b"<")]
    odd = [b"", b"-7", b"1e-300", b"1e999", b"9" * 5000, b"BLOCKADE", b"\xff", b"\0", b"&x;", b"<zones/>"]
    for _ in range(250):
        mutant = list(words)
        for place in random.sample(range(len(words)), 6):
            if words[place] in values or random.random() < 0.1:
                mutant[place] = random.choice(random.choice([values, values, odd]))
        try:
            host = on_map(b"".join(mutant))
        except LoadError as error:
            outcomes["refused" if "plan" in error.render() else "refused without the file's name"] += 1
            continue
        for (place,) in seen(host, "place"):
            try:
                travel(host, "goTo", place)
            except ActionFailed:
                outcomes["no route"] += 1
        outcomes["drawn" if lines(host.environment.picture(), 31, 9) else "blank"] += 1
    assert set(outcomes) - {"no route"} == {"refused", "drawn"}
    assert min(outcomes["refused"], outcomes["drawn"]) > 30


# The picture.


def test_the_picture_reads_without_colour_and_is_a_snapshot(on_map):
    host = on_map()
    deliver(host, RED)
    before = host.environment.picture()
    fetch(host, BLUE)
    assert lines(before, 24) == [
        "      2───────────┐",
        "╭──Store───╮╭─DropZone─╮",
        "│B         ││         1│",
        "╰──────────╯╰──────────╯",
        "R►B 1 of 2 delivered",
        "1 arrived, DropZone",
        "2 arrived, West",
    ]
    assert lines(host.environment.picture(), 24, 3)[1:] == ["[        1B][drop      ]", "R►B 1 of 2 delivered"]


@pytest.mark.parametrize(("width", "height", "rooms"), [(80, None, 0), (31, 9, 10), (31, 5, 4), (12, 3, 0)])
def test_the_picture_fits(width, height, rooms):
    drawn = lines(start(map="SuperRandom", agentcount=10).environment.picture(), width, height)
    assert max(map(len, drawn)) <= width
    assert len(drawn) <= (height or 22)
    assert width < 31 or "".join(drawn).count("[") == rooms
