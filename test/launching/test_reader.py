import contextlib
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.launching.reader import launch_file, read_launch, systems
from kinaware.launching.substitutions import substitute
from kinaware.launching.unused import unused_arguments


def nodes(system, **given):
    return {node.name: node for node in read_launch(launch_file(system), given).nodes}


@pytest.mark.parametrize("system", systems())
def test_every_system_takes_the_common_arguments(system):
    common = {"recording": "r.csv", "record": "bag", "namespace": "/a/b", "use_sim_time": "True"}
    replaying = nodes(system, source="replay", **common)
    assert {node.namespace for node in replaying.values()} == {"a/b"}
    assert replaying["player"].parameters["clock"] is True
    assert list(replaying)[-1] == "recorder"
    assert all(node.files for node in replaying.values())
    assert not {"player", "recorder"} & set(nodes(system, source="sim"))


def test_the_default_source_follows_the_other_arguments():
    assert "serial_imu" not in nodes("companion", robot_port="/dev/x")
    assert "serial_imu" in nodes("companion", robot_port="/dev/x", source="sim")
    assert all("player" in nodes(system, recording="it's.csv") for system in systems())


def test_the_source_chooses_the_driver():
    assert nodes("companion")["serial_imu"].parameters["port"] == "sim"
    wired = nodes("companion", source="witmotion", port="/dev/x", baud="9600", robot_port="none")
    assert list(wired) == ["serial_imu", "gesture", "companion", "markers", "page"]
    assert wired["serial_imu"].parameters.items() >= {"protocol": "witmotion", "baud": 9600}.items()
    assert nodes("companion", source="evdev")["wiimote"].parameters["backend"] == "evdev"
    assert nodes("floor", source="cwiid")["floor_sensor"].parameters["device"] == "balance_board"


@pytest.mark.parametrize(
    ("given", "worn", "store"),
    [
        ({}, "waist,hand", "memory"),
        ({"source": "nimu", "hand_port": "none", "waist_port": "none"}, "", ""),
        ({"recording": "fall.csv"}, "waist", "memory"),
        ({"recording": "fall.csv", "webhook": "http://localhost/"}, "waist", ""),
    ],
)
def test_the_home_watches_only_what_is_worn_and_keeps_no_rehearsal(given, worn, store):
    care = nodes("home", **given)["care"].parameters
    assert (care["worn"], care["store"]) == (worn, store)


def test_the_hand_at_home_may_be_a_wii_remote():
    launched = nodes("home", source="witmotion", hand_port="evdev")
    assert (launched["wiimote"].parameters["backend"], "hand_imu" in launched) == ("evdev", False)


@pytest.mark.parametrize(
    ("system", "places"),
    [
        ("companion", "hand,"),
        ("vr", "left,right,"),
        ("gait", "left_foot,right_foot,"),
        ("home", "hand,waist,left,right,left_foot,right_foot,"),
    ],
)
def test_browsers_take_every_place_and_need_the_server_even_without_the_page(system, places):
    launched = nodes(system, source="browser", page="false")
    assert launched["page"].parameters.items() >= {"browser_places": places, "views": ""}.items()
    assert not {"serial_imu_node", "wiimote_node"} & {each.executable for each in launched.values()}
    assert nodes(system)["page"].parameters["browser_places"] == ""


@pytest.mark.parametrize("source", [{}, {"source": "browser"}])
def test_one_argument_a_place_mixes_kinds_of_sensor(source):
    ports = {"waist": "C4:01:02:03:04:05", "left_foot": "nimu:/dev/x"}
    given = {f"{place}_port": port for place, port in ports.items()}
    given |= dict.fromkeys(["left_port", "right_port", "right_foot_port"], "none")
    launched = nodes("home", hand_port="browser", **given, **source)
    drivers = [each.parameters for each in launched.values() if each.name.endswith("_imu")]
    assert [(each["protocol"], each["port"]) for each in drivers] == [
        ("auto", port) for port in ports.values()
    ]
    assert launched["page"].parameters["browser_places"] == "hand,"
    assert launched["gesture"].parameters["phone"] is True
    assert launched["fall"].parameters["coarse"] is False


def test_a_phone_can_take_one_place_beside_any_source():
    legs = nodes("vr", source="evdev", left_port="browser")
    assert legs["wiimote"].parameters["names"] == "right"
    assert legs["page"].parameters["browser_places"] == "left,"
    home = nodes("home", hand_port="cwiid", waist_port="browser")
    assert ("wiimote" in home, home["fall"].parameters["coarse"]) == (True, True)
    assert nodes("companion", port="evdev")["wiimote"].parameters["backend"] == "evdev"
    shoes = nodes("gait", left_port="browser")["page"]
    assert ("left_foot/imu/data_raw", "left/imu/data_raw") in shoes.remaps


@pytest.mark.parametrize("path", ["123", "it's (my) $(var x) bag", "true", "a\\"])
def test_a_users_text_stays_text(path):
    launched = nodes("companion", model=path, record=path)
    assert launched["gesture"].parameters["model"] == launched["recorder"].parameters["bag"] == path


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"modle": "x"}, "unknown argument 'modle'; did you mean 'model'"),
        ({"source": "xyz"}, "unknown source 'xyz'; known: sim, replay"),
        ({"baud": "fast"}, "baud must be a whole number"),
        ({"params_file": "/no/such.yaml"}, "/no/such.yaml: No such file"),
    ],
)
def test_a_bad_argument_is_named(given, cause):
    with pytest.raises(KinawareError, match=cause):
        nodes("companion", **given)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<group if="false"><executable cmd="ls"/></group>', "does not know <executable>"),
        ('<node pkg="kinaware" exec="gesture_node" cwd="/"/>', "'cwd'"),
        ('<let name="a" value="$(var b"/>', "bracket is not closed"),
        ('<node pkg="rviz2" exec="rviz2"/>', "cannot run rviz2's nodes"),
        ('<let name="a" value="$(env HOME)"/>', r"cannot substitute \$\(env HOME\)"),
        ('<let name="a" value="$(eval &quot;print(1)&quot;)"/>', "cannot evaluate"),
        ("<node", "not valid XML"),
    ],
)
def test_what_it_does_not_know_is_refused_by_name(tmp_path, body, cause):
    (path := tmp_path / "own.xml").write_text(f"<launch>{body}</launch>")
    with pytest.raises(KinawareError, match=cause):
        read_launch(path, {})


def test_parameter_files_are_checked(tmp_path):
    (path := tmp_path / "p.yaml").write_text("gesture:\n  attention: true\n")
    with pytest.raises(
        KinawareError, match="'attention' must be under a node's name and `ros__param"
    ):
        nodes("companion", params_file=str(path))
    sections = ["gestrue", "/**/gesture", "/r/companion", "/*/create", "/**", "create"]
    path.write_text("".join(f"{name}: {{ros__parameters: {{a: 1}}}}\n" for name in sections))
    launch = read_launch(launch_file("companion"), {"params_file": str(path), "namespace": "r"})
    assert re.findall(r"called (\w+)", str(launch.warnings)) == ["gestrue", "create"]


@given(st.text(), st.text("$() \"'varnot"))
def test_a_value_is_never_expanded_and_no_template_crashes(value, template):
    assert substitute("$(var b=$(var a) no)$(var a)", {"a": value}) == f"no{value}"
    with contextlib.suppress(KinawareError):
        assert isinstance(substitute(template, {"a": value}), str)


@pytest.mark.parametrize("system", systems())
def test_nodes_are_started_again_and_log_as_asked(system):
    launched = nodes(system, recording="r.csv", record="bag", log_level="debug")
    once = {name for name, node in launched.items() if not node.respawn}
    assert once == {"player", "recorder"}
    assert {node.log_level for node in launched.values()} == {"debug"}
    assert not any(node.respawn for node in nodes(system, use_respawn="false").values())


@pytest.mark.parametrize(
    ("system", "given", "topic"),
    [
        ("companion", {}, "sim/cmd_vel"),
        ("home", {}, "sim/cmd_vel"),
        ("companion", {"source": "cwiid", "port": "sim", "robot_port": "none"}, "sim/cmd_vel"),
        ("home", {"source": "nimu", "hand_port": "sim", "robot_port": "/dev/x"}, "sim/cmd_vel"),
        ("companion", {"source": "sim"}, "cmd_vel"),
        ("home", {"source": "sim"}, "cmd_vel"),
        ("companion", {"source": "witmotion"}, "cmd_vel"),
        ("companion", {"cmd_vel_topic": "cmd_vel"}, "cmd_vel"),
    ],
)
def test_a_simulated_hand_reaches_a_real_base_only_when_asked(system, given, topic):
    assert nodes(system, **given)["companion"].remaps[:2] == [
        ("cmd_vel", topic),
        ("goal_pose", topic.replace("cmd_vel", "goal_pose")),
    ]


@pytest.mark.parametrize(
    ("system", "argument", "node"),
    [
        ("home", "hand_port", "hand_imu"),
        ("home", "waist_port", "waist_imu"),
        ("home", "right_foot_port", "right_foot_imu"),
        ("home", "floor_port", "floor_sensor"),
        ("companion", "port", "serial_imu"),
        ("vr", "right_port", "right_imu"),
        ("gait", "left_port", "left_imu"),
        ("floor", "port", "floor_sensor"),
    ],
)
def test_a_port_that_is_given_is_opened_and_nobody_is_simulated(system, argument, node):
    launched = nodes(system, **{argument: "/dev/ttyUSB0"})
    assert launched[node].parameters["port"] == "/dev/ttyUSB0"
    assert "resident" not in launched
    assert launched["page"].parameters["simulated"] is False


@pytest.mark.parametrize("argument", ["webhook", "notify", "heartbeat"])
def test_no_simulated_resident_reaches_a_carer_unasked(argument):
    assert "resident" not in nodes("home", **{argument: "http://127.0.0.1/"})
    assert nodes("home")["care"].parameters["rehearsal"] is True
    assert nodes("home", source="sim")["care"].parameters["rehearsal"] is False


@pytest.mark.parametrize(
    ("system", "given", "unused"),
    [
        ("home", {"source": "sim", "hand_port": "/dev/x"}, ["hand_port"]),
        ("home", {"source": "none", "waist_port": "/dev/x", "speed": "2"}, ["waist_port", "speed"]),
        ("home", {"source": "sim", "hand_port": "browser"}, ["hand_port"]),
        ("vr", {"source": "browser", "baud": "9600"}, ["baud"]),
        ("vr", {"source": "nimu", "recording": "r.csv"}, ["recording"]),
        ("floor", {"source": "evdev", "port": "/dev/x", "baud": "9600"}, ["port", "baud"]),
        ("companion", {"robot_port": "none", "robot_model": "create1"}, ["robot_model"]),
        ("companion", {"source": "replay", "recording": "r.csv", "speed": "1", "page": "True"}, []),
    ],
)
def test_an_argument_that_changes_nothing_is_named(system, given, unused):
    assert unused_arguments(launch_file(system), given) == unused


def test_so_is_one_that_a_parameter_file_overrules(tmp_path):
    (path := tmp_path / "p.yaml").write_text("/**/care: {ros__parameters: {cancel_s: 5.0}}")
    given = {"params_file": str(path), "cancel_s": "60"}
    assert unused_arguments(launch_file("home"), given) == ["cancel_s"]


def warnings(system, **given):
    return " ".join(read_launch(launch_file(system), given).warnings)


@pytest.mark.parametrize(
    ("system", "given", "names"),
    [
        ("home", {"waist_port": "/dev/ttyUSB0"}, "hand_imu and waist_imu"),
        ("home", {"waist_port": "browser", "robot_port": "/dev/ttyUSB0"}, "hand_imu and create"),
        ("vr", {"left_port": "witmotion:/dev/ttyUSB1"}, "left_imu and right_imu"),
    ],
)
def test_a_device_that_two_drivers_would_open_is_named(system, given, names):
    assert f"{names} would open the same device" in warnings(system, **given)


def test_ports_of_their_own_and_emulators_get_no_warning():
    assert not warnings("home")
    assert not warnings("home", waist_port="/dev/ttyUSB0", hand_port="none")


@pytest.mark.parametrize(("system", "port"), [("companion", "port"), ("home", "hand_port")])
def test_a_simulated_hand_that_does_not_run_is_named(system, port):
    given = {port: "sim", "robot_port": "/dev/ttyUSB7"}
    assert "No hand is simulated" in warnings(system, **given)
    assert "No hand" not in warnings(system, source="auto", **given)
