"""Sets up `.venv` in the checkout if need be, then runs something in it. Needs only Python 3.11.

python3 scripts/run.py serve --open     or any other `epilever` command
python3 scripts/run.py test [PYTEST ARGUMENTS]
python3 scripts/run.py test-fast [PYTEST ARGUMENTS]
python3 scripts/run.py test-generated [TIMES]
python3 scripts/run.py lint
python3 scripts/run.py benchmark [NAME]...
python3 scripts/run.py scores FOLDER [--write]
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
#: pytest's flags for several cores. A file stays in one process, because its tests may share a
#: server. No process is restarted, because its replacement would be given the test that had hung.
PARALLEL = ("--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--max-worker-restart=0")
#: The system packages that the tests need, each with a path that exists once it is installed.
DEBIAN_PACKAGES = {
    "chromium": "/usr/bin/chromium",
    "firefox-esr": "/usr/bin/firefox-esr",
    "nginx-light": "/usr/sbin/nginx",
    "redis-server": "/usr/bin/redis-server",
    "python3-venv": "/usr/share/python-wheels",
}
#: The files in `benchmarks/` that are run when none is named.
BENCHMARKS = (
    "engine",
    "peaks",
    "dashboard",
    "outbreak",
    "calibrating",
    "deciding",
    "own_models",
    "sensitivity",
    "fitting",
    "optimising",
    "classroom",
)
#: The status with which shells report a command that Ctrl+C stopped.
INTERRUPTED = 130


def call(*command: object, cwd: Path | str | None = ROOT) -> None:
    """Runs a command, and exits with its status if it fails."""
    status = subprocess.call([str(word) for word in command], cwd=cwd)
    if status != 0:
        raise SystemExit(status)


def short_digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def install(requirements: str) -> None:
    """Installs pinned requirements and the checkout itself, unless that has been done.

    An empty file marks that it has. Its name is a digest of the requirements and of the checkout's
    path, so changing either installs again.
    """
    files = [ROOT / name for name in ("pyproject.toml", "requirements.txt", requirements)]
    contents = b"".join(path.read_bytes() for path in files)
    marker = VENV / f"installed-{short_digest(contents + bytes(ROOT))}"
    if marker.exists():
        return
    print(f"Installing {requirements} into {VENV}. This happens once.", file=sys.stderr)
    if not any(VENV.glob("installed-*")):  # also after a first attempt that was interrupted
        call(sys.executable, "-m", "venv", VENV)
    call(PYTHON, "-m", "pip", "install", "--quiet", "-r", requirements, "-e", ".")
    marker.touch()


def install_system_packages() -> None:
    """Installs the missing system packages, if that needs no password.

    Otherwise the tests that need one of them say that they are skipped.
    """
    missing = [package for package, path in DEBIAN_PACKAGES.items() if not Path(path).exists()]
    if missing and shutil.which("apt-get") and os.geteuid() == 0:
        call("apt-get", "update", "-qq")
        call("apt-get", "install", "-y", "-qq", *missing)


def install_node_modules() -> str | None:
    """Installs the checks on JavaScript and on accessibility. Returns npm's path, or None."""
    lock = (ROOT / "package-lock.json").read_bytes()
    marker = ROOT / "node_modules" / f".installed-{short_digest(lock)}"
    npm = shutil.which("npm")
    if npm and not marker.exists():
        call(npm, "ci", "--silent")
        marker.touch()
    return npm


def lint() -> None:
    """Runs ruff, mypy, import-linter and the checks on JavaScript, until one of them fails."""
    call(PYTHON, "-m", "ruff", "check", ".")
    call(PYTHON, "-m", "ruff", "format", "--check", ".")
    # mypy takes a package's name from its folder, and the checkout may be called anything.
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "epilever").symlink_to(ROOT)
        settings = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        call(PYTHON, "-m", "mypy", *settings, "-p", "epilever", cwd=folder)
    call(PYTHON.with_name("lint-imports"), "--no-logo")
    npm = install_node_modules()
    if not npm:
        raise SystemExit("Checking the JavaScript needs Node.js 20.19 or later, with npm.")
    call(npm, "run", "--silent", "lint")


def main(task: str = "--help", *arguments: str) -> None:
    """Runs one of the tasks listed at the top of this file, or else an `epilever` command."""
    if sys.version_info < (3, 11):  # noqa: UP036
        raise SystemExit("EpiLever needs Python 3.11 or later.")
    if task == "test":
        install("tests/requirements.txt")
        install_system_packages()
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
        install_system_packages()
        for name in arguments or BENCHMARKS:
            call(PYTHON, ROOT / "benchmarks" / f"{name}.py")
    elif task == "scores":
        install("requirements.txt")
        call(PYTHON, ROOT / "benchmarks" / "forecast_scores.py", *arguments, cwd=None)
    else:
        install("requirements.txt")
        if os.name != "nt":  # become the command, so that signals reach it
            os.execv(PYTHON, [str(PYTHON), "-m", "epilever", task, *arguments])
        call(PYTHON, "-m", "epilever", task, *arguments, cwd=None)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
