import itertools
import sqlite3
import traceback
from contextlib import closing

import duckdb
import psycopg
import pymysql
import pytest

from reportgen.data.read import read_table
from reportgen.data.sources import query_result
from reportgen.data.sources.query_guard import only_reads
from reportgen.errors import InputError
from reportgen.spec.load import load_spec
from tests.data.servers import PASSWORD, mariadb_server, postgresql_server
from tests.data.tables import contents

SET_UP = """
    CREATE TABLE t (x integer, y numeric, g text, d date);
    INSERT INTO t VALUES (1, 1.5, '5%', '2024-03-05'), (2, NULL, 'a;b', NULL), (3, 4, 'c', '2024-03-06');
"""
CLEAN = {"x": [1, 2, 3], "y": [1.5, None, 4], "g": ["5%", "a;b", "c"], "d": [19787, None, 19788]}
EVERYTHING = "-- all of it\nSELECT * FROM t WHERE g LIKE '%' OR g = 'a;b :c' ORDER BY x;"


def query(url, text, folder=None, **data):
    return read_table(load_spec({"data": {"url": url, "query": text, **data}, "model": "y ~ x"}, folder), ["x", "y"])


@pytest.fixture
def sqlite(tmp_path):
    with closing(sqlite3.connect(tmp_path / "my data.db")) as connection:
        connection.executescript(SET_UP)
    return tmp_path / "my data.db"


def test_sqlite_beside_the_spec_or_by_its_full_path(sqlite):
    assert contents(query("sqlite:///my data.db", EVERYTHING, sqlite.parent)) == CLEAN
    assert contents(query(f"sqlite:///{sqlite}", EVERYTHING)) == CLEAN


@pytest.mark.parametrize(
    "text",
    [
        "DELETE FROM t",
        "SELECT 1; DROP TABLE t",
        "WITH a AS (SELECT 1) DELETE FROM t",
        "VACUUM INTO 'copy.db'",
        "VACUUM INTO (SELECT 'copy.db')",
        "ATTACH 'copy.db' AS copy",
        "PRAGMA user_version = 2",
        "CREATE TEMP TABLE u AS SELECT 1",
    ],
)
def test_sqlite_is_read_only(sqlite, text, monkeypatch):
    monkeypatch.chdir(sqlite.parent)
    before = sqlite.read_bytes()
    with pytest.raises(InputError, match="read-only"):
        query(f"sqlite:///{sqlite}", text)
    assert (sqlite.read_bytes(), list(sqlite.parent.iterdir())) == (before, [sqlite])


@pytest.mark.parametrize(
    "text",
    [
        "SELECT value AS x FROM json_each('[1, 2]')",
        "SELECT rowid AS x FROM notes WHERE notes MATCH 'fuel' ORDER BY x",
        "SELECT id AS x FROM boxes WHERE low < 5 ORDER BY x",
        "SELECT x FROM (SELECT x, x AS [it's; merge] FROM t) WHERE x < 3; -- done",
    ],
)
def test_sqlite_reads_virtual_tables_and_any_name(sqlite, text):
    with closing(sqlite3.connect(sqlite)) as connection:
        connection.executescript("""
            CREATE VIRTUAL TABLE notes USING fts5(body);
            INSERT INTO notes VALUES ('fuel tax'), ('fuel use'), ('roads');
            CREATE VIRTUAL TABLE boxes USING rtree(id, low, high);
            INSERT INTO boxes VALUES (1, 0, 1), (2, 3, 4), (3, 8, 9);
        """)
    assert contents(query(f"sqlite:///{sqlite}", text)) == {"x": [1, 2]}


@pytest.fixture
def duck(tmp_path, monkeypatch):
    """The spec's folder, which holds a DuckDB file and is not the current one."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "spec").mkdir()
    with duckdb.connect(tmp_path / "spec/my data.duckdb") as connection:
        connection.execute(SET_UP)
    return tmp_path / "spec"


def test_duckdb_paths_start_from_the_spec_and_create_nothing(duck):
    assert contents(query("duckdb:///my data.duckdb", EVERYTHING, duck)) == CLEAN
    (duck / "more.csv").write_text("x,y\n1,2\n3,5\n")
    assert contents(query("duckdb:///:memory:", "FROM 'more.csv'", duck)) == {"x": [1, 3], "y": [2, 5]}
    with pytest.raises(InputError, match=r"data\.url: There is no file"):
        query("duckdb:///other.duckdb", "SELECT 1", duck)
    with pytest.raises(InputError, match=r"data\.query: The query failed.*tt"):
        query("duckdb:///my data.duckdb", "SELECT * FROM tt", duck)
    assert sorted(path.name for path in duck.parent.rglob("*")) == ["more.csv", "my data.duckdb", "spec"]


@pytest.mark.parametrize("text", ["DELETE FROM t", "COPY t TO 'copy.csv'", "SELECT 1; COPY t TO 'copy.csv'"])
def test_duckdb_is_read_only(duck, text):
    with pytest.raises(InputError, match="read-only"):
        query("duckdb:///my data.duckdb", text, duck)
    assert not list(duck.parent.rglob("copy.csv"))


def test_sqlite_refusals(sqlite):
    with pytest.raises(InputError, match="no such table: tt"):
        query(f"sqlite:///{sqlite}", "SELECT * FROM tt")
    with pytest.raises(InputError, match=r"data\.url: There is no file"):
        query("sqlite:///other.db", "SELECT 1", sqlite.parent)
    assert not (sqlite.parent / "other.db").exists()
    with pytest.raises(InputError, match=r"\$\{REPORTGEN_UNSET\}, which is not set"):
        query("sqlite:///${REPORTGEN_UNSET}", "SELECT 1")


@pytest.fixture(scope="module")
def server():
    """The address of a throwaway PostgreSQL server on loopback."""
    with postgresql_server() as port:
        with psycopg.connect(host="127.0.0.1", port=port, user="ann", password=PASSWORD, dbname="postgres") as link:
            link.execute(SET_UP + "CREATE SEQUENCE counter")
        yield f"127.0.0.1:{port}/postgres"


@pytest.fixture
def url(server, monkeypatch):
    monkeypatch.setenv("DB_PASSWORD", PASSWORD)
    return f"postgresql://ann:${{DB_PASSWORD}}@{server}"


def test_postgresql(url):
    table = query(url, EVERYTHING)
    assert (contents(table), table.source.name) == (CLEAN, url)


@pytest.mark.parametrize(
    "text",
    [
        "WITH gone AS (DELETE FROM t RETURNING *) SELECT * FROM gone",
        "SELECT nextval('counter')",
        "SELECT * INTO copy FROM t",
        "SELECT $$'$$; COMMIT; DELETE FROM t; COMMIT; SELECT $$'$$",
    ],
)
def test_postgresql_is_read_only(url, text):
    with pytest.raises(InputError, match=r"data\.query"):
        query(url, text)
    assert contents(query(url, EVERYTHING)) == CLEAN


@pytest.mark.parametrize(
    "written",
    [
        "postgresql://ann:wr0ng@pass@SERVER",
        "postgresql://ann@SERVER?password=wr0ng",
        "postgresql://${SECRET}:${SECRET}@SERVER",
        "${WHOLE}",
        "nonsense://ann:wr0ng@SERVER",
        "ann:wr0ng@SERVER",
    ],
)
def test_a_password_reaches_no_message_or_traceback(server, monkeypatch, written):
    monkeypatch.setenv("SECRET", "wr0ng")
    monkeypatch.setenv("WHOLE", f"postgresql://ann:wr0ng@{server}")
    with pytest.raises(InputError, match="The database cannot be reached") as caught:
        query(written.replace("SERVER", server), "SELECT 1")
    assert "wr0ng" not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize(
    "text",
    [
        "SELECT x, y AS merge, $$it's; DROP$$ AS a, E'O\\'Brien; INTO' AS b FROM t ORDER BY x",
        "TABLE t",
        "(SELECT x FROM t) UNION (VALUES (3)) ORDER BY 1",
    ],
)
def test_postgresql_runs_plain_reads(url, text):
    assert contents(query(url, text))["x"] == [1, 2, 3]


def test_a_bad_date_matters_only_in_a_column_that_is_used(url):
    odd = "CASE x WHEN 2 THEN 'infinity' ELSE d END AS d, CASE x WHEN 2 THEN '20240-01-01' ELSE now() END AS seen"
    table = query(url, f"SELECT x, y, {odd} FROM t ORDER BY x")
    assert table.column("x").values.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"case 2.*20240-01-01"):
        table.column("seen")
    with pytest.raises(InputError, match=r"case 2.*infinity"):
        table.column("d")


def test_long_numeric_ids_stay_apart(url):
    text = "SELECT x, y, 12345678901234567890::numeric + x AS id FROM t ORDER BY x"
    table = query(url, text, label="id", factors={"id": []})
    assert table.labels.texts() == table.column("id").texts() == [f"1234567890123456789{x}" for x in (1, 2, 3)]


def test_postgresql_has_one_time_limit_for_all_its_fetches(url, monkeypatch):
    monkeypatch.setattr(query_result, "BATCH_ROWS", 1)
    monkeypatch.setattr(query_result, "monotonic", itertools.count(step=10).__next__)
    text = "SELECT n AS x, extract(epoch FROM current_setting('statement_timeout')::interval) AS y "
    allowed = contents(query(url, f"{text} FROM generate_series(1, 20) AS n"))["y"]
    assert allowed == sorted(allowed, reverse=True)
    assert allowed[-1] < allowed[0] - 200
    with pytest.raises(InputError, match="limit of 600 seconds"):
        query(url, f"{text} FROM generate_series(1, 100) AS n")


@pytest.fixture(scope="module")
def mariadb():
    """The URL of a throwaway MariaDB server on loopback, and the folder in which it may write files."""
    with mariadb_server() as (port, folder):
        with pymysql.connect(host="127.0.0.1", port=port, user="ann", database="test", autocommit=True) as link:
            for statement in SET_UP.replace("numeric", "decimal(4, 1)").split(";\n")[:-1]:
                link.cursor().execute(statement)
            link.cursor().execute("CREATE TABLE odd (x int, flag bit(1), bits bit(10), id decimal(25), d date)")
            link.cursor().execute("""INSERT INTO odd VALUES
                (1, 0, 0, 12345678901234567891, '2024-03-05'), (2, 1, 513, 12345678901234567892, '2024-00-00'),
                (3, NULL, 32, 12345678901234567893, '2024-03-06')""")
            link.cursor().execute(f"SELECT 1 INTO OUTFILE '{folder}/allowed'")
        (folder / "allowed").unlink()
        yield f"mysql://ann@127.0.0.1:{port}/test", folder


def test_mariadb(mariadb):
    assert contents(query(mariadb[0], EVERYTHING)) == CLEAN
    table = query(mariadb[0].replace("mysql", "mariadb"), "SELECT * FROM odd ORDER BY x", label="id")
    assert table.column("flag").values.tolist()[:2] == [0, 1]
    assert table.column("flag").missing.tolist() == [False, False, True]
    assert table.column("bits").values.tolist() == [0, 513, 32]
    assert table.labels.texts() == [f"1234567890123456789{x}" for x in (1, 2, 3)]


@pytest.mark.parametrize(
    "columns",
    [
        "TRUNCATE(y, 1) AS y",
        "y AS merge, INSERT(g, 1, 1, 'z') AS `update`",
        "'O\\'Brien; INTO OUTFILE' AS name # into the report; isn't it\n",
    ],
)
def test_mariadb_runs_plain_reads(mariadb, columns):
    assert contents(query(mariadb[0], f"SELECT x, {columns} FROM t ORDER BY x"))["x"] == [1, 2, 3]


@pytest.mark.parametrize(
    ("mode", "text"),
    [
        ("", "SELECT * FROM t WHERE g <> 'O\\'Brien' INTO OUTFILE 'PATH'"),
        ("", "SELECT 1 INTO DUMPFILE 'PATH'"),
        ("", "SELECT 1 /*! INTO OUTFILE 'PATH' */"),
        ("", "SELECT 1 /*M! INTO OUTFILE 'PATH' */;"),
        ("", "SELECT 1--1 INTO OUTFILE 'PATH'"),
        ("", "SELECT 1e0INTO OUTFILE 'PATH'"),
        ("", "SELECT 1 /* /* */ INTO OUTFILE 'PATH' -- */"),
        ("NO_BACKSLASH_ESCAPES", "SELECT 'C:\\' INTO OUTFILE \"PATH\" -- '"),
        ("ANSI_QUOTES", 'SELECT 1 AS "C:\\" INTO OUTFILE \'PATH\' -- "'),
        ("", "SELECT 1; DELETE FROM t"),
        ("", "SELECT * FROM t FOR UPDATE"),
        ("", "DROP TABLE t"),
    ],
)
def test_mariadb_is_read_only(mariadb, mode, text):
    url, folder = mariadb
    with pytest.raises(InputError, match="read-only"):
        query(f"{url}?sql_mode={mode}" if mode else url, text.replace("PATH", f"{folder}/copy"))
    assert not list(folder.iterdir())
    assert contents(query(url, EVERYTHING)) == CLEAN


def test_every_database_stops_a_query_that_would_never_end(url, mariadb, sqlite, monkeypatch):
    monkeypatch.setattr(query_result, "QUERY_SECONDS", 0.2)
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT count(*) FROM n"
    crossed = "SELECT count(*) FROM " + ", ".join(f"t AS t{k}" for k in range(25))
    for address in (url, f"sqlite:///{sqlite}", "duckdb:///:memory:", mariadb[0]):
        with pytest.raises(InputError, match=r"limit of 0\.2 seconds"):
            query(address, crossed if address == mariadb[0] else endless)


@pytest.mark.parametrize(
    ("server", "text", "expected"),
    [
        ("mssql", "SELECT TOP 5 [update], [it's] FROM t", True),
        ("mssql", "SELECT 1 DROP TABLE t", False),
        ("mssql", "SELECT 1 COMMIT", False),
        ("mssql", "SELECT * INTO copy FROM t", False),
        ("oracle", "SELECT TRUNC(d) FROM t FETCH FIRST 5 ROWS ONLY", True),
        ("unheard_of", "SELECT x FROM t SOME NEW CLAUSE 'delete'", True),
        ("unheard_of", "WITH a AS (SELECT 1) DELETE FROM t", False),
    ],
)
def test_the_guard_for_servers_that_the_tests_cannot_start(server, text, expected):
    assert only_reads(text, server) is expected


def test_an_empty_result_is_refused(url, mariadb, sqlite):
    for address in (url, mariadb[0], f"sqlite:///{sqlite}"):
        with pytest.raises(InputError, match="result is empty"):
            query(address, "SELECT * FROM t WHERE x > 9")
