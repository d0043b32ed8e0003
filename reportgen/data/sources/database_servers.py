"""Queries on a database server, through SQLAlchemy, in a transaction that is never committed."""

import math
import re
from collections.abc import Sequence
from typing import Any

import sqlalchemy

from reportgen.data.raw import RawTable
from reportgen.data.sources.query_guard import only_reads
from reportgen.data.sources.query_result import ONLY_READING, Deadline, fetched_table
from reportgen.errors import InputError

READ_ONLY = {
    "postgresql": "SET TRANSACTION READ ONLY",
    "mysql": "START TRANSACTION READ ONLY",
    "mariadb": "START TRANSACTION READ ONLY",
    "oracle": "SET TRANSACTION READ ONLY",
}
# A choice: long enough for a distant server, short enough that a wrong address is soon told.
CONNECT_SECONDS = 10
# MYSQL_TYPE_BIT in MySQL's protocol, which its drivers pass on as a column's type code.
MYSQL_BIT = 16
POSTGRESQL_DATES = ("date", "time", "timetz", "timestamp", "timestamptz", "interval")


def connect(url: str) -> Any:
    url = re.sub(r"^postgres(ql)?://", "postgresql+psycopg://", url)
    options = {"connect_timeout": CONNECT_SECONDS} if "+psycopg" in url and "connect_timeout" not in url else {}
    try:
        return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, connect_args=options).connect()
    except ImportError:
        # SQLAlchemy's own choice for MySQL is mysqlclient, which needs a compiler. The sql extra brings PyMySQL.
        if not re.match("(mysql|mariadb)://", url):
            raise
        return connect(url.replace("://", "+pymysql://", 1))


def queried(connection: Any, query: str) -> RawTable:
    server, deadline = connection.dialect.name, Deadline()
    is_mysql = server in ("mysql", "mariadb")
    modes = connection.exec_driver_sql("SELECT @@sql_mode").scalar().split(",") if is_mysql else ()
    if not only_reads(query, server, modes):
        raise InputError(ONLY_READING)
    if server in READ_ONLY:
        connection.exec_driver_sql(READ_ONLY[server])
    if connection.dialect.driver == "psycopg":
        _keep_bad_dates_as_text(connection.connection.driver_connection.adapters)
    # A server-side cursor takes one statement only, and lets the size limit act before all rows have come.
    options = {"stream_results": True, "no_parameters": True}
    try:
        _limit_time(connection, deadline)
        with connection.exec_driver_sql(query, execution_options=options) as result:
            kinds = [column[1] for column in result.cursor.description]
            bits = [at for at, kind in enumerate(kinds) if is_mysql and kind == MYSQL_BIT]

            def fetch(count: int) -> Sequence[Sequence[object]]:
                if server == "postgresql":  # Its limit is for one statement, and each fetch is one.
                    _limit_time(connection, deadline)
                rows = result.fetchmany(count)
                return [_with_bits_as_numbers(row, bits) for row in rows] if bits else list(rows)

            return fetched_table(list(result.keys()), fetch, deadline)
    except Exception:
        deadline.check()
        raise


def _limit_time(connection: Any, deadline: Deadline) -> None:
    """Has the server stop the next statement at the deadline. Other servers are stopped between fetches."""
    milliseconds = max(1, math.ceil(1000 * deadline.seconds_left))
    dialect = connection.dialect
    if dialect.name == "postgresql":
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
    elif getattr(dialect, "is_mariadb", False):
        connection.exec_driver_sql(f"SET max_statement_time = {milliseconds / 1000}")
    elif dialect.name == "mysql" and dialect.server_version_info >= (5, 7, 8):
        connection.exec_driver_sql(f"SET max_execution_time = {milliseconds}")


def _with_bits_as_numbers(row: Sequence[object], bits: Sequence[int]) -> list[object]:
    cells = list(row)
    for at in bits:
        if isinstance(cell := cells[at], bytes):
            cells[at] = int.from_bytes(cell)
    return cells


def _keep_bad_dates_as_text(adapters: Any) -> None:
    """Python has no `infinity` or year 20240. As text, such a cell is refused only if its column is used."""
    from psycopg import DataError
    from psycopg.adapt import Loader
    from psycopg.pq import Format

    def forgiving(strict: Any) -> type[Loader]:
        class ForgivingLoader(Loader):
            def __init__(self, oid: int, context: Any = None) -> None:
                super().__init__(oid, context)
                self.strict = strict(oid, context)

            def load(self, data: Any) -> object:
                try:
                    return self.strict.load(data)
                except DataError:
                    return bytes(data).decode(errors="replace")

        return ForgivingLoader

    for name in POSTGRESQL_DATES:
        adapters.register_loader(name, forgiving(adapters.get_loader(adapters.types[name].oid, Format.TEXT)))
