"""Stores in S3, against a moto server on loopback."""

import json
import os
import socket
import subprocess
import sys
import uuid

import boto3
import pytest
import xarray as xr

import daemons
import haunch
from haunch.errors import RunError
from haunch.store import buckets, leases
from haunch.store.location import find_place
from samples import calls_in, function_study, small_study


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def endpoint():
    port = free_port()
    arguments = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
    with subprocess.Popen(
        arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as server:

        def listens():
            assert server.poll() is None
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        try:
            daemons.wait_until(listens)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.fixture
def url(endpoint, monkeypatch):
    monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
    bucket = uuid.uuid4().hex
    boto3.client("s3", endpoint_url=endpoint).create_bucket(Bucket=bucket)
    return f"s3://{bucket}/studies/small.zarr"


def test_run_extend_repair_query_and_fit(url, client, run, command, capsys):
    study = small_study(
        outputs=["mu0"], fit={"mu": {"target": "mu0", "formula": "a * taper_ratio**b"}}
    )
    haunch.run(study, url, client=client, chunk_size=4)
    assert "cannot reach" not in capsys.readouterr().err
    study["sweep"]["taper_ratio"] = [1, 1.5, 2, 3]
    extended = haunch.run(study, url, client=client, chunk_size=8)
    xr.testing.assert_identical(extended, run(study))

    find_place(url).delete("mu0/c/1/0")
    assert haunch.verify(url).faults == (("mu0/c/1/0", "missing"),)
    with pytest.raises(haunch.InputError, match="damaged"):
        haunch.query(url)
    xr.testing.assert_identical(haunch.run(study, url, client=client), extended)

    assert len(haunch.query(url, where="taper_ratio == 1.5")) == 4
    (fit,) = json.loads(command("fit", url, "--json").stdout)
    assert fit["coefficients"] == haunch.fit(extended)[0].coefficients
    assert not {".lock", ".next"} & set(find_place(url).names_in())


def test_a_killed_run_resumes_and_a_live_one_is_refused(url, client, tmp_path):
    log = tmp_path / "log"
    (tmp_path / "s.toml").write_text(
        f"model = {json.dumps(function_study('product')['model'])}\n"
        f"parameters = {{ log = '{log}', pause = '=4 * (x == 7)' }}\nsweep.x = {list(range(8))}"
    )
    arguments = [sys.executable, "-m", "haunch", "run", "s.toml", "--store", url, "--workers", "1"]
    with subprocess.Popen(arguments, cwd=tmp_path) as process:
        try:
            daemons.wait_until(lambda: (7, 1) in calls_in(log))
            with pytest.raises(haunch.InputError, match="another run"):
                haunch.run(tmp_path / "s.toml", url, client=client)
        finally:
            process.kill()
    stored = haunch.query(url, where="status == 'ok'").x.tolist()
    log.unlink()
    results = haunch.run(tmp_path / "s.toml", url, client=client)
    assert (results.total == results.x + 1).all()
    assert stored
    assert sorted([*stored, *(x for x, _ in calls_in(log))]) == list(range(8))


def test_a_silent_claim_from_another_machine_is_taken_over(url, monkeypatch):
    monkeypatch.setattr(leases, "_SILENT_SECONDS", 0.3)
    monkeypatch.setattr(leases, "_RENEW_SECONDS", 100)
    place = find_place(url)
    with place.claimed() as asleep:
        with place.claimed() as awake:
            with pytest.raises(RunError, match="another run took over"):
                asleep()
            awake()
        assert place.get(".lock") is None


def test_mistakes_get_one_message(url, client, monkeypatch):
    with pytest.raises(haunch.InputError, match="no Haunch store"):
        haunch.status(url)
    with pytest.raises(haunch.InputError, match=r"NoSuchBucket.*bucket's name"):
        haunch.run(small_study(), "s3://no-such-bucket/a.zarr", client=client)
    find_place(url).put("thesis.tex", b"work")
    with pytest.raises(haunch.InputError, match="not a Haunch store"):
        haunch.run(small_study(), url, client=client, overwrite=True)
    with monkeypatch.context() as patch:
        patch.delitem(os.environ, "AWS_SECRET_ACCESS_KEY")
        with pytest.raises(haunch.InputError, match="credentials"):
            haunch.status(url)
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setattr(buckets._CONFIG, "retries", {"total_max_attempts": 1})
    with pytest.raises(haunch.InputError, match=r"Could not connect.*AWS_ENDPOINT_URL"):
        haunch.status(url)
