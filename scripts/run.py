"""Set up `.venv` in the checkout if need be, then run something in it. Needs only Python 3.11.

python3 scripts/run.py serve --open     or any other `epilever` command
python3 scripts/run.py test [PYTEST ARGUMENTS]
python3 scripts/run.py test-fast [PYTEST ARGUMENTS]
python3 scripts/run.py test-generated [TIMES]
python3 scripts/run.py lint
python3 scripts/run.py benchmark
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
#: A file stays in one process, because its tests may share a server. A process that replaced one
#: which had hung would be given the same test.
PARALLEL = ("--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--max-worker-restart=0")
#: What the tests run, and a file that shows each to be there.
DEBIAN_PACKAGES = {
    "chromium": "/usr/bin/chromium",
    "firefox-esr": "/usr/bin/firefox-esr",
    "nginx-light": "/usr/sbin/nginx",
    "redis-server": "/usr/bin/redis-server",
    "python3-venv": "/usr/share/python-wheels",
}


def call(*command: object, cwd: Path | str | None = ROOT) -> None:
    if status := subprocess.call(list(map(str, command)), cwd=cwd):
        raise SystemExit(status)


def install(requirements: str) -> None:
    """Install pinned requirements and the checkout itself, unless that has been done."""
    inputs = [ROOT / name for name in ("pyproject.toml", "requirements.txt", requirements)]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in inputs) + bytes(ROOT))
    done = VENV / f"installed-{digest.hexdigest()[:16]}"
    if done.exists():
        return
    print(f"Installing {requirements} into {VENV}. This happens once.", file=sys.stderr)
    if not any(VENV.glob("installed-*")):  # also after a first attempt that was interrupted
        call(sys.executable, "-m", "venv", VENV)
    call(PYTHON, "-m", "pip", "install", "--quiet", "-r", requirements, "-e", ".")
    done.touch()


def install_servers() -> None:
    """Where that needs no password. Elsewhere the tests that need one say that they are skipped."""
    missing = [package for package, path in DEBIAN_PACKAGES.items() if not Path(path).exists()]
    if missing and shutil.which("apt-get") and os.geteuid() == 0:
        call("apt-get", "update", "-qq")
        call("apt-get", "install", "-y", "-qq", *missing)


def install_node_modules() -> str | None:
    """The checks on JavaScript, and on accessibility. Returns npm's path, if there is one."""
    lock = (ROOT / "package-lock.json").read_bytes()
    done = ROOT / "node_modules" / f".installed-{hashlib.sha256(lock).hexdigest()[:16]}"
    if (npm := shutil.which("npm")) and not done.exists():
        call(npm, "ci", "--silent")
        done.touch()
    return npm


def lint() -> None:
    call(PYTHON, "-m", "ruff", "check", ".")
    call(PYTHON, "-m", "ruff", "format", "--check", ".")
    # mypy takes a package's name from its folder, and the checkout may be called anything.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "epilever").symlink_to(ROOT)
        settings = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        call(PYTHON, "-m", "mypy", *settings, "-p", "epilever", cwd=folder)
    call(PYTHON.with_name("lint-imports"), "--no-logo")
    if not (npm := install_node_modules()):
        raise SystemExit("Checking the JavaScript needs Node.js 20.19 or later, with npm.")
    call(npm, "run", "--silent", "lint")


def main(task: str = "--help", *arguments: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        raise SystemExit("EpiLever needs Python 3.11 or later.")
    if task == "test":
        install("tests/requirements.txt")
        install_servers()
        install_node_modules()
        call(PYTHON, "-m", "pytest", *PARALLEL, *arguments)
    elif task == "test-fast":
        install("tests/requirements.txt")
        call(PYTHON, "-m", "pytest", *PARALLEL, "-m", "not slow", *arguments)
    elif task == "test-generated":
        install("tests/requirements.txt")
        os.environ["EPILEVER_GENERATED"] = arguments[0] if arguments else "10"
        call(PYTHON, "-m", "pytest", "--numprocesses=auto", "--quiet", "tests/generated")
    elif task == "lint":
        install("tests/requirements.txt")
        lint()
    elif task == "benchmark":
        install("benchmarks/requirements.txt")
        install_servers()
        for name in arguments or (
            "engine",
            "peaks",
            "dashboard",
            "outbreak",
            "calibrating",
            "own_models",
            "sensitivity",
            "fitting",
            "optimising",
            "classroom",
        ):
            call(PYTHON, ROOT / "benchmarks" / f"{name}.py")
    else:
        install("requirements.txt")
        if os.name != "nt":  # become the command, so that signals reach it
            os.execv(PYTHON, [str(PYTHON), "-m", "epilever", task, *arguments])
        call(PYTHON, "-m", "epilever", task, *arguments, cwd=None)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        raise SystemExit(130) from None
