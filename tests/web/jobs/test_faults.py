"""Jobs on a real server whose disk or working directory is not as it should be."""

import os
import resource
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import requests
from support.job_client import SHORT, JobClient
from support.serving import eventually, served

pytestmark = pytest.mark.slow


def jobs(address):
    return requests.get(f"{address}/healthz", timeout=60).json().get("jobs")


def test_two_processes_share_jobs_without_a_cache_folder_and_ignore_stray_modules(tmp_path):
    (tmp_path / "taken").touch()  # no folder can be made under a file, even by root
    (tmp_path / "numpy.py").write_text("raise SystemExit")
    command = sys.executable, "-P", "-m", "epilever", "serve"
    settings = {"EPILEVER_CACHE_DIR": str(tmp_path / "taken"), "EPILEVER_PROCESSES": "2"}
    with served(command, tmp_path, **settings) as (address, process):
        client = JobClient(address)
        assert "figures" in client.until(client.start("sensitivity", SHORT), "result")

        def stores():
            with ThreadPoolExecutor(8) as pool:  # at once, so that both processes get some
                list(pool.map(jobs, [address] * 16))
            webs = psutil.Process(process.pid).children()
            found = [{f.path for f in w.open_files() if f.path.endswith("cache.db")} for w in webs]
            return len(found) == 2 and all(found) and found

        one, two = eventually(stores)
        assert one == two


def test_a_damaged_store_is_replaced_and_a_full_disk_is_reported(tmp_path):
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs" / "cache.db").write_bytes(b"not a database" * 500)
    (tmp_path / "kernels").symlink_to(f"{os.environ['EPILEVER_CACHE_DIR']}/kernels")
    with served(EPILEVER_CACHE_DIR=str(tmp_path), EPILEVER_PROCESSES="1") as (address, process):
        client = JobClient(address)
        eventually(lambda: jobs(address) == "ok")
        (web,) = psutil.Process(process.pid).children()
        usual = web.rlimit(resource.RLIMIT_FSIZE)
        web.rlimit(resource.RLIMIT_FSIZE, (0, usual[1]))  # every write now fails
        assert jobs(address) == "down"
        assert "cannot write" in client.start("sensitivity", SHORT)["result"]["error"]
        web.rlimit(resource.RLIMIT_FSIZE, usual)
        assert "figures" in client.until(client.start("sensitivity", SHORT), "result")
