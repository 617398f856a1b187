"""The SQLite file: connections, transactions, migration, backup and the folder's lock."""

import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from connectors.errors import UnreadableError
from connectors.store import schema

FILE_NAME = "twin.sqlite"
APPLICATION_ID = int.from_bytes(b"LTwn")
BUSY_TIMEOUT = 30.0  # s
WAL_SIZE_KEPT = 32 * 2**20  # bytes


class FolderInUseError(OSError):
    """Another process is running on the data folder."""


class Database:
    """Each thread has its own connection. Readers never wait; writers take turns."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._connections: dict[int, sqlite3.Connection] = {}
        self._writing = threading.RLock()
        try:
            self._migrate()
        except sqlite3.OperationalError as error:
            self.close()
            raise OSError(f"cannot open {path}: {error}") from None
        except sqlite3.DatabaseError as error:
            self.close()
            raise UnreadableError(f"{path} is damaged ({error}). Restore a backup.") from None

    def rows(self, query: str, *arguments: object) -> list[Any]:
        return self._connection().execute(query, arguments).fetchall()

    def value(self, query: str, *arguments: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(query, *arguments)
        return rows[0][0] if rows else None

    def write(self, statement: str, *arguments: object) -> sqlite3.Cursor:
        """Run a statement as part of the open transaction, or else as one of its own."""
        connection = self._connection()
        if connection.in_transaction:
            return connection.execute(statement, arguments)
        with self.transaction():
            return connection.execute(statement, arguments)

    def write_many(self, statement: str, rows: Iterable[Sequence[object]]) -> sqlite3.Cursor:
        with self.transaction():
            return self._connection().executemany(statement, rows)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing, and on the disk when the outermost block ends."""
        connection = self._connection()
        if connection.in_transaction:
            yield
            return
        with self._writing:
            connection.execute("BEGIN IMMEDIATE")
            try:
                yield
                connection.commit()
            finally:
                connection.rollback()

    def copy_to(self, target: Path) -> None:
        """Write a consistent copy, while others go on writing. It appears whole or not at all."""
        partial = target.with_suffix(".partial")
        try:
            with closing(sqlite3.connect(partial)) as copy:
                self._connection().backup(copy)
                (verdict,) = copy.execute("PRAGMA quick_check").fetchone()
            if verdict != "ok":
                raise UnreadableError(f"{self.path} is damaged: {verdict}")
            partial.replace(target)
        except sqlite3.OperationalError as error:
            raise OSError(f"cannot write {target}: {error}") from None
        finally:
            partial.unlink(missing_ok=True)

    def close(self) -> None:
        while self._connections:
            self._connections.popitem()[1].close()

    def _connection(self) -> sqlite3.Connection:
        thread = threading.get_ident()
        if thread not in self._connections:
            connection = sqlite3.connect(
                self.path, BUSY_TIMEOUT, isolation_level=None, check_same_thread=False
            )
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA foreign_keys = ON")
            connection.execute(f"PRAGMA journal_size_limit = {WAL_SIZE_KEPT}")
            self._close_orphans()
            self._connections[thread] = connection
        return self._connections[thread]

    def _close_orphans(self) -> None:
        """Web servers start and retire worker threads for as long as they run."""
        known = set(self._connections)
        for thread in known - {thread.ident for thread in threading.enumerate()}:
            if orphan := self._connections.pop(thread, None):
                orphan.close()

    def _migrate(self) -> None:
        version = self.value("PRAGMA user_version")
        is_empty = not self.value("SELECT count(*) FROM sqlite_schema")
        if not is_empty and self.value("PRAGMA application_id") != APPLICATION_ID:
            raise UnreadableError(f"{self.path} is not a leachtwin store. Choose another folder.")
        if version > len(schema.MIGRATIONS):
            raise UnreadableError(
                f"{self.path} has format {version}, and this release knows formats up to "
                f"{len(schema.MIGRATIONS)}. Upgrade leachtwin."
            )
        self.rows("PRAGMA journal_mode = WAL")
        for number, step in enumerate(schema.MIGRATIONS[version:], version + 1):
            self._connection().executescript(
                f"BEGIN IMMEDIATE; {step}; PRAGMA application_id = {APPLICATION_ID};"
                f"PRAGMA user_version = {number}; COMMIT;"
            )


def lock_folder(folder: Path) -> sqlite3.Connection:
    """Hold the folder until the result is closed or the process ends, however it ends."""
    try:
        lock = sqlite3.connect(folder / "lock", 0, isolation_level=None, check_same_thread=False)
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise OSError(f"cannot write to {folder}: {error}") from None
        raise FolderInUseError(
            f"{folder} is in use by another leachtwin. Stop that one, or give another --data."
        ) from None
    return lock
