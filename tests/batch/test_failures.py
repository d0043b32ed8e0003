"""Real processes that are killed, stalled, interrupted or short of disk."""

import hashlib
import json
import os
import pty
import random
import resource
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from reportgen.batch import swap
from tests.batch.sites import COMMAND, contents
from tests.requirements import require_pango
from tests.workers.chores import is_running, wait_until


def stalled_run(sites, *options, **settings):
    """A run whose one worker has finished North and is stuck on the next site."""
    sites.fill(["North", "slow", "West"])
    process = sites.start("--jobs", "1", *options, **settings)
    assert process.stdout.readline().split() == ["[1/3]", "built", "North"]
    (worker,) = psutil.Process(process.pid).children()
    return process, worker


def test_a_killed_worker_fails_only_its_report(sites):
    process, worker = stalled_run(sites)
    worker.kill()
    errors = process.communicate()[1]
    assert process.returncode == 1
    assert sites.having("built") == {"North", "West"}
    assert "Its worker process died (killed by SIGKILL)" in sites.reports()["slow"]["error"]
    assert errors == f"error: slow: {sites.reports()['slow']['error']}\n"


def test_a_report_past_its_timeout_fails_alone(sites):
    sites.fill(["North", "slow", "West"])
    assert sites.run("--timeout", "5") == 1
    assert sites.having("built") == {"North", "West"}
    assert "stopped at the time limit of 5 s" in sites.text()


def test_a_second_run_is_turned_away_and_a_killed_one_leaves_no_lock_or_worker(sites, capsys):
    process, worker = stalled_run(sites)
    before = contents(sites.out)
    assert sites.run() == 2
    assert "Another batch is already running in this folder" in capsys.readouterr().err
    assert contents(sites.out) == before
    process.kill()
    process.wait()
    sites.save(rows=[row for row in sites.rows if row["site"] != "slow"])
    assert sites.rebuilt() == {"West"}
    wait_until(lambda: not is_running(worker.pid))


def test_ctrl_c_stops_the_run_and_its_workers_quietly(sites):
    process, worker = stalled_run(sites, start_new_session=True, preexec_fn=heed_interrupts)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate()[1]
    assert (process.returncode, errors.strip()) == (130, "Interrupted.")
    assert not is_running(worker.pid)


def heed_interrupts():
    """A shell's background job, as the tests may be, ignores them."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_a_terminal_gets_a_bar_in_place_of_log_lines(sites):
    sites.fill(["North", "slow"])
    screen, terminal = pty.openpty()
    process = sites.start("--timeout", "6", stdout=terminal, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(4096):
            shown += chunk
    assert process.wait() == 1
    assert b"[############------------] 1/2" in shown
    assert b"[1/2]" not in shown


def built_from(folder):
    """The checksum of the data that a report came from, once its files are seen to be whole and to agree."""
    results = json.loads((folder / "results.json").read_bytes())
    build = json.loads((folder / "history.json").read_bytes())["builds"][0]
    html = (folder / "report.html").read_text()
    assert html.rstrip().endswith("</html>")
    assert html.startswith(results["data"]["sha256"])
    assert build["data_sha256"] == results["data"]["sha256"]
    assert len((folder / "cases.csv").read_text().splitlines()) == results["data"]["rows_used"] + 1
    return build["data_sha256"]


def change_every_group(sites):
    for row in sites.rows:
        row["y"] += 1
    sites.save()
    return hashlib.sha256((sites.folder / "sites.csv").read_bytes()).hexdigest()


def test_a_run_killed_at_any_moment_leaves_every_report_whole(sites):
    names = [f"site-{number}" for number in range(16)]
    sites.fill(names)
    sites.run()
    dice, mixed = random.Random(8), 0
    for _ in range(6):
        latest = change_every_group(sites)
        process = sites.start()
        for _ in range(dice.randrange(1, 10)):
            process.stdout.readline()
        # Half of the kills are aimed at the instant when a report is being written.
        if dice.random() < 0.5:
            while process.poll() is None and not any((sites.out / ".reportgen/staging").iterdir()):
                pass
        time.sleep(dice.expovariate(300))
        process.kill()
        process.wait()
        mixed += len({built_from(sites.out / name) for name in names}) > 1
        assert set(sites.reports()) == set(names)
    assert mixed

    done = {name for name in names if built_from(sites.out / name) == latest}
    assert sites.rebuilt() == set(names) - done
    assert {built_from(sites.out / name) for name in names} == {latest}
    assert list(contents(sites.out / ".reportgen")) == ["lock"]


def test_the_next_index_gathers_the_changes_of_a_killed_run(sites):
    sites.fill(["North", "West"])
    sites.run()
    sites.rows += [row | {"site": "slow"} for row in sites.rows[:12]]
    sites.edit(2, y=5.5)
    process = sites.start("--jobs", "1")
    while "North" not in process.stdout.readline():
        assert process.poll() is None
    process.kill()
    process.wait()
    sites.save(rows=sites.rows[:24])
    assert sites.rebuilt() == set()
    assert sites.reports()["North"]["changes"]["rows"]["edited"]["cases"] == [2]
    assert "1 row was edited (case 2)" in sites.text("North")


def test_without_an_atomic_exchange_a_folder_set_aside_is_put_back(sites, monkeypatch):
    monkeypatch.setattr(swap, "_exchange", lambda first, second: False)
    sites.run()
    sites.edit(2, y=5.5)
    assert sites.rebuilt() == {"North"}
    (sites.out / "South").rename(sites.out / ".reportgen/parking/South")
    assert sites.rebuilt() == set()
    assert sites.cases("South")[0] == 13


def test_a_write_that_fails_midway_harms_nothing(sites):
    sites.run()
    before = contents(sites.out)
    change_every_group(sites)
    # Python would leave truncated bytecode behind it.
    no_bytecode = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    process = sites.start(env=no_bytecode, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    errors = process.communicate()[1]
    assert process.returncode == 1
    assert errors.count("could not be written (File too large)") == 4
    assert contents(sites.out) == before
    assert sites.rebuilt() == {"North", "South", "West"}


def test_a_full_disk_loses_no_report_and_the_next_run_carries_on(sites):
    sites.out.mkdir()
    private, mount = ["unshare", "--map-root-user", "--mount", "sh", "-c"], "mount -t tmpfs -o size=2m none out"
    if subprocess.run(f"{shlex.join([*private, mount])}", shell=True, cwd=sites.folder, capture_output=True).returncode:
        pytest.skip("this system does not let a test mount a small disk of its own")
    sites.save("changed.csv", [row | {"y": row["y"] + 1} for row in sites.rows])
    batch = shlex.join([*COMMAND, *sites.arguments("--quiet")])
    script = f"""{mount}
        {batch}; echo $?; cp -r out before; cp changed.csv sites.csv
        cat /dev/zero > out/filler; truncate -s -12K out/filler
        {batch}; echo $?; rm out/filler; cp -r out full
        {batch}; echo $?; cp -r out after"""
    ran = subprocess.run([*private, script], cwd=sites.folder, capture_output=True, text=True)
    assert ran.stdout.split() == ["0", "1", "0"]
    assert ran.stderr.count("could not be written (No space left on device)") >= 3
    before, full, after = (contents(sites.folder / name) for name in ("before", "full", "after"))
    assert set(full) == set(before)
    assert all(full[name] == before[name] for name in before if not name.startswith("index."))
    assert {report["status"] for report in json.loads(after["index.json"])["reports"]} == {"built"}


def test_without_pango_the_html_is_kept_and_the_pdf_is_tried_again(sites):
    require_pango()
    sites.fill(["North"])
    broken = sites.write("site-packages/weasyprint.py", "raise OSError('cannot load library libpango')").parent
    path = os.pathsep.join([str(broken), *sys.path])
    process = sites.start("--format", "pdf", env=os.environ | {"PYTHONPATH": path})
    assert "pango" in process.communicate()[1].lower()
    assert (process.returncode, sites.having("failed")) == (1, {"North"})
    assert 'href="./North/report.html"' in (sites.out / "index.html").read_text()
    assert sites.rebuilt("--format", "pdf") == {"North"}
    assert sites.file("North", "report.pdf").read_bytes().startswith(b"%PDF")
    assert not sites.file("North", "report.html").exists()
