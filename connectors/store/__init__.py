"""The embedded store: one SQLite file in the data folder, safe to use from any thread."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from connectors.errors import UnreadableError
from connectors.store.alarms import Alarms
from connectors.store.batches import Actions, Batches
from connectors.store.database import FILE_NAME, Database, lock_folder
from connectors.store.journal import Journal
from connectors.store.outbox import Outbox
from connectors.store.readings import Readings
from connectors.store.results import Checkpoints, Results


class Store:
    """With `owner`, it creates the folder if need be and keeps other owners out.

    Without, it opens an existing store, whether or not its owner is running.
    """

    def __init__(self, folder: Path, *, owner: bool = False) -> None:
        path = folder / FILE_NAME
        with ExitStack() as opened:
            if owner:
                folder.mkdir(parents=True, exist_ok=True)
                opened.callback(lock_folder(folder).close)
            elif not path.is_file():
                raise UnreadableError(
                    f"{folder} holds no leachtwin data. Give --data the folder that the twin uses."
                )
            self._db = database = Database(path)
            opened.callback(database.close)
            self.close = opened.pop_all().close

        self.folder = folder
        self.transaction = database.transaction
        self.journal = Journal(database)
        self.outbox = Outbox(database)
        self.readings = Readings(database, self.outbox)
        self.actions = Actions(database)
        self.batches = Batches(database)
        self.results = Results(database, self.batches, self.outbox)
        self.checkpoints = Checkpoints(database)
        self.alarms = Alarms(database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def note(self, name: str, default: Any = None) -> Any:
        """A small durable JSON value, such as a reader's cursor."""
        body = self._db.value("SELECT body FROM notes WHERE name = ?", name)
        return default if body is None else json.loads(body)

    def put_note(self, name: str, value: object) -> None:
        self._db.write("INSERT OR REPLACE INTO notes VALUES (?, ?)", name, json.dumps(value))

    def size(self) -> int:
        """Bytes on disk."""
        return sum(path.stat().st_size for path in self.folder.glob(f"{FILE_NAME}*"))

    def back_up(self, folder: Path) -> None:
        """Make `folder` a data folder with a consistent copy of this one."""
        if (folder / FILE_NAME).exists():
            raise UnreadableError(f"{folder} already holds a store. Give a new folder.")
        folder.mkdir(parents=True, exist_ok=True)
        self._db.copy_to(folder / FILE_NAME)
