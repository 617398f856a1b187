"""The tables of the store, as the steps that lead from an empty file to the newest format.

A released step is never edited. A change of format is a new step at the end, and the number of
steps taken is the file's `user_version`.
"""

FORMAT_1 = """
-- What the twin was told, in order of arrival. Everything else follows from this.
CREATE TABLE journal (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    received REAL NOT NULL,
    kind TEXT NOT NULL,
    topic TEXT NOT NULL,
    payload BLOB NOT NULL,
    retained INTEGER NOT NULL,
    packet_id INTEGER NOT NULL
);
CREATE TABLE series (
    id INTEGER PRIMARY KEY,
    reactor TEXT NOT NULL,
    sensor TEXT NOT NULL,
    UNIQUE (reactor, sensor)
);
-- A NULL value is a reading that was withdrawn. `entry` is the journal entry that it came from.
CREATE TABLE readings (
    series INTEGER NOT NULL,
    time REAL NOT NULL,
    value REAL,
    entry INTEGER NOT NULL,
    PRIMARY KEY (series, time)
) WITHOUT ROWID;
CREATE TABLE refusals (
    reactor TEXT NOT NULL,
    sensor TEXT NOT NULL,
    reason TEXT NOT NULL,
    count INTEGER NOT NULL,
    time REAL NOT NULL,
    detail TEXT NOT NULL,
    PRIMARY KEY (reactor, sensor, reason)
) WITHOUT ROWID;
CREATE TABLE actions (
    id INTEGER PRIMARY KEY,
    reactor TEXT NOT NULL,
    time REAL NOT NULL,
    document TEXT NOT NULL
);
CREATE INDEX actions_by_time ON actions (reactor, time);

CREATE TABLE batches (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    reactor TEXT NOT NULL,
    label TEXT NOT NULL,
    start REAL NOT NULL,
    end REAL,
    phase TEXT NOT NULL,
    dirty_from REAL,
    failure TEXT,
    UNIQUE (reactor, label)
);
CREATE INDEX batches_by_phase ON batches (phase);
CREATE TABLE documents (
    batch INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
    name TEXT NOT NULL,
    body TEXT NOT NULL,
    PRIMARY KEY (batch, name)
);
CREATE TABLE checkpoints (
    batch INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
    time REAL NOT NULL,
    body BLOB NOT NULL,
    PRIMARY KEY (batch, time)
);
-- An estimate is little-endian doubles, in the order of its layout's JSON list of names.
CREATE TABLE layouts (id INTEGER PRIMARY KEY, names TEXT NOT NULL UNIQUE);
CREATE TABLE estimates (
    batch INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
    time REAL NOT NULL,
    layout INTEGER NOT NULL REFERENCES layouts,
    numbers BLOB NOT NULL,
    PRIMARY KEY (batch, time)
);
CREATE TABLE alerts (
    batch INTEGER NOT NULL REFERENCES batches ON DELETE CASCADE,
    time REAL NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    severity TEXT NOT NULL,
    message TEXT NOT NULL,
    PRIMARY KEY (batch, time, name)
) WITHOUT ROWID;

CREATE TABLE alarms (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    reactor TEXT NOT NULL,
    batch TEXT NOT NULL,
    name TEXT NOT NULL,
    severity TEXT NOT NULL,
    message TEXT NOT NULL,
    raised REAL NOT NULL,
    confirmed REAL NOT NULL,
    told REAL NOT NULL,
    acknowledged REAL,
    shelved_until REAL,
    cleared REAL
);
CREATE INDEX alarms_by_reactor ON alarms (reactor, id);
CREATE INDEX alarms_standing ON alarms (reactor) WHERE cleared IS NULL;
CREATE TABLE alarm_log (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    alarm INTEGER NOT NULL REFERENCES alarms,
    time REAL NOT NULL,
    event TEXT NOT NULL,
    severity TEXT NOT NULL,
    message TEXT NOT NULL
);
CREATE INDEX alarm_log_by_alarm ON alarm_log (alarm);

CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    reactor TEXT NOT NULL,
    name TEXT NOT NULL,
    since REAL NOT NULL,
    until REAL NOT NULL,
    removed INTEGER NOT NULL,
    day INTEGER NOT NULL,
    claimed INTEGER NOT NULL DEFAULT 0
);
CREATE UNIQUE INDEX outbox_merge ON outbox (kind, reactor, name, removed, day) WHERE NOT claimed;
CREATE TABLE notes (name TEXT PRIMARY KEY, body TEXT NOT NULL) WITHOUT ROWID;
"""

MIGRATIONS = (FORMAT_1,)
