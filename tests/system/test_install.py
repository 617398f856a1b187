"""The package as someone gets it who has no checkout. Its dependencies are borrowed from ours."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


def pip(*arguments):
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *options], check=True)


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def run_installed(site, folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(params=["wheel", "git"])
def site(request, tmp_path):
    if request.param == "wheel":
        pip("wheel", CHECKOUT, "--wheel-dir", tmp_path)
        [source] = tmp_path.glob("leachtwin-*.whl")
    else:
        source = f"git+{CHECKOUT.as_uri()}"
    pip("install", source, "--target", tmp_path / "site")
    return tmp_path / "site"


def test_it_runs_with_its_files_and_never_writes_to_its_own_folder(site, tmp_path):
    before = files_in(site)
    home = tmp_path / "home"
    home.mkdir()
    command = site / "bin" / "leachtwin"
    assert str(site) in run_installed(site, home, "-c", "import twin; print(twin.__file__)")

    run_installed(site, home, command, "init")
    run_installed(site, home, command, "check", "plant.toml")
    assert "simulated" in run_installed(site, home, command, "demo", "--days", "0.1", "--port", "0")

    assert files_in(site) == before
    shipped = site / "twin" / "shipped"
    assert len(list(shipped.glob("dashboards/*.json"))) == 3
    assert list(site.glob("twin/web/**/uPlot*.js"))
    assert (site / "twin" / "py.typed").exists()


def test_help_imports_nothing_heavy(tmp_path):
    probe = "import sys, twin.cli.main as cli; cli.main(['--help']); print(*sys.modules)"
    loaded = set(run_installed(CHECKOUT, tmp_path, "-c", probe).split())
    assert "typer" in loaded
    assert not loaded & {"numba", "numpy", "scipy", "fastapi", "uvicorn", "pydantic", "matplotlib"}
