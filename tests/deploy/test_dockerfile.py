"""No Docker engine is needed: the file is linted, and its steps are replayed under a folder."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import requests
from support.job_client import SHORT, JobClient
from support.serving import eventually, free_port, running

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(sys.platform != "linux", reason="hadolint is installed on Linux only")
def test_hadolint_finds_nothing():
    subprocess.run([Path(sys.executable).with_name("hadolint"), ROOT / "Dockerfile"], check=True)


def replay(root, port):
    """Builds under `root`, on Debian's Python, and returns the image's settings."""
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", "").replace("8050", str(port))
    text = re.sub(r"/(opt|usr/src|tmp|srv)/epilever", rf"{root}\g<0>", text)
    ignored = [line.removeprefix("**/") for line in (ROOT / ".dockerignore").read_text().split()]
    image = {"ENV": {"PATH": "/usr/bin:/bin"}}
    for verb, rest in re.findall(r"^([A-Z]+) (.*)", text, re.M):
        if verb == "RUN":
            subprocess.run(rest, shell=True, check=True, env=os.environ | image["ENV"], umask=0o022)
        elif verb == "COPY" and rest.startswith("--from"):
            shutil.rmtree(root / "usr")  # only what is copied survives the first stage
        elif verb == "COPY":
            source, target = rest.split()
            Path(target).mkdir(parents=True, exist_ok=True)
            if source == ".":
                shutil.copytree(
                    ROOT, target, ignore=shutil.ignore_patterns(*ignored), dirs_exist_ok=True
                )
            else:
                shutil.copy(ROOT / source, target)
        elif verb == "ENV":
            name, value = rest.split("=")
            image["ENV"][name] = value.replace("$PATH", image["ENV"]["PATH"])
        elif verb in ("CMD", "HEALTHCHECK"):
            image[verb] = json.loads(rest[rest.index("[") :])
        else:
            image[verb] = rest
    return image


@pytest.mark.skipif(
    not os.environ.get("CI") or os.geteuid() != 0,
    reason="It needs root, and installs everything again",
)
def test_the_images_steps_serve_as_a_user_who_can_write_only_to_tmp():
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        root.chmod(0o755)
        (root / "tmp").mkdir()
        (root / "tmp").chmod(0o1777)
        port = free_port()
        image = replay(root, port)
        user, group = map(int, image["USER"].split(":"))
        environment = image["ENV"] | {"TMPDIR": str(root / "tmp"), "EPILEVER_URL_PREFIX": "/epi/"}
        options = {"user": user, "group": group, "extra_groups": [], "env": environment, "cwd": "/"}
        command = [part.replace("0.0.0.0", "127.0.0.1") for part in image["CMD"]]
        address = f"http://127.0.0.1:{port}/epi"
        assert subprocess.run(image["HEALTHCHECK"], **options).returncode == 1
        with running(*command, **options):
            first = eventually(lambda: [requests.get(f"{address}/healthz", timeout=60)])[0]
            assert user != 0 and first.status_code == 503
            eventually(lambda: subprocess.run(image["HEALTHCHECK"], **options).returncode == 0)
            assert list((root / "tmp").rglob("stepper-*")), (
                "The stepper is compiled at the start, and kept."
            )
            client = JobClient(address)
            assert "figures" in client.until(client.start("sensitivity", SHORT), "result")
