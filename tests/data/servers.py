"""Throwaway database servers, on loopback and in a temporary folder."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.requirements import require

PASSWORD = "s3cr@t/%41:x"
IS_ROOT = os.name == "posix" and os.geteuid() == 0


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def postgresql_server():
    """Gives the port. The user ann has PASSWORD."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    require(found, "PostgreSQL")
    user, port = "postgres" if IS_ROOT else None, free_port()
    # pytest's own temporary folder is closed to other users.
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *arguments):
            command = [Path(found).resolve().with_name(program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(PASSWORD)
        for path in (folder, f"{folder}/password") if user else ():
            shutil.chown(path, user)
        run("initdb", "--no-sync", "-U", "ann", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--pwfile=password")
        run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k '' -F")
        try:
            yield port
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@contextmanager
def mariadb_server():
    """Gives the port, and the one folder in which a query can write a file. Any user may use the database test."""
    program = require(shutil.which("mariadbd") or shutil.which("mariadbd", path="/usr/sbin"), "MariaDB")
    port = free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data/test").mkdir(parents=True)
        (folder / "files").mkdir()
        command = [program, "--no-defaults", "--skip-grant-tables", "--bind-address=127.0.0.1", f"--port={port}"]
        command += [f"--datadir={folder}/data", f"--socket={folder}/socket", f"--secure-file-priv={folder}/files"]
        command += ["--innodb-log-file-size=4M", *["--user=root"] * IS_ROOT]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            try:
                assert any("ready for connections" in line for line in process.stderr), "MariaDB did not start"
                yield port, folder / "files"
            finally:
                process.kill()
