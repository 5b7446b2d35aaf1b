from kinaware.robot.e_stop import EStop, EStopState


def test_only_a_later_release_releases(tmp_path):
    driver, companion = EStop(None), EStop(None)
    companion.set(False)
    old_release = companion.state
    companion.set(True)
    assert driver.hear(companion.state)
    for not_a_release in (EStop(None).state, old_release, EStopState(driver.state.revision)):
        assert not driver.hear(not_a_release)
    companion.set(False)
    assert (driver.hear(companion.state), driver.state.engaged) == (True, False)


def test_a_release_wins_over_a_machine_whose_clock_is_ahead():
    e_stop = EStop(None)
    e_stop.hear(ahead := EStopState(2**62, True))
    e_stop.set(False)
    assert e_stop.state > ahead


def test_the_mark_outlives_the_process_and_an_empty_one_counts(tmp_path):
    e_stop = EStop(mark := tmp_path / "new/mark")
    e_stop.set(True)
    e_stop.remember()
    assert EStop(mark).state == e_stop.state
    mark.write_text("")
    assert EStop(mark).state.engaged
    e_stop.set(False)
    e_stop.remember()
    assert not EStop(mark).state.engaged


def test_a_disk_that_fails_does_not_get_in_the_way(tmp_path, caplog):
    (tmp_path / "file").touch()
    e_stop = EStop(tmp_path / "file/mark")
    e_stop.set(True)
    e_stop.remember()
    assert e_stop.state.engaged
    assert "a restart may not find" in caplog.text
