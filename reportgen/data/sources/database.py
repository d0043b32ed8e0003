"""A query, run so that it can change nothing. No password, and no value from the environment, is ever shown."""

import os
import re
from urllib.parse import quote, unquote

from reportgen.data.raw import RawTable
from reportgen.data.request import Request
from reportgen.data.sources.database_files import from_duckdb, from_sqlite
from reportgen.errors import InputError, excerpt
from reportgen.spec.passwords import IN_AUTHORITY, MASK, VARIABLE, passwords_in


def read_database(request: Request) -> RawTable:
    query = (request.data.query or "").strip().rstrip("; \n")
    url, secrets = _expanded_url(request)
    engine = re.split("[+:]", url)[0]
    key, failure = "query", "The query failed"
    try:
        with request.origin.blame("data", "query"):
            if engine in ("sqlite", "duckdb"):
                return (from_sqlite if engine == "sqlite" else from_duckdb)(url, query, request)
            key, failure = "url", "The database cannot be reached"
            from reportgen.data.sources.database_servers import connect, queried

            with connect(url) as connection:
                key, failure = "query", "The query failed"
                return queried(connection, query)
    except InputError:
        raise
    except ImportError as error:
        if error.name in ("sqlalchemy", "sqlglot"):
            advice = "pip install sqlalchemy sqlglot psycopg[binary] pymysql"
            raise request.error(f"A database server needs more packages: {advice}", "url") from None
        reason = f"its driver, {error.name}, is not installed"
    except Exception as error:  # Every driver has errors of its own, and any of them may quote the address.
        reason = str(getattr(error, "orig", None) or error).strip().partition("\n")[0]
    for secret in secrets:
        reason = reason.replace(secret, MASK)
    # Raised out here, so that no traceback carries the driver's error along.
    raise request.error(f"{failure}: {excerpt(reason, 300).rstrip('.')}. Check data.{key}.", key)


def _expanded_url(request: Request) -> tuple[str, list[str]]:
    """The URL with its variables filled in, and the texts that no message may show, longest first."""
    written = (request.data.url or "").strip()
    if unset := [name for name in VARIABLE.findall(written) if name not in os.environ]:
        raise request.error(
            f"data.url uses ${{{excerpt(unset[0])}}}, which is not set. Set it in the environment.", "url"
        )

    def escaped(found: re.Match[str]) -> str:
        """A password may hold @, / or %, which mean something in an address."""
        parts = VARIABLE.split(found[2])
        plain = "".join(os.environ[part] if index % 2 else unquote(part) for index, part in enumerate(parts))
        return found[1] + quote(plain, safe="", errors="replace")

    url = VARIABLE.sub(lambda found: os.environ[found[1]], IN_AUTHORITY.sub(escaped, written))
    url = IN_AUTHORITY.sub(lambda found: found[1] + quote(unquote(found[2]), safe="", errors="replace"), url)
    passwords = passwords_in(url)
    secrets = {*passwords, *map(unquote, passwords), *(os.environ[name] for name in VARIABLE.findall(written))}
    return url, sorted(filter(None, secrets), key=len, reverse=True)
