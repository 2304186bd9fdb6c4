"""The main job from an installed package, away from the checkout."""

import ast
import json
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from builds import PAIR, write

ROOT = Path(__file__).parents[1]
LAYERS = ["design", "hdl", "sim", "boards", "cli"]


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_runs_the_main_job(source, tmp_path):
    copy = tmp_path / "checkout"
    for name in LAYERS:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    files = {path.relative_to(copy) for name in LAYERS for path in (copy / name).rglob("*") if path.is_file()}
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, cwd=copy)
        (package,) = tmp_path.glob("*.whl")
    else:
        for words in ("init", "add .", "-c user.name=test -c user.email=test@example.org commit -m all"):
            run("git", *words.split(), cwd=copy)
        package = f"git+{copy.as_uri()}"

    # The new environment borrows the dependencies, but a plain path leaves out the editable install's hook.
    venv.create(tmp_path / "env", symlinks=True)
    python, (packages,) = tmp_path / "env" / "bin" / "python", (tmp_path / "env").glob("lib/*/site-packages")
    write(packages / "borrowed.pth", "\n".join(site.getsitepackages()))
    alone = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    run(python, "-m", "pip", "install", *alone, package, cwd=tmp_path)
    shutil.rmtree(copy)
    assert {path.name for path in packages.iterdir() if path.is_dir() and "-" not in path.name} == {"allpass"}
    assert [name for name in files if not (packages / "allpass" / name).exists()] == []

    work = tmp_path / "my work"
    work.mkdir()
    write(work / "design.py", "raise SystemExit('a file of the user')")
    write(work / "in.csv", "1000\n0\n0\n")
    assert str(packages) in run(python, "-c", "import allpass.hdl as h; print(h.__file__)", cwd=work)
    allpass, target = python.with_name("allpass"), ["--target", "ecp5-25k"] * (source == "wheel")
    spec = write(work / "spec.toml", PAIR + "[hardware]\ndata_bits = 12\n")
    result = json.loads(run(allpass, "build", spec, "-o", "out", *target, "--json", cwd=work))
    assert result["verification"]["passed"] and (not target or result["synthesis"]["fmax_mhz"] > 0)
    assert "3 samples" in run(allpass, "run", "out", "in.csv", "out.csv", cwd=work)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_only_up_the_layers(layer):
    banned = {
        *LAYERS[LAYERS.index(layer) + 1 :],
        *{"design": ["amaranth"], "sim": ["hdl", "amaranth"]}.get(layer, []),
    }
    for path in (ROOT / layer).rglob("*.py"):
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level in (0, depth):
                names = [node.module] if node.module else [alias.name for alias in node.names]
                assert not banned & {name.partition(".")[0] for name in names}, path
