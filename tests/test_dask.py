import os
import pathlib
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pyarrow.parquet
import pytest
from distributed import Client, LocalCluster

import bbbrem


@pytest.fixture
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


def spread(client, folder):
    os.mkdir(folder)
    settings = {"sqrt_s": 91.2, "histograms": ["photon_fraction:5:0:1"]}
    return bbbrem.dask.generate(client, folder + "/part-{task}.parquet", 2_000_001, tasks=4, seed=1, **settings)


def contents(folder):
    return {path.name: hash(path.read_bytes()) for path in pathlib.Path(folder).iterdir()}


def test_killing_a_worker_changes_no_byte(client):
    calm = spread(client, "calm")
    assert calm["sample"]["events"] == pyarrow.parquet.ParquetDataset("calm").read(["t"]).num_rows == 2_000_001
    assert len(calm["seeds"]) == len(set(contents("calm").values())) == 4

    workers = set(client.run(os.getpid).values())
    with ThreadPoolExecutor() as pool:
        result = pool.submit(spread, client, "rough")
        while len(list(pathlib.Path().glob("rough/.*.partial"))) < 2:
            assert not result.done()
            time.sleep(0.001)
        os.kill(min(workers), signal.SIGKILL)
        assert result.result() == calm
    assert contents("rough") == contents("calm")


def test_bad_input_is_refused_before_any_task():
    with pytest.raises(ValueError, match="own file"):
        bbbrem.dask.generate(None, "all.csv", 10, tasks=2, sqrt_s=91.2)
    with pytest.raises(ValueError, match="kappa"):
        bbbrem.dask.generate(None, "{task}.csv", 10, tasks=2, sqrt_s=91.2, kappa=2)


def test_retiring_a_worker_changes_no_byte(client):
    def one_task(folder):
        os.mkdir(folder)
        return bbbrem.dask.generate(client, folder + "/part-{task}.csv.gz", 5e5, tasks=1, seed=1, sqrt_s=91.2)

    calm = one_task("calm")
    with ThreadPoolExecutor() as pool:
        result = pool.submit(one_task, "rough")
        while sum(path.stat().st_size for path in pathlib.Path().glob("rough/.*.partial")) < 1e7:
            assert not result.done()
            time.sleep(0.01)
        # Its task goes on, and ends while the one that takes its place is still writing.
        client.retire_workers([worker for worker, tasks in client.processing().items() if tasks], close_workers=False)
        assert result.result() == calm
    assert contents("rough") == contents("calm")
