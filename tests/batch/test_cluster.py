"""A real Dask scheduler and workers, started here on loopback."""

import json
import os
import pickle
import shutil
import socket
import subprocess
import sys

import psutil
import pytest

from reportgen.batch import cluster, remote
from reportgen.batch.options import BatchOptions
from reportgen.batch.plan import Plan
from reportgen.batch.store import opened_store
from tests.batch.sites import contents
from tests.workers.chores import is_running, wait_until

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        contact = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", str(contact))
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def _start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)}
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            self.processes.append(subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log))
        return self.processes[-1]

    def add_workers(self, *nannies):
        workers = [self._start("worker", self.address, "--nthreads", "1", nanny) for nanny in nannies]
        logs = [self.folder / f"{self.processes.index(worker)}.log" for worker in workers]
        wait_until(lambda: all("Registered to" in log.read_text() for log in logs))
        return workers

    def stop(self):
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture
def dask(tmp_path):
    (tmp_path / "cluster").mkdir()
    started = Dask(tmp_path / "cluster")
    yield started
    started.stop()


def reports_in(folder):
    """But for the files that hold the time of the run."""
    return {name: file for name, file in contents(folder).items() if "history" not in name and "index" not in name}


def dress(sites, **keys):
    sites.write(
        "layout/mine.html", '{% extends "full.html" %}{% block appendix %}{% include "end.html" %}{% endblock %}'
    )
    sites.write("layout/end.html", "<p>The end</p>")
    sites.write("look.css", "h1 { color: red }")
    sites.write("art/logo.svg", '<svg xmlns="http://www.w3.org/2000/svg"/>')
    sites.save("later.csv")
    report = {"template": "layout/mine.html", "css": "look.css", "logo": "art/logo.svg"}
    return sites.specify(report=report, selection={"validation": "later.csv"}, stages=None, **keys)


def test_with_a_worker_killed_midway_the_results_equal_the_local_ones(sites, dask):
    doomed, _ = dask.add_workers("--no-nanny", "--nanny")
    sites.fill([f"site-{number}" for number in range(16)])
    dress(sites)
    process = sites.start("--scheduler", dask.address)
    # A worker has children once it has taken a task, and is then stopped with that task in hand.
    children = wait_until(psutil.Process(doomed.pid).children)
    psutil.Process(doomed.pid).suspend()
    assert "built" in process.stdout.readline()
    assert process.poll() is None
    doomed.kill()
    errors = process.communicate()[1]
    assert (process.returncode, errors) == (0, "")
    assert len(sites.having("built")) == 16
    assert sites.run(out=sites.folder / "local") == 0
    assert reports_in(sites.out) == reports_in(sites.folder / "local")
    wait_until(lambda: not any(is_running(child.pid) for child in children))

    # The worker that is left stops a report at its time limit, and goes on to the next.
    sites.fill(["North", "slow", "West"])
    sites.specify()
    process = sites.start("--scheduler", dask.address, "--timeout", "4")
    assert "time limit of 4 s" in process.communicate()[1]
    assert sites.having("built") == {"North", "West"}

    # Once the scheduler is lost, what remains fails and the index is still written.
    process = sites.start("--scheduler", dask.address, "--force", "--jobs", "1")
    assert "built" in process.stdout.readline()
    dask.scheduler.kill()
    assert "Traceback" not in process.communicate()[1]
    assert (process.returncode, sites.having("failed")) == (1, {"slow", "West"})


@pytest.mark.parametrize("by", ["site", None])
def test_a_task_needs_nothing_from_the_disk_that_it_left(sites, tmp_path, by):
    sites.fill(["North"])
    spec = dress(sites, by=by)
    with opened_store(sites.out) as store:
        ((slot, task),) = Plan({spec: "sites"}, store, BatchOptions(sites.out, ("html",))).steps()
    packed = remote.pack(task)
    sites.rebuilt()
    local = contents(sites.out / slot.folder)
    del local["history.json"]
    shutil.rmtree(sites.folder)
    built = remote.build_parcel((packed, tmp_path / "worker" / "task"))
    assert built.files == local
    # Python 3.13 moved the module of paths, and neither Windows nor Linux can make the other's.
    assert b"pathlib" not in packed + pickle.dumps(built)


def test_a_worker_names_a_faulty_file_by_its_place_on_the_users_machine(sites, tmp_path):
    template = sites.write("layout/quick.html", "{{ no_such_name }}")
    with opened_store(sites.out) as store:
        (_, task), *_ = Plan({sites.spec: "sites"}, store, BatchOptions(sites.out, ("html",))).steps()
    failure = remote.build_parcel((remote.pack(task), tmp_path / "worker" / "task"))
    assert failure.reason.startswith(f"{template}, line 1: The template failed")


def test_a_worker_with_another_version_refuses():
    failure = remote.run_packed(b"", None, "0.0.1 with templates 00000000")
    assert "Install the same on all" in failure.reason


def test_an_address_where_no_scheduler_answers_is_refused_unless_there_is_nothing_to_build(sites):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        options = ["--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}"]
        impatient = (
            f"import {cluster.__name__} as c; c.SECONDS_TO_CONNECT = 0.5; from reportgen.cli import main; main()"
        )
        ran = subprocess.run(
            [sys.executable, "-c", impatient, *sites.arguments(*options)], capture_output=True, text=True
        )
        assert ran.returncode == 2
        assert ran.stderr.startswith("error: No Dask scheduler answers at tcp://127.0.0.1:")
        sites.run()
        assert sites.rebuilt(*options) == set()


# The client's loop sends a message after the connection breaks, but before it has seen that. Load makes this likely.
SENDING_TOO_LATE = """
import sys, threading
from reportgen.batch.cluster import Cluster

with Cluster(sys.argv[1], None, None) as cluster:
    cluster._connect()
    client, sent = cluster._client, threading.Event()

    def send():
        sent.set()
        client.scheduler_comm.comm.abort()
        client._send_to_scheduler_safe({"op": "heartbeat-client"})

    client.loop.add_callback(send)
    assert sent.wait(60)
"""


def test_a_message_to_a_scheduler_just_lost_prints_no_traceback(dask):
    ran = subprocess.run([sys.executable, "-c", SENDING_TOO_LATE, dask.address], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
