"""What holds for every node."""

import signal
import time
from itertools import cycle

import pytest
from rcl_interfaces.srv import DescribeParameters

from kinaware.nodes.runtime.host import node_type
from kinaware.nodes.table import node_folders
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.hand import perform
from support import wait_until
from support.calls import call_model
from support.ros import parameters

NODES = sorted(node_folders())


@pytest.mark.parametrize(
    ("executable", "number"), list(zip(NODES, cycle([signal.SIGINT, signal.SIGTERM])))
)
def test_it_declares_its_parameters_reports_its_health_and_ends_cleanly(
    start, probe, tmp_path, executable, number
):
    kind, statuses = node_type(executable), probe.statuses()
    rules = kind.settings_type.rules()
    write_csv(tmp_path / "r.csv", [perform([]).samples])
    needed = {
        "port": "sim",
        "sim": "true",
        "bag": tmp_path / "bag",
        "recording": tmp_path / "r.csv",
    }
    given = {rule.name: needed[rule.name] for rule in rules if rule.name in needed}
    given |= {r.name: 0 for r in rules if r.name == "port" and isinstance(r.default, int)}
    if executable == "call_node":
        given["model"] = call_model(tmp_path)
    program = start(f"kinaware_{executable}", *parameters(**given))
    wait_until(
        lambda: any(name.startswith(f"/{kind.default_name}") for name in statuses),
        what=lambda: program.err,
    )

    service = f"{kind.default_name}/describe_parameters"
    described = probe.call(
        DescribeParameters, service, names=[rule.name for rule in rules]
    ).descriptors
    for rule, descriptor in zip(rules, described, strict=True):
        ranges = [*descriptor.floating_point_range, *descriptor.integer_range]
        assert descriptor.description == rule.meaning != ""
        assert len(ranges) == (type(rule.default) in (int, float))
    program.stop(number)


@pytest.mark.parametrize("delay_s", [0.3, 0.6, 0.9])
def test_a_signal_during_start_up_is_no_traceback(start, delay_s):
    program = start("kinaware_gesture_node")
    time.sleep(delay_s)
    program.stop(signal.SIGTERM)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (
            ["kinaware_companion_node", *parameters(max_speed_m_s=9)],
            "max_speed_m_s must be from 0.05 to 2",
        ),
        (["kinaware_companion_node", *parameters(max_sped_m_s=1)], "did you mean 'max_speed_m_s'"),
        (
            ["kinaware_create_node", *parameters(model="roomba")],
            "model must be one of create1, create2",
        ),
        (["kinaware_wiimote_node", *parameters(addresses="nonsense")], "not a Bluetooth address"),
        (
            ["kinaware", "launch", "companion", "model:=/no/model"],
            "gesture: /no/model: No such file",
        ),
        (["kinaware", "launch", "companion", "source:=replay"], "set recording:=PATH"),
        (["kinaware", "launch", "companion", "namespace:=a b"], "namespace"),
        (["kinaware_companion_node", *parameters(max_speed=0.1)], "did you mean 'max_speed_m_s'"),
        (["kinaware_companion_node", "-p", "max_speed_m_s:=0.1"], "put --ros-args in front"),
        (["kinaware", "play", "/no/such.csv"], "/no/such.csv: no such file"),
        (["kinaware", "record", "/"], "already exists"),
        (["kinaware", "record", "/no-bag", "bad topic"], "bad topic"),
    ],
)
def test_a_bad_setting_ends_it_with_a_line_that_names_the_cause(start, words, cause):
    program = start(*words)
    program.ends(status=1)
    errors = [line for line in program.err.splitlines() if not line.startswith("[INFO]")]
    assert len(errors) == 1, errors
    assert cause in errors[0]


def test_a_parameter_file_reaches_its_node_and_wins(start, probe, tmp_path):
    from rcl_interfaces.srv import GetParameters

    text = "/**/gesture:\n  ros__parameters:\n    attention_s: 7\n    attention: yes\n"
    (path := tmp_path / "params.yaml").write_text(text, encoding="utf-16")
    start("kinaware", "launch", "companion", f"params_file:={path}", "namespace:=r1")
    values = probe.call(
        GetParameters, "/r1/gesture/get_parameters", names=["attention_s", "attention"]
    ).values
    assert (values[0].double_value, values[1].bool_value) == (7, True)


def test_the_demo_tells_what_happens_and_ends_by_itself(start):
    demo = start("kinaware", "demo", "companion", "--seconds", 10, "--no-browser")
    demo.ends()
    assert all(text in demo.out for text in ("simulated", "gesture  come", "come done at x 0.9"))


def test_signals_that_keep_coming_still_give_a_clean_end(start):
    program = start("kinaware_gesture_node")
    program.says("simulated hand")
    while program.process.poll() is None:
        program.process.send_signal(signal.SIGINT)
        time.sleep(0.005)
    assert (program.process.returncode, "Traceback" in program.err) == (0, False)
