import contextlib
import json

import pytest
from playwright.sync_api import expect
from sensor_msgs.msg import Imu

from kinaware import msg
from kinaware.gait.store import GaitHistory
from support import shared, wait_until
from support.weeks import live_through


def test_a_real_patients_walk_reaches_the_topics_the_history_and_the_page(
    start, probe, page, kinaware, tmp_path
):
    left, store = shared("data/gait/truong/s001_1_left.csv.gz"), tmp_path / "g.db"
    (tmp_path / "index.csv").write_text(
        f"left,right\n{left},{str(left).replace('_left', '_right')}\n"
    )
    offline = json.loads(kinaware("analyze", "gait", tmp_path, "--json")[1].splitlines()[-1])
    live_through(store, [(0, 0, 0)] * 7 + [(0, 0.15, 0.2)] * 3)
    strides, summaries = (
        probe.collect(msg.Stride, "gait/stride"),
        probe.collect(msg.GaitSummary, "gait/summary"),
    )
    lengths = probe.collect(msg.StrideSpeed, "gait/stride_speed")
    speeds = probe.collect(msg.GaitSpeed, "gait/speed")
    system = start(
        "kinaware",
        "launch",
        "gait",
        f"recording:={left}",
        f"store:={store}",
        "speed:=40",
        probe.awaited_by_replay(Imu, "left/imu/data_raw", tmp_path),
        "page_port:=0",
    )
    (overall,) = wait_until(
        lambda: [s for s in summaries if s.scope == "overall"], 60, lambda: system.err
    )
    assert len(strides) == overall.strides == offline["strides"] > 20
    live = (overall.swing_asymmetry_pct, overall.left.stride_sd_s)
    assert live == pytest.approx(
        (offline["swing_asymmetry_pct"], offline["left_stride_sd_s"]), abs=0.02
    )
    wait_until(lambda: len(lengths) == len(strides) and len(speeds) == len(summaries))
    assert [(each.side, each.start) for each in lengths] == [(s.side, s.start) for s in strides]
    assert speeds[-1].speed_m_s == pytest.approx(offline["speed_m_s"], abs=0.005)
    page.goto(system.page_url)
    expect(page.locator(".cadence")).to_have_text(f"{summaries[-2].cadence_steps_min:.0f}")
    expect(page.locator(".changes")).to_contain_text("since 2026-03-08")
    expect(page.locator(".walk-speed")).to_have_text(f"{speeds[-2].speed_m_s:.2f}")
    expect(page.locator(".changes")).to_contain_text("Walking speed has fallen: 0.9")
    system.stop()
    with contextlib.closing(GaitHistory(store)) as history:
        today = list(history.days("").values())[-1].figures()
    assert today["strides"] == len(strides)
    assert today["speed_m_s"] == pytest.approx(speeds[-1].speed_m_s, abs=0.001)
