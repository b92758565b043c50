"""The project's checks and benchmarks. ``nox`` runs the checks, and ``nox -l`` lists everything."""

import ast
import os
import shutil
from pathlib import Path

import nox

nox.needs_version = ">=2025.2.9"
nox.options.default_venv_backend = "uv|virtualenv"
nox.options.error_on_missing_interpreters = True
nox.options.sessions = ["lint", "typing", "tests", "bounds", "coverage", "docs"]

# Without bytecode, every process that a test starts would compile numba's source again.
os.environ.setdefault("UV_COMPILE_BYTECODE", "1")

ROOT = Path(__file__).parent.resolve()
PROJECT = nox.project.load_toml("pyproject.toml")
OLDEST, *_, NEWEST = nox.project.python_versions(PROJECT)

BENCHMARKS = {
    "headline": "headline",
    "crossovers": "ga.crossovers",
    "crossovers_readings": "ga.readings",
    "crossovers_landscapes": "ga.landscapes",
    "paper": "logos.paper",
    "stretch": "logos.stretch",
    "tracing": "logos.tracing",
    "stdm": "logos.stdm",
    "carriers": "logos.carriers",
    "anchors": "logos.anchors",
    "qim": "logos.qim",
    "verification": "logos.verification",
    "other_logos": "logos.other_logos",
    "messages": "messages.robustness",
    "messages_limits": "messages.limits",
    "messages_smallest": "messages.smallest",
    "messages_covers": "messages.covers",
    "messages_false": "messages.false_alarms",
    "messages_real": "messages.real",
    "messages_stages": "messages.stages",
    "messages_findings": "messages.findings",
    "files": "files.decoders",
    "overview": "logos.overview",
    "speed": "speed.targets",
    "startup": "speed.startup",
    "folder": "speed.folder",
    "ga_speed": "ga.speed",
    "metrics_speed": "speed.metrics",
    "anchors_speed": "speed.anchors",
}
# Their own requirements would bring PyTorch and a second OpenCV, and neither is used.
PEERS = ("blind-watermark==0.4.4", "invisible-watermark==0.2.0")


def install(session, *groups, extras="all", options=()):
    """Install the project with its extras, and these dependency groups."""
    session.install(
        *options, "-e", f".[{extras}]", *nox.project.dependency_groups(PROJECT, *groups)
    )


def pytest(session, *arguments, **environment):
    """Run the tests on every core. Arguments after ``--`` go to pytest."""
    environment["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads would spin on the other cores
    session.run("pytest", "-q", "-n", "auto", *arguments, *session.posargs, env=environment)


@nox.session
def lint(session):
    """Check the style of all code, and that imports point down the layers."""
    session.install(*nox.project.dependency_groups(PROJECT, "lint"))
    session.run("ruff", "check")
    session.run("ruff", "format", "--check")
    session.run("lint-imports")


@nox.session
def typing(session):
    """Run strict mypy on the source."""
    install(session, "typing")
    session.run("mypy")


@nox.session
def tests(session):
    """Run the tests, and every example in the docs."""
    install(session, "test")
    pytest(session)


@nox.session
def bounds(session):
    """Run the tests of the kernels with numba's bounds checks on."""
    install(session, "test")
    without_kernels = [
        "cli",
        "data",
        "io",
        "evaluation",
        "plot",
        "test_examples.py",
        "test_hosts.py",
    ]
    pytest(session, *(f"--ignore=tests/{name}" for name in without_kernels), NUMBA_BOUNDSCHECK="1")


@nox.session
def coverage(session):
    """Measure branch coverage with the JIT off, so that kernels count."""
    install(session, "test")
    pytest(session, "--cov", "-m", "not compiled", NUMBA_DISABLE_JIT="1")


@nox.session
def docs(session):
    """Build the manual into build/docs."""
    install(session, "docs")
    # The gallery needs the kernels that the tests have compiled already.
    session.env["NUMBA_CACHE_DIR"] = str(ROOT / ".numba_cache" / "plain")
    options = "-q", "-E", "-n", "-W", "--keep-going", "--jobs=auto"
    session.run("sphinx-build", *options, "docs", "build/docs")


@nox.session(python=[OLDEST, NEWEST])
def pythons(session):
    """Run the tests on the oldest and the newest supported Python."""
    install(session, "test")
    pytest(session)


@nox.session(python=OLDEST, venv_backend="uv")
def lowest(session):
    """Run the tests with the lowest declared version of each dependency."""
    # The plug-in for HEIC would raise the lowest Pillow.
    install(session, "test", extras="codecs,plot", options=["--resolution=lowest-direct"])
    pytest(session)


@nox.session
@nox.parametrize("source", ["wheel", "sdist", "git"], ids=["wheel", "sdist", "git"])
def package(session, source):
    """Install into a fresh environment, and run the demo outside the checkout."""
    folder = Path(session.create_tmp()).resolve() / "work"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    if source == "git":
        session.install(f"hadawm @ git+{ROOT.as_uri()}")
    else:
        session.install("build")
        session.run("python", "-m", "build", "--outdir", folder, silent=True)
        session.install(*map(str, folder.glob("*.whl" if source == "wheel" else "*.tar.gz")))
    with session.chdir(folder):
        session.run("hadawm", "demo")


@nox.session
def publish(session):
    """Put the benchmarks' results into the manual, with where they came from."""
    install(session)
    session.run("python", "-m", "benchmarks.publish", *session.posargs)


def add_benchmark(name, module):
    """Register ``nox -s name``. Arguments after ``--`` go to the benchmark."""

    def benchmark(session):
        if name.startswith("crossovers"):  # These need no peers, and so start in seconds.
            install(session)
        else:
            install(session, "bench")
            session.install("--no-deps", *PEERS)
        # Some machines set these to hold NumPy to an older, slower BLAS kernel.
        best_blas = {"OPENBLAS_CORETYPE": None, "OPENBLAS_L2_SIZE": None}
        session.run("python", "-m", f"benchmarks.{module}", *session.posargs, env=best_blas)

    source = ROOT / "benchmarks" / f"{module.replace('.', '/')}.py"
    benchmark.__doc__ = ast.get_docstring(ast.parse(source.read_text("utf-8")))
    nox.session(name=name)(benchmark)


for entry in BENCHMARKS.items():
    add_benchmark(*entry)
