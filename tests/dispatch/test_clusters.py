"""Schedulers that run by themselves, and job queues. A real SLURM is in .ci/check-slurm."""

import json
import os
import shlex
import signal
import socket
import subprocess
import sys
import threading
import time

import dask
import pytest
import xarray as xr

import daemons
import haunch
from daemons import Certificates, wait_until
from haunch.dispatch import clusters
from haunch.dispatch.clusters import ClusterChoice, job_pool, queue_commands
from samples import small_study

posix = pytest.mark.skipif(os.name == "nt", reason="needs signals or a POSIX shell")


@pytest.fixture
def profile(tmp_path):
    def profile(**keys):
        lines = [f"{key} = {json.dumps(value, default=str)}" for key, value in keys.items()]
        (tmp_path / "profile.toml").write_text("\n".join(lines))
        return str(tmp_path / "profile.toml")

    return profile


@pytest.fixture(scope="module")
def heads(tmp_path_factory):
    """A plain scheduler and one with TLS, each with a worker."""
    folder = tmp_path_factory.mktemp("daemons")
    with (
        daemons.scheduler(folder) as plain,
        daemons.worker(plain),
        daemons.scheduler(folder, tls=Certificates.make(folder)) as secure,
        daemons.worker(secure),
    ):
        yield {"tcp": plain, "tls": secure}


def certificate_keys(own, ca=None):
    return {"ca_file": (ca or own).certificate, "certificate": own.certificate, "key": own.key}


@pytest.mark.parametrize("way", ["tcp", "tls profile", "tls configuration", "tls client"])
def test_a_separate_scheduler_gives_the_same_results(heads, profile, tmp_path, way):
    head, study = heads[way[:3]], small_study()

    def run(**options):
        return haunch.run(study, tmp_path / "store", progress=False, chunk_size=4, **options)

    if way == "tcp":
        stored = run(cluster=head.address)
    elif way == "tls profile":
        paths = {"scheduler_file": head.file, **certificate_keys(head.tls)}
        relative = {key: os.path.relpath(path, tmp_path) for key, path in paths.items()}
        stored = run(cluster=profile(kind="scheduler", **relative))
    elif way == "tls configuration":
        pem, key = str(head.tls.certificate), str(head.tls.key)
        settings = {"ca-file": pem, "client.cert": pem, "client.key": key}
        with dask.config.set({f"distributed.comm.tls.{k}": v for k, v in settings.items()}):
            stored = run(cluster=head.address)
    else:
        with daemons.client_of(head) as client:
            stored = run(client=client)
    axes = {name: stored[name] for name in stored.dims}
    solved = haunch.solve("portal", **study["parameters"], **axes)
    xr.testing.assert_equal(stored, solved.transpose(*stored.status.dims))


@pytest.mark.parametrize("foreign", ["CA", "certificate"])
def test_a_foreign_certificate_is_refused_quietly(heads, profile, tmp_path, caplog, foreign):
    head, other = heads["tls"], Certificates.make(tmp_path)
    keys = certificate_keys(*((head.tls, other) if foreign == "CA" else (other, head.tls)))
    choice = ClusterChoice(profile(kind="scheduler", address=head.address, **keys), None)
    with pytest.raises(haunch.InputError, match=r"no TLS connection.*signed by that CA"):
        choice.check_reachable()
    assert not caplog.records


def test_the_wrong_protocol_is_pointed_out(heads, profile, monkeypatch, caplog):
    monkeypatch.setattr(clusters, "_CONNECT_SECONDS", 0.5)
    with pytest.raises(haunch.InputError, match="tls:// if it uses TLS"):
        ClusterChoice(heads["tls"].address.replace("tls", "tcp"), None).check_reachable()
    address, keys = heads["tcp"].address.replace("tcp", "tls"), certificate_keys(heads["tls"].tls)
    with pytest.raises(haunch.InputError, match=r"uses? TLS"):
        ClusterChoice(profile(kind="scheduler", address=address, **keys), None).check_reachable()
    assert not caplog.records


def test_unusable_certificates_are_refused_before_connecting(profile, tmp_path):
    own, other = Certificates.make(tmp_path / "a"), Certificates.make(tmp_path / "b")
    keys = {"kind": "scheduler", "address": "127.0.0.1:1", **certificate_keys(own)}
    assert ClusterChoice(profile(**keys), None).describe().endswith("tls://127.0.0.1:1")
    for change, message in [
        ({"key": "absent.pem"}, "key .*absent.pem cannot be read"),
        ({"key": other.key}, "cannot be used with the key"),
        ({"ca_file": own.key}, "holds no certificate"),
        ({"address": "tcp://127.0.0.1:1"}, "is not encrypted"),
    ]:
        with pytest.raises(haunch.InputError, match=message):
            ClusterChoice(profile(**keys | change), None)


def test_a_server_that_never_answers_is_given_up(monkeypatch):
    monkeypatch.setattr(clusters, "_CONNECT_SECONDS", 0.2)
    before = set(threading.enumerate())
    with socket.create_server(("127.0.0.1", 0)) as mute:
        choice = ClusterChoice(f"127.0.0.1:{mute.getsockname()[1]}", None)
        with pytest.raises(haunch.InputError, match="no answer in"):
            choice.check_reachable()
    assert "IO loop" not in {each.name for each in set(threading.enumerate()) - before}


LOSE_THE_SCHEDULER = """
import os, signal, sys, time
from haunch.dispatch.clusters import ClusterChoice
address, pid = sys.argv[1], int(sys.argv[2])
for stop in (signal.SIGSTOP, signal.SIGKILL):
    os.kill(pid, signal.SIGCONT)
    with ClusterChoice(address, None).connect(1) as connection:
        os.kill(pid, stop)
        future = connection.client.submit(abs, 1)
        time.sleep(0.3)
    print(connection.client.status)
"""


@posix
def test_closing_is_quiet_when_the_scheduler_is_frozen_or_dead(tmp_path):
    with daemons.scheduler(tmp_path) as head:
        command = [sys.executable, "-c", LOSE_THE_SCHEDULER, head.address, str(head.process.pid)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=90)
    assert (done.returncode, done.stdout, done.stderr) == (0, "closed\nclosed\n", "")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cores": 2}, "kind is missing"),
        ({"kind": "slurn"}, 'Did you mean "slurm"'),
        ({"kind": "slurm", "waltime": "01:00:00"}, 'Did you mean "walltime"'),
        ({"kind": "slurm", "walltime": "90"}, "walltime cannot be .* hours, minutes and seconds"),
        ({"kind": "slurm", "cores": 0}, "cores cannot be 0"),
        ({"kind": "slurm", "memory": "lots"}, "memory cannot be"),
        ({"kind": "slurm", "memory": "1 GB", "cores": 4}, "500 MB a core"),
        ({"kind": "pbs", "queue": "a\nb"}, "queue cannot be"),
        ({"kind": "pbs", "directives": ["#PBS -V"]}, "directives cannot be"),
        ({"kind": "pbs", "wait_minutes": 0}, "wait_minutes cannot be 0"),
        ({"kind": "local", "queue": "a"}, "queue: there is no such key"),
        ({"kind": "scheduler"}, "address is missing"),
        ({"kind": "scheduler", "scheduler_file": "absent"}, "absent cannot be used"),
        ({"kind": "scheduler", "scheduler_file": "profile.toml"}, "holds no address"),
        ({"kind": "scheduler", "address": "tls://127.0.0.1:1"}, "needs certificates"),
        ({"kind": "scheduler", "address": "http://127.0.0.1:1"}, "not a scheduler's address"),
        ({"kind": "scheduler", "address": "127.0.0.1:65536"}, "not a scheduler's address"),
    ],
)
def test_a_bad_profile_is_explained(profile, keys, message):
    with pytest.raises(haunch.InputError, match=f"profile.toml: .*{message}"):
        ClusterChoice(profile(**keys), None)


HEADERS = {
    "slurm": "-J haunch|-p short|-A steel|-n 1|--cpus-per-task=4|--mem=12G|-t 02:00:00",
    "pbs": "-N haunch|-q short|-A steel|-l select=1:ncpus=4:mem=12GB|-l walltime=02:00:00",
}


@pytest.mark.parametrize(("kind", "mark"), [("slurm", "#SBATCH"), ("pbs", "#PBS")])
def test_the_job_script(profile, tmp_path, kind, mark):
    keys = {"queue": "short", "account": "steel", "cores": 4, "memory": "12 GiB"}
    keys |= {"walltime": "02:00:00", "interface": "ib0", "python": "/my env/python"}
    keys |= {"prologue": ["module load x"], "directives": ["-m n"], "log_folder": "my logs"}
    title, *lines = ClusterChoice(profile(kind=kind, **keys), 11).describe().splitlines()
    assert f"up to 2 {kind.upper()} jobs of 4 workers" in title
    log = [f'-o "{tmp_path / "my logs/RUN/job1.log"}"', *["-j oe"] * (kind == "pbs")]
    header = [f"{mark} {each}" for each in (*HEADERS[kind].split("|"), *log, "-m n")]
    assert lines[: len(header) + 3] == ["#!/usr/bin/env bash", "", *header, "module load x"]
    assert any("OPENBLAS_NUM_THREADS=1" in line for line in lines)
    words = shlex.split(lines[-1])
    assert words[:2] == ["exec", os.path.normpath("/my env/python")]
    options = {"--nthreads": "1", "--nworkers": "4", "--memory-limit": "3.00GiB"}
    options |= {"--interface": "ib0", "--protocol": "tls", "--dashboard-address": "127.0.0.1:0"}
    options |= {"--tls-key": str(tmp_path / "my logs/RUN/tls/run.pem")}
    assert {name: words[words.index(name) + 1] for name in options} == options
    assert not (tmp_path / "my logs").exists()


@pytest.mark.parametrize(("kind", "submitter"), [("slurm", "sbatch"), ("pbs", "qsub")])
def test_a_shipped_profile_away_from_its_queue(monkeypatch, tmp_path, kind, submitter):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert "up to 16" in ClusterChoice(kind, None).describe()
    with pytest.raises(haunch.InputError, match=f"no {submitter} command"):
        haunch.run(small_study(), cluster=kind)
    assert not list(tmp_path.iterdir())


def test_choosing_a_queue_leaves_ctrl_c_alone(monkeypatch):
    for name in [name for name in sys.modules if name.startswith("dask_jobqueue")]:
        monkeypatch.delitem(sys.modules, name)
    handler = signal.getsignal(signal.SIGINT)
    ClusterChoice("slurm", None)
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.fixture
def queue(tmp_path, monkeypatch, profile):
    """Shell scripts stand in for a queue's commands. Job N is the file N in their folder."""
    folder = tmp_path / "queue"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def queue(kind="slurm", keys=None, **commands):
        submit = 'n=$(basename "$1" .sh); n=${n#job}; echo "$1" > $n; echo 7 days left; echo $n'
        listing = 'for n in [0-9]*; do echo "$n PENDING (Priority)"; done'
        usual = {"sbatch": submit, "squeue": listing, "scancel": 'rm -f "$@"'}
        for name, body in (usual | commands).items():
            (folder / name).write_text(f"#!/bin/sh\ncd '{folder}'\n{body}\n")
            (folder / name).chmod(0o755)
        path = profile(kind=kind, host="127.0.0.1", log_folder="logs", **keys or {})
        return ClusterChoice(path, None)

    queue.jobs = lambda: {path.name for path in folder.glob("[0-9]*")}
    queue.folder = folder
    return queue


@posix
def test_jobs_follow_the_tasks_and_are_all_cancelled(queue, tmp_path, monkeypatch):
    monkeypatch.setattr(job_pool, "_SURPLUS_SECONDS", 0)
    monkeypatch.setattr(job_pool, "_LOOK_SECONDS", 0.05)
    with queue(keys={"cores": 2, "jobs": 3}).connect(100) as connection:
        assert (queue.jobs(), connection.capacity, connection.patience) == ({"1"}, 6, 3600)
        (pem,) = tmp_path.glob("logs/*/*/run.pem")
        assert (pem.stat().st_mode | pem.parent.stat().st_mode) & 0o077 == 0
        assert connection.client.scheduler.address.startswith("tls://127.0.0.1:")
        assert " --host 127.0.0.1 " in pem.parent.with_name("job1.sh").read_text()
        futures = connection.client.map(time.sleep, range(20))
        wait_until(lambda: "3 jobs PENDING (Priority)" in connection.explain_absence())
        (queue.folder / "2").unlink()
        wait_until(lambda: queue.jobs() == {"1", "3", "4"})
        connection.client.cancel(futures)
        wait_until(lambda: queue.jobs() == {"1"})
    assert not queue.jobs()
    assert not pem.parent.exists()


@posix
def test_jobs_that_die_at_once_are_given_up_with_their_last_words(queue, monkeypatch):
    monkeypatch.setattr(job_pool, "_LONGEST_RETRY_SECONDS", 0)
    monkeypatch.setattr(job_pool, "_LONGEST_QUEUE_POLL_SECONDS", 0)
    monkeypatch.setattr(job_pool, "_LOOK_SECONDS", 0.05)
    sbatch = 'bash "$1" > "${1%.sh}.log" 2>&1; echo >> count; wc -l < count | tr -d " "'
    with queue(keys={"python": "/absent/python"}, sbatch=sbatch).connect(9) as connection:
        wait_until(connection.has_given_up)
        explanation = connection.explain_absence()
    assert "/absent/python: No such file" in explanation
    assert "job3.log" in explanation


@posix
@pytest.mark.parametrize(
    ("sbatch", "message"),
    [
        ("echo invalid account >&2; exit 1", "invalid account"),
        ("echo 12 nodes are down", "gave no job id"),
        ("exec sleep 60", "did not answer"),
    ],
)
def test_a_job_that_is_not_taken_is_explained(queue, monkeypatch, tmp_path, sbatch, message):
    if "sleep" in sbatch:
        monkeypatch.setattr(queue_commands, "_COMMAND_SECONDS", 0.2)
    with pytest.raises(haunch.InputError, match=message), queue(sbatch=sbatch).connect(1):
        pass
    assert not list(tmp_path.glob("logs/*/tls*"))


@posix
def test_jobs_that_cannot_be_cancelled_are_named(queue, caplog):
    caplog.set_level("WARNING")  # A local cluster silences every handler while it lasts.
    with queue(scancel="echo no controller >&2; exit 1").connect(1):
        pass
    assert caplog.messages == ["Some jobs could not be cancelled. Run: scancel 1"]


@posix
def test_reading_what_pbs_prints(queue, tmp_path):
    qstat = """
    echo 'Job id            Name    User  Time Use S Queue'
    echo '11.head-of-a-lon* haunch  ada   00:00:01 R workq   '
    echo '12.head           haunch  ada          0 C workq'
    echo 'qstat: Unknown Job Id 13.head' >&2; exit 153"""
    queue(qsub="echo 11.head-of-a-long-name", qstat=qstat, qdel="echo refused >&2; exit 1")
    pbs = queue_commands.Pbs()
    job = pbs.submit(tmp_path)
    assert pbs.states([job, "12.head", "13.head"]) == {"11.head-of-a-long-name": "in state R"}
    with pytest.raises(queue_commands.CommandError, match="refused"):
        pbs.cancel([job])
