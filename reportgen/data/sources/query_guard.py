"""Whether a query for a server is one statement that only reads, as sqlglot parses that server's dialect."""

from collections.abc import Collection, Sequence
from typing import Any

from sqlglot import Dialect, exp
from sqlglot.dialects.mysql import MySQL
from sqlglot.errors import ParseError, TokenError
from sqlglot.tokenizer_core import Token, TokenType

from reportgen.errors import InputError

# From SQLAlchemy's names to sqlglot's, where they differ.
DIALECTS = {"postgresql": "postgres", "mssql": "tsql", "awsathena": "athena"}
WRITES = (exp.DML, exp.DDL, exp.Drop, exp.Alter, exp.Command, exp.Into, exp.Lock)
FIRST_WORDS = ("SELECT", "WITH", "VALUES", "TABLE")
WRITING_WORDS = (
    *("INTO", "OUTFILE", "DUMPFILE", "INSERT", "UPDATE", "DELETE", "MERGE", "TRUNCATE"),
    *("CREATE", "ALTER", "DROP", "GRANT", "EXEC", "EXECUTE", "COMMIT"),
)
ALSO_FUNCTIONS = ("INSERT", "TRUNCATE")


def only_reads(query: str, server: str, modes: Collection[str] = ()) -> bool:
    """`server` is SQLAlchemy's name for it, and `modes` its sql_mode if it is MySQL or MariaDB."""
    is_mysql = server in ("mysql", "mariadb")
    dialect = _mysql(modes) if is_mysql else Dialect.get_or_raise(_known(DIALECTS.get(server, server)))
    if "NO_BACKSLASH_ESCAPES" in modes:
        query = query.replace("\\", "\\\\")
    try:
        tokens = dialect.tokenize(query)
    except TokenError:
        raise InputError("The query has a quotation mark or a comment that is not closed. Check data.query.") from None
    # MySQL runs what stands in /*! … */, and MariaDB also what stands in /*M! … */.
    if is_mysql and any(comment.startswith(("!", "M!")) for token in tokens for comment in token.comments):
        return False
    while tokens and tokens[-1].token_type is TokenType.SEMICOLON:
        tokens.pop()
    words = [_word(token, query) for token in tokens]
    if ";" in words or next((word for word in words if word != "("), "") not in FIRST_WORDS:
        return False
    try:
        [statement] = dialect.parser().parse(tokens, query)
    except (ParseError, RecursionError):
        # No parser knows all of every server's syntax, and what it does not know is most often a plain read.
        return not _has_writing_word(words)
    # SQL Server needs no semicolon, so a second statement can pass for an alias.
    if statement is None or (server == "mssql" and _has_writing_word(words)):
        return False
    return statement.find(*WRITES) is None


def _known(name: str) -> str:
    return name if Dialect.get(name) else ""


def _mysql(modes: Collection[str]) -> Dialect:
    """The dialect, with the marks that this server takes to enclose a name."""
    marks: list[Any] = ["`", *['"'] * ("ANSI_QUOTES" in modes), *[("[", "]")] * ("MSSQL" in modes)]

    class ServerDialect(MySQL):
        class Tokenizer(MySQL.Tokenizer):
            IDENTIFIERS = marks
            QUOTES = [mark for mark in MySQL.Tokenizer.QUOTES if mark not in marks]  # noqa: RUF012

    return ServerDialect()


def _word(token: Token, query: str) -> str:
    """The token as it was typed, in capitals. Its quotes stay on, so that no text is taken for a keyword."""
    return query[token.start : token.end + 1].upper()


def _has_writing_word(words: Sequence[str]) -> bool:
    return any(
        word in WRITING_WORDS and not (word in ALSO_FUNCTIONS and following == "(")
        for word, following in zip(words, [*words[1:], ""], strict=True)
    )
