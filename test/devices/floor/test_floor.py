import numpy as np
import pytest

from kinaware.devices.floor.load_cells import Floor, read_layout
from kinaware.errors import KinawareError
from kinaware.resources import config_file

TWO_TILES = """
tiles:
  near:
    - {column: 1, x_m: 0, y_m: 0, gain_n: 1e-1}
    - {column: 3, x_m: 1, y_m: 2, gain_n: -0.5, zero: 100}
  far:
    - {column: 2, x_m: 5, y_m: 5, gain_n: 1}
"""


def hold(floor, start_t, counts, seconds=0.6):
    t = start_t + np.arange(0, seconds, 0.01)
    return floor.push(t, np.ones((len(t), 1)) * counts)


def layout(tmp_path, text):
    (path := tmp_path / "floor.yaml").write_text(text)
    return read_layout(path)


def last(samples):
    return [float(samples.channels[name][-1]) for name in ("fz", "copx", "copy")]


def test_the_balance_boards_geometry():
    board = Floor(read_layout(config_file("balance_board.yaml")))
    right_top, right_bottom, left_top, left_bottom = cells_kg = [30, 20, 15, 5]
    forward_m = 0.119 * (right_top + left_top - right_bottom - left_bottom) / 70
    left_m = -0.2165 * (right_top + right_bottom - left_top - left_bottom) / 70
    assert last(hold(board, 0, cells_kg)["board"]) == pytest.approx(
        [70 * 9.80665, forward_m, left_m]
    )


def test_tiles_are_apart_and_zero_themselves_once_the_floor_is_steady(tmp_path):
    floor = Floor(layout(tmp_path, TWO_TILES))
    assert hold(floor, 0, np.arange(60)[:, None] * [9, 9, 9]) == {}
    hold(floor, 1, [5000, 70, 100])
    tiles = hold(floor, 2, [8000, 75, -100])
    assert last(tiles["near"]) == pytest.approx([400, 0.25, 0.5])
    assert last(tiles["far"]) == pytest.approx([5, np.nan, np.nan], nan_ok=True)


def test_tare_takes_a_steady_load_and_refuses_a_moving_or_silent_floor():
    board = Floor(read_layout(config_file("balance_board.yaml")))
    hold(board, 0, [1, 1, 0, 0])
    assert board.tare(now=0.7) == pytest.approx(2 * 9.80665)
    assert last(hold(board, 0.6, [1, 1, 0, 0])["board"])[0] == pytest.approx(0)
    with pytest.raises(KinawareError, match="not streaming"):
        board.tare(now=5)
    hold(board, 6, np.arange(60)[:, None] * np.ones(4))
    with pytest.raises(KinawareError, match="step off"):
        board.tare(now=6.6)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("column: 2", "column: 1", "tile 'far', cell 1: column 1 belongs to another"),
        ("gain_n: 1}", "gain: 1}", "did you mean 'gain_n'"),
        ("x_m: 5, ", "", "needs column, x_m"),
        ("x_m: 5", "x_m: five", "x_m is 'five', not a number"),
        ("column: 2", "column: 999", "from 1 to 128"),
        ("tiles:", "time_column: hours\ntiles:", "unknown time_column"),
    ],
)
def test_a_bad_layout_is_refused_by_place(tmp_path, old, new, cause):
    with pytest.raises(KinawareError, match=f"floor.yaml: .*{cause}"):
        layout(tmp_path, TWO_TILES.replace(old, new))
