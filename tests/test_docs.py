"""The manual's examples run, its links lead somewhere, and it names every key."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from builds import EXAMPLES, allpass, write

from allpass.design import KINDS, Hardware, load_core, load_spec
from allpass.sim.bench.verilator import Verilator

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
JOBS = ROOT / "docs" / "jobs.md"


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def saved_specs(page):
    """Each spec that the page asks its reader to save, by its file's name."""
    names = re.findall(r"as `(\w+\.toml)`", page.read_text(encoding="utf-8"))
    return dict(zip(names, (text for language, text in blocks(page) if language == "toml"), strict=True))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names, tool, specs = {"__name__": "example"}, Verilator.find(), iter(saved_specs(page))
    for language, text in blocks(page):
        match language:
            case "python":
                exec(compile(text, page.name, "exec"), names)
            case "toml":
                load_spec(write(Path(next(specs)), text))
            case "sh":
                for program, *words in map(shlex.split, text.splitlines()):
                    if program == "allpass":
                        allpass(*words)
                    else:
                        subprocess.run([sys.executable, *words], check=True)
            case "verilog":
                files = [write(Path("top.v"), text), *Path("core").glob("*[0-9].v")]
                subprocess.run(
                    [tool.program, "--lint-only", "-Wall", *files], env=tool.environment, check=True
                )
            case _:
                assert language == "c"
                subprocess.run([*tool.compiler, "-c", "-Icore", "-xc", write(Path("a.c"), text)], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("name", saved_specs(JOBS))
def test_each_job_builds_with_the_coefficients_that_its_page_gives(name, tmp_path):
    allpass("build", write(tmp_path / name, saved_specs(JOBS)[name]), "-o", tmp_path / "out", "--no-verify")
    count = load_core(tmp_path / "out").design.multipliers
    assert f"| `{name}` | {count} |" in JOBS.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
    assert page.name == "README.md" or f"docs/{page.name}" in (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_spec_page_has_every_key():
    text = (ROOT / "docs" / "spec.md").read_text(encoding="utf-8")
    keys = {key for model in (Hardware, *KINDS.values()) for key in model.model_fields}
    assert [key for key in keys if f"`{key}`" not in text] == []
