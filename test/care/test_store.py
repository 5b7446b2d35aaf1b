import contextlib
import json
import math
import shutil
import sqlite3
import zlib

from kinaware.care.alerts import Alerts, CareSettings
from kinaware.care.outbox import Outbox, Report
from kinaware.care.store import AlertStore
from kinaware.care.wording import describe
from support import shared

FALL, RAISED = "A fall was noticed.", "A fall was noticed. Nobody has cancelled."
UP, SILENT = " The person has got up.", "The {} sensor has gone silent."
#: Every text of release 0.1, with its state; and subject, raised_by, resolved and ended_by.
OLD = [
    (FALL, "waiting", ("", "", False, "")),
    (FALL, "acknowledged", ("", "", False, "carer")),
    (FALL + UP, "cancelled", ("", "", True, "got_up")),
    (FALL + " The person cancelled by button.", "cancelled", ("", "", False, "button")),
    (FALL + " The person cancelled by gesture.", "cancelled", ("", "", False, "gesture")),
    (RAISED, "raised", ("", "countdown", False, "")),
    (RAISED + UP, "raised", ("", "countdown", True, "")),
    (SILENT.format("waist"), "raised", ("waist", "at_once", False, "")),
    (SILENT.format("hand") + " It is back.", "acknowledged", ("hand", "at_once", True, "carer")),
    ("The person keeps calling, and is not understood.", "raised", ("", "at_once", False, "")),
]


def opened(path):
    return contextlib.closing(AlertStore(path))


def test_the_sentences_of_format_1_become_fields(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "a.db")) as sql, sql:
        sql.execute(f"PRAGMA application_id = {zlib.crc32(b'kinaware alert store') >> 1}")
        sql.execute("PRAGMA user_version = 1")
        sql.execute(
            "CREATE TABLE alerts (id PRIMARY KEY, kind, text, state, start, due, delivered)"
        )
        for n, (text, state, _) in enumerate(OLD):
            kind = "sensor_silent" if "sensor" in text else "not_understood"
            row = (f"id{n}", "fall" if FALL in text else kind, text, state, n, n + 30, n % 2)
            sql.execute("INSERT INTO alerts VALUES (?, ?, ?, ?, ?, ?, ?)", row)
    with opened(tmp_path / "a.db") as store:
        found = store.between()[::-1]
        assert len(store.pending(ended_since_t=0)) == 5  # no old fall is sent as a notice now
    assert [
        (a.text, a.state, (a.subject, a.raised_by, a.resolved, a.ended_by)) for a in found
    ] == OLD
    assert [(a.id, a.start, a.due, a.delivered) for a in found] == [
        (f"id{n}", n, n + 30, bool(n % 2)) for n in range(len(OLD))
    ]
    assert [describe(alert) for alert in found] == [alert.text for alert in found]


def test_a_store_that_release_0_1_wrote_opens(tmp_path):
    shutil.copyfile(shared("released/0.1/alerts.db"), tmp_path / "a.db")
    with opened(tmp_path / "a.db") as store:
        assert [(a.subject, a.state) for a in store.pending()] == [("waist", "raised")]


def test_open_alerts_go_on_after_a_restart_and_closed_ones_are_found_by_time(tmp_path, kinaware):
    alerts = Alerts(CareSettings())
    alerts.fall(1, "a")
    alerts.cancel("button", 5)
    alerts.told("a", "1 (ntfy)", 6.0)
    alerts.fall(100, "b")
    with opened(tmp_path / "a.db") as store:
        store.save(alerts.take_changes())
    with opened(tmp_path / "a.db") as store:
        assert (store.between(), store.between(limit=1)) == (alerts.all()[::-1], store.pending())
        assert [[a.id for a in store.between(*span)] for span in ((1, 100), (2, 101))] == [
            ["a"],
            ["b"],
        ]
        (restarted := Alerts(CareSettings(), store.pending())).step(500)
    assert [(a.id, a.state) for a in restarted.all()] == [("b", "raised")]
    status, out, _ = kinaware(
        "alert", "list", "--store", tmp_path / "a.db", "--until", 50, "--json"
    )
    assert (status, json.loads(out)["ended_by"], json.loads(out)["ended_t"]) == (0, "button", 5)


def test_unconfirmed_falls_outlive_a_restart_but_not_for_long(tmp_path):
    def ids(owner="fall", now=110):
        return [report.id for report in Outbox(tmp_path / "o.db", owner, now).reports]

    outbox = Outbox(tmp_path / "o.db", "fall", 0)
    outbox.add(Report("a", 100, False, 7.0, 2.0, 0.9, 40.0))
    outbox.add(Report("b", 105, True, 12.0, 3.0))
    assert (ids(), ids(owner="other"), ids(now=9999)) == (["a", "b"], [], [])
    outbox.confirm(["a"])
    (report,) = Outbox(tmp_path / "o.db", "fall", 110).reports
    assert (report.id, report.got_up, math.isnan(report.confidence)) == ("b", True, True)


def test_a_damaged_outbox_is_left_alone_and_holds_no_fall_up(tmp_path):
    (path := tmp_path / "o.db").write_bytes(damaged := b"not a database" * 99)
    (outbox := Outbox(path, "fall", 0)).add(Report("a", 1, False, 7.0, 2.0))
    assert (len(outbox.reports), path.read_bytes()) == (1, damaged)
