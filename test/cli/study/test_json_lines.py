import json
from dataclasses import dataclass
from typing import Any, ClassVar

from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.cli.study.json_lines import as_records, json_lines, records_in
from kinaware.events import Event
from kinaware.tasks.task import record_of


@dataclass(frozen=True)
class Odd(Event):
    type: ClassVar[str] = "odd"
    value: Any


NEAR_TIES = st.integers(-(10**14), 10**14).map(lambda n: (n + 0.5) / 1e7)
NUMBERS = st.floats() | st.floats(-10, 10) | st.floats(1.7e9, 1.8e9) | NEAR_TIES
VALUES = [st.text(), st.booleans(), st.integers(), st.none() | NUMBERS, st.lists(st.text())]
COLUMNS = st.one_of(st.lists(kind, min_size=1) for kind in (*VALUES, st.one_of(VALUES)))


@settings(max_examples=30)
@given(st.text(), st.lists(NUMBERS, min_size=1), COLUMNS)
def test_columns_give_the_text_that_single_events_give(name, times, values):
    events = [Odd(times[n % len(times)], values[n % len(values)]) for n in range(60)]
    expected = "".join(json.dumps(record_of(name, event)) + "\n" for event in events)
    assert json_lines(name, events) == expected
    for records in (records_in(expected), as_records(name, events)):
        assert "".join(json.dumps(record) + "\n" for record in records) == expected
