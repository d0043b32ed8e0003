"""Queries on SQLite and DuckDB files. Each is opened read-only, and its own parser says what a query would do."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path
from threading import Timer
from urllib.parse import parse_qsl, unquote

from reportgen.data.raw import RawTable
from reportgen.data.request import Request
from reportgen.data.sources.query_result import ONLY_READING, Deadline, fetched_table
from reportgen.errors import InputError, excerpt
from reportgen.spec.files import check_file
from reportgen.spec.passwords import VARIABLE, masked_url

# DuckDB's names for a database in memory, and for one that MotherDuck hosts.
NO_FILE = re.compile(r"$|:memory:|md:|motherduck:")
# How often SQLite asks whether to go on. A choice: about every millisecond.
STEPS_BETWEEN_CHECKS = 100_000


def from_sqlite(url: str, query: str, request: Request) -> RawTable:
    """Reads through the standard library, so that SQLite needs nothing installed."""
    path, deadline = _existing_file(url, request), Deadline()
    guard = _SelectOnly()
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
            connection.text_factory = lambda raw: raw.decode(errors="replace")
            connection.execute("PRAGMA query_only = ON")
            connection.set_authorizer(guard)
            connection.set_progress_handler(deadline.has_passed, STEPS_BETWEEN_CHECKS)
            cursor = connection.execute(query)
            return fetched_table([column[0] for column in cursor.description or ()], cursor.fetchmany, deadline)
    except sqlite3.Error as error:
        deadline.check()
        if guard.has_refused or re.search("one statement at a time|readonly", str(error)):
            raise InputError(ONLY_READING) from None
        raise InputError(f"The query failed: {excerpt(error, 200)}. Check data.query.") from None


class _SelectOnly:
    """An authorizer that lets a statement through if it starts as a SELECT and opens no other file.

    What follows within it is not judged: json_each, FTS and R-tree tables prepare writes that a read never runs.
    """

    def __init__(self) -> None:
        self.is_select = False
        self.has_refused = False

    def __call__(self, action: int, *_: object) -> int:
        self.is_select |= action == sqlite3.SQLITE_SELECT
        self.has_refused |= not self.is_select or action == sqlite3.SQLITE_ATTACH
        return sqlite3.SQLITE_DENY if self.has_refused else sqlite3.SQLITE_OK


def from_duckdb(url: str, query: str, request: Request) -> RawTable:
    """A file that the query names, as in FROM 'fuel.parquet', is also looked for beside the spec."""
    try:
        import duckdb
    except ImportError:
        raise request.error("A DuckDB database needs one more package: pip install duckdb", "url") from None
    is_file = not NO_FILE.match(_name(url))
    database = str(_existing_file(url, request)) if is_file else _name(url) or ":memory:"
    with closing(duckdb.connect(database, read_only=is_file, config=dict(parse_qsl(url.partition("?")[2])))) as link:
        if [statement.type for statement in link.extract_statements(query)] != [duckdb.StatementType.SELECT]:
            raise InputError(ONLY_READING)
        link.execute("SET file_search_path = ?", [str(request.origin.folder.absolute())])
        deadline = Deadline()
        alarm = Timer(deadline.seconds_left, link.interrupt)
        alarm.start()
        try:
            link.execute(query)
            return fetched_table([column[0] for column in link.description or ()], link.fetchmany, deadline)
        except duckdb.Error:
            deadline.check()
            raise
        finally:
            alarm.cancel()


def _name(url: str) -> str:
    return unquote(re.sub(r"^[^:]*:/{0,3}(?:file:)?", "", url).partition("?")[0])


def _existing_file(url: str, request: Request) -> Path:
    path = request.origin.resolve(_name(url)).absolute()
    with request.origin.blame("data", "url"):
        try:
            check_file(path)
        except InputError:
            if VARIABLE.search(request.data.url or "") or "@" in url:
                raise InputError(f"{excerpt(masked_url(request.data.url or ''))} names no file. Check it.") from None
            raise
    return path
