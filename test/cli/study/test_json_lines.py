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
PLAIN = st.floats(-999_999, 999_999) | st.integers(-(10**6), 10**6).map(lambda n: n / 1e4)
VALUES = [st.text(), st.booleans(), st.integers(), st.none() | NUMBERS, st.lists(st.text())]
COLUMNS = st.one_of(st.lists(kind, min_size=1) for kind in (*VALUES, st.one_of(VALUES)))


@settings(max_examples=60)
@given(st.text(), st.lists(NUMBERS, min_size=1) | st.lists(PLAIN, min_size=1), COLUMNS)
def test_columns_give_the_text_that_single_events_give(name, times, values):
    events = [Odd(times[n % len(times)], values[n % len(values)]) for n in range(60)]
    expected = "".join(json.dumps(record_of(name, event)) + "\n" for event in events)
    assert json_lines(name, events) == expected
    for records in (records_in(expected), as_records(name, events)):
        assert "".join(json.dumps(record) + "\n" for record in records) == expected


def test_numbers_that_are_looked_up_read_as_python_writes_them():
    numbers = [0.0, -0.0, -1e-9, 1e-4, -0.5, 0.0001001, 12.0000001, 3.1200045, 999_999.9999999]
    lines = json_lines("a", [Odd(0.0, number) for number in numbers * 6]).splitlines()
    written = [line.rpartition(" ")[2].removesuffix("}") for line in lines[: len(numbers)]]
    assert written == [repr(round(number, 7)) for number in numbers]
