"""Jobs without Redis, however the server was started and whatever befalls it."""

import os
import resource
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import diskcache
import psutil
import pytest
import requests
from support.job_client import SHORT, JobClient, checkout_with_probe, is_running
from support.serving import eventually, free_port, page_body, running, served, served_by_gunicorn

from epilever.web.jobs.record import DEAD_AFTER_SECONDS

pytestmark = pytest.mark.slow

#: What a busy machine may add to a time that the manual promises.
SLACK_SECONDS = 5


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return checkout_with_probe(tmp_path_factory.mktemp("pool"))


@pytest.fixture
def cache_folder(tmp_path):
    """An empty one, but for the compiled stepper."""
    (tmp_path / "kernels").symlink_to(f"{os.environ['EPILEVER_CACHE_DIR']}/kernels")
    return tmp_path


def serve(checkout, **settings):
    return served([sys.executable, "app.py"], cwd=checkout, **settings)


def reach_every_process(client, master, count):
    """Polls until each of gunicorn's workers has answered, which it shows by opening the store."""

    def all_have_answered():
        with ThreadPoolExecutor(8) as threads:
            list(threads.map(client.poll, [{"job": "0" * 64}] * 16))
        workers = psutil.Process(master.pid).children()
        open_paths = [file.path for worker in workers for file in worker.open_files()]
        return sum(path.endswith("cache.db") for path in open_paths) == count

    eventually(all_have_answered)


def run_eight_at_once(client):
    def run(note):
        return client.until(client.probe("quick", note), "result")

    with ThreadPoolExecutor(8) as threads:
        results = list(threads.map(run, "abcdefgh"))
    assert [result.get("note", result) for result in results] == list("abcdefgh")
    return {result["pid"] for result in results}


@pytest.mark.parametrize("options", [[], ["--preload"]], ids=["each loads", "preloaded"])
@pytest.mark.parametrize("workers", [2, 3])
def test_gunicorns_workers_share_their_jobs_and_one_pool(checkout, workers, options):
    with served_by_gunicorn("-w", workers, *options, cwd=checkout, EPILEVER_JOBS="1") as server:
        address, master = server
        client = JobClient(address)
        reach_every_process(client, master, workers)
        assert len(run_eight_at_once(client)) == 1


def test_they_do_so_without_a_cache_folder(checkout, tmp_path):
    (tmp_path / "taken").touch()  # no folder can be made under a file, even by root
    settings = {"EPILEVER_CACHE_DIR": str(tmp_path / "taken"), "TMPDIR": str(tmp_path)}
    with served_by_gunicorn("-w", 2, cwd=checkout, EPILEVER_JOBS="1", **settings) as server:
        address, master = server
        client = JobClient(address)
        reach_every_process(client, master, 2)
        assert len(run_eight_at_once(client)) == 1


def test_waitress_runs_jobs_without_running_its_script_again_or_stray_modules(tmp_path):
    port = free_port()
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "unguarded.py").write_text(
        "import waitress\nfrom epilever.web.factory import create_app\n"
        f"waitress.serve(create_app().server, host='127.0.0.1', port={port})"
    )
    for module in ("numpy", "pickle", "signal"):
        (tmp_path / f"{module}.py").write_text("raise SystemExit")
    with running(sys.executable, "site/unguarded.py", cwd=tmp_path):
        client = JobClient(f"http://127.0.0.1:{port}")
        job = eventually(lambda: client.start("sensitivity", SHORT))
        assert "matters most" in client.until(job, "result")["texts"]["global-finding"]


def test_two_servers_with_one_cache_folder_keep_their_own_jobs(checkout):
    settings = {"EPILEVER_JOBS": "1", "EPILEVER_PROCESSES": "1"}
    with serve(checkout, **settings) as (staying_address, _):
        staying = JobClient(staying_address)
        with serve(checkout, **settings) as (leaving_address, _):
            leaving = JobClient(leaving_address)
            ended_process = leaving.process_of(leaving.probe("deaf"))
            job = staying.probe("endless")
            process = staying.process_of(job)
        eventually(lambda: not is_running(ended_process), SLACK_SECONDS)
        assert is_running(process)
        assert staying.poll(job)["share"] == 0.5


def test_when_the_pools_holder_dies_its_job_fails_and_another_process_takes_over(checkout):
    with serve(checkout, EPILEVER_PROCESSES="2", EPILEVER_JOBS="1") as (address, _):
        client = JobClient(address)
        job = client.probe("endless")
        process = client.process_of(job)
        waiting = client.probe("quick", note="waited")
        process.parent().kill()
        killed_at = time.monotonic()
        eventually(lambda: not is_running(process), SLACK_SECONDS)
        assert "has stopped" in client.until(job, "result")["error"]
        assert time.monotonic() - killed_at < DEAD_AFTER_SECONDS + SLACK_SECONDS
        assert client.until(waiting, "result")["note"] == "waited"


def test_a_page_warms_a_process_whose_death_spares_other_jobs(checkout, cache_folder):
    settings = {"EPILEVER_JOBS": "2", "EPILEVER_CACHE_DIR": str(cache_folder)}
    with serve(checkout, **settings) as (address, master):

        def low_priority_processes():
            descendants = psutil.Process(master.pid).children(recursive=True)
            return [process for process in descendants if process.nice() > os.nice(0)]

        requests.post(f"{address}/_dash-update-component", json=page_body("/fit/sir"), timeout=60)
        (warm_process,) = eventually(low_priority_processes)
        client = JobClient(address)
        killed = client.probe("endless")
        assert client.process_of(killed) == warm_process
        spared = client.probe("endless")
        client.until(spared, "share")
        warm_process.kill()
        assert "lack of memory" in client.until(killed, "result")["error"]
        assert client.poll(spared)["share"] == 0.5

        client.cancel(spared)
        store = diskcache.Cache(cache_folder / "jobs")
        job_parts = ("-lease", "-order", "-state", "-preview")
        eventually(lambda: not any(key.endswith(job_parts) for key in store), SLACK_SECONDS)


def test_a_damaged_store_is_replaced_and_a_full_disk_is_reported(cache_folder):
    (cache_folder / "jobs").mkdir()
    (cache_folder / "jobs" / "cache.db").write_bytes(b"not a database" * 500)
    with served(EPILEVER_CACHE_DIR=str(cache_folder), EPILEVER_PROCESSES="1") as (address, master):
        client = JobClient(address)
        eventually(lambda: client.availability() == "ok")
        (web_process,) = psutil.Process(master.pid).children()
        soft_limit, hard_limit = web_process.rlimit(resource.RLIMIT_FSIZE)
        web_process.rlimit(resource.RLIMIT_FSIZE, (0, hard_limit))  # every write now fails
        assert client.availability() == "down"
        assert "cannot write" in client.start("sensitivity", SHORT)["result"]["error"]
        web_process.rlimit(resource.RLIMIT_FSIZE, (soft_limit, hard_limit))
        assert "figures" in client.until(client.start("sensitivity", SHORT), "result")


@pytest.mark.parametrize("delay", [0, 0.02, 0.1, 0.5])
def test_a_server_that_is_stopped_while_its_pool_starts_leaves_no_process_and_no_traceback(delay):
    with served() as (address, server):  # which fails on a traceback in the log
        JobClient(address).start("sensitivity", SHORT)
        time.sleep(delay)
        descendants = psutil.Process(server.pid).children(recursive=True)
    eventually(lambda: not any(map(is_running, descendants)))
