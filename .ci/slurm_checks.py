"""What check-slurm checks, in its scratch folder. The arguments are its daemons' process ids."""

import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import xarray as xr

import haunch
from haunch.shipped import shipped_files

# Slow enough to be disturbed.
SOLVER = """
import time
import haunch
def solve(**frame):
    time.sleep(0.05)
    return {"mu": haunch.solve("portal", outputs="mu", stiffness_ratio=1, **frame).mu.item()}
"""
STUDY = """
model = "solver.py:solve"
[sweep]
taper_ratio = { start = 1, stop = 6, num = 80 }
slenderness = { start = 20, stop = 100, num = 4 }
"""
RUN = [sys.executable, "-m", "haunch", "run", "study.toml"]


def jobs(*options):
    command = ["squeue", "--noheader", "--format=%i", *options]
    return subprocess.check_output(command, text=True, timeout=30).split()


def wait_until(condition, what, run=None):
    deadline = time.monotonic() + 90
    while not condition():
        assert run is None or run.poll() is None, f"ended before {what}: {run.stderr.read()}"
        assert time.monotonic() < deadline, f"waited too long until {what}"
        time.sleep(0.2)


@contextmanager
def running(name, **changes):
    """`haunch run` with the shipped profile, on loopback."""
    profile = shipped_files("cluster")["slurm"].read_text()
    for key, value in {"host": '"127.0.0.1"', "log_folder": f'"{name}"', **changes}.items():
        profile = re.sub(rf"(?m)^(# )?{key} = .*", f"{key} = {value}", profile)
    Path(f"{name}.toml").write_text(profile)
    with subprocess.Popen(
        [*RUN, "--store", f"{name}.zarr", "--cluster", f"{name}.toml"],
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts background jobs with Ctrl-C ignored, and children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        try:
            yield run
        finally:
            run.kill()
    wait_until(lambda: not jobs(), "no job is left")


def finish(run, status):
    messages = run.communicate(timeout=120)[1]
    assert run.returncode == status, messages
    assert not re.search("Traceback|distributed|Warning", messages), messages
    assert not jobs("--states=PENDING,RUNNING"), "jobs outlived the run"
    return messages


def workers_started(name):
    return sum(log.read_text().count("Registered to") for log in Path(name).glob("*/*.log"))


def listening(daemons):
    """The addresses of the daemons, and of whatever runs in this folder."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
            if process.pid in daemons or Path(process.cwd()) == Path.cwd():
                sockets = process.net_connections()
                found += [each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN]
    return found


def cancelled_jobs_are_replaced():
    with running("replaced") as run:
        wait_until(lambda: workers_started("replaced") >= 2, "two jobs have workers", run)
        addresses = listening([int(pid) for pid in sys.argv[1:]])
        assert len(addresses) >= 10, addresses  # two of SLURM, two of the scheduler, three a job
        assert set(addresses) == {"127.0.0.1"}, addresses
        first = jobs()
        assert 2 <= len(first) <= 16, first
        wait_until(lambda: list(Path("replaced.zarr/status").glob("c/*")), "a chunk is stored", run)
        subprocess.run(["scancel", *first], check=True, timeout=30)
        wait_until(lambda: set(jobs("--states=RUNNING")) - set(first), "a new job runs", run)
        finish(run, 0)
    assert not list(Path("replaced").glob("*/tls*")), "the certificate was left behind"
    subprocess.run([*RUN, "--store", "local.zarr"], check=True, capture_output=True, timeout=120)
    summary = haunch.status("replaced.zarr")
    assert summary.counts["ok"] == summary.cases, summary
    xr.testing.assert_equal(haunch.open_results("replaced.zarr"), haunch.open_results("local.zarr"))


def ctrl_c_cancels_running_and_queued_jobs():
    with running("interrupted", cores=2) as run:
        wait_until(lambda: workers_started("interrupted") >= 2, "a job has both workers", run)
        wait_until(lambda: jobs("--states=PENDING"), "a job is queued", run)
        run.send_signal(signal.SIGINT)
        finish(run, 130)


def workers_of_a_killed_run_end():
    with running("killed", jobs=1) as run:
        wait_until(lambda: workers_started("killed"), "a job has a worker", run)
        run.kill()


def a_rejected_job_is_explained():
    with running("rejected", queue='"nowhere"') as run:
        (message,) = finish(run, 2).splitlines()
    assert "invalid partition" in message, message


if __name__ == "__main__":
    Path("solver.py").write_text(SOLVER)
    Path("study.toml").write_text(STUDY)
    for check in (
        cancelled_jobs_are_replaced,
        ctrl_c_cancels_running_and_queued_jobs,
        workers_of_a_killed_run_end,
        a_rejected_job_is_explained,
    ):
        started = time.monotonic()
        try:
            check()
        except Exception:
            for log in Path().glob("*/*/*.log"):
                print(f"==> {log}", *log.read_text().splitlines()[-5:], sep="\n", file=sys.stderr)
            raise
        print(f"ok: {check.__name__.replace('_', ' ')} ({time.monotonic() - started:.0f} s)")
