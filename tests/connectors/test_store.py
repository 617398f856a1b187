import sqlite3
import threading
from contextlib import closing

import pytest

from connectors.errors import UnreadableError
from connectors.store import Store, schema
from connectors.store.database import FolderInUseError
from connectors.store.journal import Message
from connectors.store.readings import Sample
from connectors.store.results import AlertEvent, Estimate


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data", owner=True) as store:
        yield store


def spans(store):
    claimed = store.outbox.claim(100)
    store.outbox.done(claimed)
    return [(span.kind, span.since, span.until, bool(span.removed)) for span in claimed]


def test_a_second_owner_is_refused_until_the_first_is_gone(store):
    with pytest.raises(FolderInUseError, match="in use by another leachtwin"):
        Store(store.folder, owner=True)
    Store(store.folder).close()
    store.close()
    Store(store.folder, owner=True).close()


def test_a_transaction_that_fails_leaves_nothing(store):
    with pytest.raises(ZeroDivisionError), store.transaction():
        store.journal.append([Message(1.0, "a", b"1")])
        store.put_note("cursor", 1 / 0)
    assert store.journal.after(0, 10) == []


def test_the_later_journal_entry_wins_and_a_repeat_changes_nothing(store):
    assert store.readings.put("r", "s", [Sample(10, 2.0, 2), Sample(10, 2.0, 3)]) == [10]
    assert store.readings.put("r", "s", [Sample(10, 1.0, 1)]) == []
    assert store.readings.between("r", "s") == [(10, 2.0)]


def test_waiting_spans_merge_but_never_into_one_that_is_being_sent(store):
    for time in (10, 30, 20):
        store.readings.put("r", "s", [Sample(time, 1.0, 1)])
    [claimed] = store.outbox.claim(10)
    store.readings.put("r", "s", [Sample(15, 1.0, 1)])
    store.outbox.done([claimed])
    assert (claimed.since, claimed.until) == (10, 30)
    assert spans(store) == [("reading", 15, 15, False)]


def test_the_outbox_tells_of_rows_that_were_taken_back(store):
    batch = store.batches.add("r", "b", 0)
    store.results.put_estimates(batch, [Estimate(time, {"x": 1.0}) for time in (0, 10, 20)])
    event = AlertEvent(10, "souring", "raised", "critical", "")
    store.results.replace_alerts(batch, 0, 20, [event])
    assert spans(store) == [("estimate", 0, 20, False), ("alert", 10, 10, False)]
    store.results.replace_alerts(batch, 0, 20, [event])
    assert spans(store) == []
    store.results.remove_from(batch, 5)
    assert spans(store) == [("estimate", 5, 20, True), ("alert", 10, 10, True)]


def test_estimates_keep_the_names_that_they_were_stored_with(store):
    batch = store.batches.add("r", "b", 0)
    estimates = [Estimate(0, {"a": 0.1, "b": 2.0}), Estimate(1, {"c": 1e-300, "a": 3.0})]
    for estimate in estimates:
        store.results.put_estimates(batch, [estimate])
    assert store.results.estimates(batch) == estimates


def test_a_backup_taken_during_writes_is_consistent(store, leachtwin, tmp_path):
    stop, written = threading.Event(), threading.Event()

    def write():
        while not stop.is_set():
            with store.transaction():
                store.journal.append([Message(1.0, "a", b"x" * 1000)] * 20)
                store.put_note("count", store.journal.last_id())
            written.set()

    writer = threading.Thread(target=write)
    writer.start()
    written.wait()
    done = leachtwin("backup", tmp_path / "copy", "--data", store.folder)
    stop.set()
    writer.join()
    assert done.status == 0
    with Store(tmp_path / "copy", owner=True) as copy:
        assert len(copy.journal.after(0, -1)) == copy.note("count") > 0
    assert "already holds" in leachtwin("backup", tmp_path / "copy", "--data", store.folder).err


def test_a_migration_keeps_the_data_and_one_that_fails_changes_nothing(store, monkeypatch):
    store.put_note("kept", 1)
    store.close()
    current = schema.MIGRATIONS
    monkeypatch.setattr(schema, "MIGRATIONS", (*current, "DELETE FROM notes; DROP TABLE absent"))
    with pytest.raises(OSError, match="absent"):
        Store(store.folder)
    monkeypatch.setattr(schema, "MIGRATIONS", (*current, "ALTER TABLE notes ADD COLUMN extra"))
    for _ in range(2):
        with Store(store.folder) as migrated:
            assert migrated.note("kept") == 1

    monkeypatch.setattr(schema, "MIGRATIONS", current)
    with pytest.raises(UnreadableError, match="Upgrade leachtwin"):
        Store(store.folder)


def test_files_that_are_no_store_are_refused_and_left_alone(tmp_path):
    with pytest.raises(UnreadableError, match="holds no leachtwin data"):
        Store(tmp_path)
    path = tmp_path / "twin.sqlite"
    with closing(sqlite3.connect(path)) as other:
        other.execute("CREATE TABLE recipes (name)")
    with pytest.raises(UnreadableError, match="not a leachtwin store"):
        Store(tmp_path, owner=True)
    path.write_bytes(b"garbage" * 1000)
    with pytest.raises(UnreadableError, match="Restore a backup"):
        Store(tmp_path, owner=True)
    assert path.read_bytes() == b"garbage" * 1000
