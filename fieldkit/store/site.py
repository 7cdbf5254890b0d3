"""Opening, making and writing to a site file."""

import getpass
import os
import secrets
import sqlite3
import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import date
from functools import cached_property
from gettext import gettext as _
from pathlib import Path
from typing import TYPE_CHECKING, Self

from fieldkit.errors import FieldkitError
from fieldkit.home import home as default_home
from fieldkit.home import preferences
from fieldkit.model.columns import Table
from fieldkit.model.periods import Period
from fieldkit.store import adding, derive, layout, migrations, sealed, spares
from fieldkit.store.census import Census
from fieldkit.store.chain import Chain
from fieldkit.store.checked import Checked
from fieldkit.store.engine import LOCK_WAIT_S, any_text, connect
from fieldkit.store.log import Log
from fieldkit.store.media import Media
from fieldkit.store.open_batch import OpenBatch, happens_now
from fieldkit.store.peers import Peers
from fieldkit.store.records import Records
from fieldkit.store.tables import column_of, scalar
from sync.batch import Batch, Header, length
from sync.files import atomic

if TYPE_CHECKING:
    from sync.keys import DeviceKey

Progress = Callable[[int], None]


def no_progress(done: int) -> None:
    pass


class Site:
    """One site's file. `home` holds this device's key; `now` is its wall clock.

    `conn` is for the store and for users' programs. The rest of fieldkit asks `records()`, or the named queries of
    `census`, `chain`, `checked`, `log` and `peers`.
    """

    def __init__(self, path: str | Path, home: Path | None = None, now: Callable[[], float] = time.time) -> None:
        self.path, self.now, self._home = Path(path), now, home
        self.media = Media(self.path.with_name(self.path.stem + ".media"))
        self.author = ""
        self._in_round = False
        self._open: OpenBatch | None = None
        if not self.path.is_file():
            message = _(
                "There is no site file {file}. Make one with `fieldkit init`, or join one with `fieldkit sync`."
            )
            raise FieldkitError(message.format(file=path))
        try:
            self.conn = connect(self.path)
            ours = scalar(self.conn, "PRAGMA application_id") == layout.APPLICATION_ID
        except sqlite3.DatabaseError as error:
            if isinstance(error, sqlite3.OperationalError):
                raise
            ours = False
        if not ours:
            raise FieldkitError(_("{file} is not a fieldkit site file. Check --site.").format(file=path))
        self._opened = self.path.resolve(), self.path.stat()
        self._upgrade()
        self.census, self.chain = Census(self.conn), Chain(self.conn)
        self.log, self.peers = Log(self.conn), Peers(self.conn)
        self.checked = Checked(self.conn)
        with any_text(self.conn):
            self.id: str = scalar(self.conn, "SELECT value FROM meta WHERE key = 'site'")

    def _upgrade(self) -> None:
        found = scalar(self.conn, "PRAGMA user_version")
        if found > len(migrations.MIGRATIONS):
            self.close()
            message = _("{file} has a later format than this program knows. Upgrade fieldkit.")
            raise FieldkitError(message.format(file=self.path))
        if found < len(migrations.MIGRATIONS):
            self.copy_to(self.path.with_name(f"{self.path.name}.format-{found}.bak"))
            migrations.migrate(self.conn)

    @classmethod
    @contextmanager
    def creating(
        cls, path: Path, site_id: str | None = None, home: Path | None = None, now: Callable[[], float] = time.time
    ) -> Iterator[Self]:
        """A new site, which takes its name only if the block succeeds. Without an id, this device is its founder."""
        if path.exists():
            raise FieldkitError(_("{file} exists already. Choose another name.").format(file=path))
        with atomic(path) as draft:
            draft.touch()
            with closing(connect(draft)) as conn:
                migrations.migrate(conn)
            with cls(draft, home, now) as site:
                site.media = Media(path.with_name(path.stem + ".media"))
                site.id = site_id or site.key.device[:32] + secrets.token_hex(16)
                site.conn.execute("INSERT INTO meta VALUES ('site', ?)", [site.id])
                yield site
                site.conn.execute("PRAGMA journal_mode = WAL")

    def reopen(self) -> Self:
        """A connection of its own, for another thread."""
        return type(self)(self.path, self._home, self.now)

    def wait_for_locks(self, seconds: float = LOCK_WAIT_S) -> None:
        """How long a write waits for another program's to end, before it fails."""
        self.conn.execute(f"PRAGMA busy_timeout = {round(seconds * 1000)}")

    def close(self) -> None:
        self.conn.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    @cached_property
    def home(self) -> Path:
        return self._home or default_home()

    @cached_property
    def key(self) -> "DeviceKey":
        from sync.keys import DeviceKey

        return DeviceKey.load(self.home / "device.key")

    @cached_property
    def _user(self) -> str:
        try:
            return os.environ.get("FIELDKIT_AUTHOR") or preferences(self.home).get("technician") or getpass.getuser()
        except (KeyError, OSError):
            return ""

    def _check_still_in_place(self) -> None:
        """A restored backup takes the file's name, and a save would then go to the old one. Windows forbids that."""
        path, status = self._opened
        if sys.platform != "win32" and not (path.exists() and os.path.samestat(status, path.stat())):
            message = _("Not saved: {file} has been moved or replaced since it was opened. Start fieldkit again.")
            raise FieldkitError(message.format(file=self.path.name))

    @contextmanager
    def transaction(self, keep: bool = True) -> Iterator[None]:
        """Keep all of the block's writes, or none. With `keep` false they are always undone, for a dry run."""
        if self.conn.in_transaction:
            yield
            return
        self._check_still_in_place()
        self.conn.execute("BEGIN IMMEDIATE")
        try:
            yield
            if keep:
                self.conn.execute("COMMIT")
        finally:
            if self.conn.in_transaction:
                self.conn.execute("ROLLBACK")

    @contextmanager
    def records(self, as_of: date | None = None, only: list[int] | None = None) -> Iterator[Records]:
        """The records as they stand now, undisturbed by other writers. `only` narrows them to some components."""
        outermost = not self.conn.in_transaction
        if outermost:
            self.conn.execute("BEGIN")
        try:
            yield Records(self.conn, self.now(), as_of, only)
        finally:
            if outermost and self.conn.in_transaction:
                self.conn.execute("ROLLBACK")

    def units(self) -> str:
        """The setting of that name. Every command asks, and damage here must not stop `verify`."""
        with suppress(sqlite3.DatabaseError):
            if scalar(self.conn, "SELECT value FROM now_settings WHERE name = 'units'") == '"us"':
                return "us"
        return "si"

    @contextmanager
    def records_for(self, period: Period | None, as_of: date | None = None) -> Iterator[Records]:
        """A period that has ended is seen as it stood at the end of its last day."""
        with self.records(as_of) as records:
            yield records.at_end_of(period.last) if period and period.last < records.today else records

    def write(
        self,
        tables: dict[str, Table],
        source: str = "",
        progress: Progress = no_progress,
        local: dict[str, Table] | None = None,
    ) -> str | None:
        """Add the rows, signed. Returns their batch's name, or None for no rows. `local` is `to_local`'s result."""
        tables = {name: table for name, table in tables.items() if length(table)}
        if not tables:
            return None
        with self.transaction():
            author, now = self.author or self._user, int(self.now())
            if not (self._in_round and not source and happens_now(tables, now)):
                return self.write_under(self.next_header(author, now, source), tables, progress, local)
            if self._open and self._open.takes(self.conn, author, now):
                ((name, row),) = tables.items()
                self._open = self._open.extended(self.conn, self.key, name, row, now)
            else:
                batch = Batch(self.next_header(author, now, "")._replace(until=now), tables)
                number = self._add_own(batch, progress, local)
                self.take_in([number])
                self._open = OpenBatch.begin(self.conn, number, batch)
            return self._open.batch.id

    def check_id(self) -> None:
        """Every batch is hashed with it, so one written under a damaged id could never be sent."""
        ends = self.conn.execute("SELECT (SELECT min(id) FROM batch), (SELECT max(id) FROM batch)").fetchone()
        if ends[0] is not None and not any(item.seals for item in sealed.headers(self.conn, self.id, list(ends))):
            message = _(
                "The site's id in {file} is damaged. Run `fieldkit verify --rebuild`. If that fails, restore a backup."
            )
            raise FieldkitError(message.format(file=self.path.name))

    def next_header(self, author: str, entered: int, source: str) -> Header:
        self.check_id()
        device, conn = self.key.device, self.conn
        # After a fork, each copy of the file keeps to the branch that it wrote last.
        own = scalar(conn, "SELECT value FROM meta WHERE key = 'branch'")
        tips = "FROM head JOIN batch b ON b.hash = head.batch"
        parent, counter, number = conn.execute(
            f"SELECT b.hash, b.counter, b.id {tips} WHERE b.device = ? ORDER BY b.branch IS ? DESC, b.counter DESC",
            (device, own),
        ).fetchone() or ("", 0, 0)
        return Header(
            site=self.id,
            device=device,
            parent=parent,
            counter=counter + 1,
            clock=scalar(conn, f"SELECT coalesce(max(b.clock), 0) + 1 {tips}"),
            author=author,
            entered=entered,
            source=source,
            saw=" ".join(column_of(conn, f"SELECT b.hash {tips} WHERE b.id > ? ORDER BY 1", number)),
        )

    def write_under(
        self,
        header: Header,
        tables: dict[str, Table],
        progress: Progress = no_progress,
        local: dict[str, Table] | None = None,
    ) -> str:
        """`write`, inside a transaction, with a header that began as `next_header`'s."""
        batch = Batch(header, tables)
        number, name = self._add_own(batch, progress, local), batch.id
        for table in (*tables.values(), *(local or {}).values()):
            table.clear()  # a large import needs their memory for what follows
        self.take_in([number])
        return name

    def _add_own(self, batch: Batch, progress: Progress, local: dict[str, Table] | None) -> int:
        new = adding.Adding(self.conn, progress)
        number = new.add(batch)
        new.finish(local)
        adding.sign(self.conn, self.key.sign(batch.id))
        self.conn.execute("REPLACE INTO meta SELECT 'branch', branch FROM batch WHERE id = ?", [number])
        spares.keep(self.conn, self.key, number, batch)
        return number

    @contextmanager
    def saving_in_round(self) -> Iterator[None]:
        """A transaction in which what is entered as it happens joins the round's open batch."""
        before, self._in_round = self._in_round, True
        try:
            with self.transaction():
                yield
        finally:
            self._in_round = before

    @contextmanager
    def settled(self) -> Iterator[None]:
        """One view of the file, in which no batch is open. Only such a view's heads may be named or sent."""
        if self.conn.in_transaction:
            adding.close_open_batch(self.conn)
            yield
            return
        try:
            self.conn.execute("BEGIN")
            while adding.open_batch(self.conn):  # a round in another window may open one at any moment
                self.conn.execute("ROLLBACK")
                adding.close_open_batch(self.conn)
                self.conn.execute("BEGIN")
            yield
        finally:
            if self.conn.in_transaction:
                self.conn.execute("ROLLBACK")

    def take_in(self, batches: Collection[int]) -> None:
        """Make batches that have just been stored count, by bringing the derived tables up to date."""
        derive.refresh(self.conn, batches)

    def copy_to(self, target: Path) -> None:
        """A whole copy, safe while others write. Copying the file itself would lose what is still in its log."""
        if adding.open_batch(self.conn):
            adding.close_open_batch(self.conn)  # else the copy would fork from this file at the round's next save
        with atomic(target) as draft:
            self.conn.execute("VACUUM INTO ?", [str(draft)])
            with closing(sqlite3.connect(draft)) as copy:
                copy.execute("PRAGMA journal_mode = WAL")
