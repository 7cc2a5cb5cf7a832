"""Time and memory from 1e6 to 1e7 cases, the engine's own cost, and a second worker's gain."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

import haunch
from haunch.dispatch.clusters import local_client
from haunch.dispatch.runner import Options, fill_store
from haunch.store.location import find_place
from haunch.store.stored import Stored
from haunch.store.survey import survey

HERE = Path(__file__).parent
ROUNDS = 3
PORTALS = """
model = "portal"
parameters.eccentricity_ratio = 0.2
[sweep]
taper_ratio = {{ start = 1, stop = 6, num = {tapers} }}
slenderness = {{ start = 20, stop = 119, step = 1 }}
stiffness_ratio = {{ start = 0.1, stop = 10, num = 250, spacing = "log" }}
shear = ["none", "engesser"]
"""


def portals(folder, cases):
    path = folder / f"{cases}.toml"
    path.write_text(PORTALS.format(tapers=cases // 50_000))
    return path


def watched(*arguments):
    """The seconds that a command takes, and the most memory that any of its processes holds."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "haunch", *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                peak = max(peak, *(each.memory_info().rss for each in family))
            time.sleep(0.1)
    assert process.returncode == 0
    return time.perf_counter() - started, peak / 1e6


def growth(folder):
    times = []
    for cases in (10**6, 10**7):
        store = folder / f"{cases}.zarr"
        seconds, memory = watched("run", portals(folder, cases), "--store", store, "--workers", 2)
        assert haunch.status(store).counts["ok"] == cases
        times.append(seconds)
        print(f"haunch run, {cases:,} portals: {seconds:.1f} s, {memory:.0f} MB a process")
    print(f"Time grows {times[1] / times[0]:.1f} times")
    where = "taper_ratio == 6 and slenderness == 50 and shear == 'none'"
    for name, *options in (
        ("status",),
        ("query", "--where", where),
        ("query", "--where", "beta > 1.5"),
        ("verify",),
    ):
        seconds, memory = watched(name, store, *options)
        print(f"haunch {' '.join([name, *options])}: {seconds:.1f} s, {memory:.0f} MB")


def timed(study, folder, client, **options):
    """The seconds of a whole run, and of those the model's own, which the receipts record."""
    with tempfile.TemporaryDirectory(dir=folder) as store:
        started = time.perf_counter()
        fill_store(study, find_place(store), client, Options(progress=False, **options))
        seconds = time.perf_counter() - started
        found = survey(Stored.find(store).chunks, None)
    assert (found.finished_cases, found.failed_cases) == (study.cases, 0)
    return seconds, found.seconds


def function_study(name, x, y, **keys):
    sweep = {"x": range(1, x + 1), "y": {"start": 0.1, "stop": 1, "num": y, "spacing": "log"}}
    model = f"{HERE}/scale_solvers.py:{name}"
    return haunch.Study(model=model, sweep=sweep, **keys)


@contextmanager
def started_cluster(workers, folder):
    with local_client(workers) as client:
        timed(haunch.Study.load(portals(folder, 10**5)), folder, client)
        yield client


def report(what, values, unit):
    print(f"{what}: {statistics.median(values):.3g}{unit} ({min(values):.3g} to {max(values):.3g})")


def overhead(folder):
    """On one worker, so that no cost hides behind another's work."""
    study = haunch.Study.load(portals(folder, 10**7))
    trivial = function_study("trivial", 10**4, 10**3, vectorised=True)
    with started_cluster(1, folder) as client:
        runs = [timed(study, folder, client) for _ in range(ROUNDS)]
        whole = [timed(trivial, folder, client)[0] for _ in range(ROUNDS)]
    report("1e7 portals, the model itself", [own / 10 for _, own in runs], " µs a case")
    report("1e7 portals, all else", [(total - own) / 10 for total, own in runs], " µs a case")
    report("1e7 of a trivial function, in all", [each / 10 for each in whole], " µs a case")


def speed_up(folder):
    study = function_study("arithmetic", 1000, 1000)
    ratios, bare, costs = [], [], []
    for _ in range(ROUNDS):
        with started_cluster(1, folder) as client:
            alone, own = timed(study, folder, client)
        with started_cluster(2, folder) as client:
            ratios.append(alone / timed(study, folder, client)[0])
        costs.append(own / study.cases * 1e6)
        bare.append(2 * bare_seconds(1) / bare_seconds(2))
    report("A scalar function", costs, " µs a case")
    report("Two workers against one", ratios, " times")
    report("Two bare processes against one, as this machine allows", bare, " times")


def bare_seconds(processes):
    loop = "from scale_solvers import arithmetic\nfor x in range(200_000): arithmetic(x / 200, 0.5)"
    started = time.perf_counter()
    command = [sys.executable, "-c", loop]
    for process in [subprocess.Popen(command, cwd=HERE) for _ in range(processes)]:
        process.wait()
    return time.perf_counter() - started


def task_cost(folder):
    """The client and the scheduler share this process, as they do under SLURM or PBS."""
    study, tasks = haunch.Study.load(portals(folder, 10**5)), 2000
    costs = []
    with started_cluster(2, folder) as client:
        for _ in range(ROUNDS):
            with tempfile.TemporaryDirectory(dir=folder) as store:
                options = Options(progress=False, chunk_size=study.cases // tasks)
                started = time.process_time()
                fill_store(study, find_place(store), client, options)
                costs.append((time.process_time() - started) / tasks * 1e3)
                assert Stored.find(store).chunks.layout.size == tasks
    report("Processor time of client and scheduler", costs, " ms a task")


def main():
    parts = {"growth": growth, "overhead": overhead, "speed-up": speed_up, "tasks": task_cost}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name in [only] if only else parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
