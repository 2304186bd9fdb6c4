"""Imports go one way: between files and between folders, inside functions too."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("design", "hdl", "sim", "boards", "cli")


def imports(root):
    """Each (importer, imported), as the parts of their paths."""
    files = [file.relative_to(root) for name in PACKAGES for file in (root / name).rglob("*.py")]
    modules = {file.with_suffix("").parts for file in files}
    for module in modules:
        for node in ast.walk(ast.parse(root.joinpath(*module).with_suffix(".py").read_text("utf-8"))):
            for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                name = (*(getattr(node, "module", None) or "").split("."), *alias.name.split("."))
                level, name = getattr(node, "level", 0), tuple(filter(None, name))
                if level or name[0] == "allpass":
                    name = module[:-level] + name if level else name[1:]
                    choices = (name, (*name, "__init__"), name[:-1], (*name[:-1], "__init__"))
                    yield module, next(each for each in choices if each in modules)


def cycle(root):
    """Some files and folders that lie side by side and import each other in a ring, or None."""
    graph = TopologicalSorter()
    for importer, imported in imports(root):
        if importer != imported:
            depth = 1 + next(i for i, part in enumerate(importer) if part != imported[i])
            graph.add("/".join(importer[:depth]), "/".join(imported[:depth]))
    try:
        graph.prepare()
    except CycleError as error:
        return set(error.args[1])
    return None


def test_there_is_no_cycle():
    assert cycle(ROOT) is None


def test_the_model_imports_nothing_of_the_hardware():
    assert not [pair for pair in imports(ROOT) if (pair[0][0], pair[1][0]) == ("sim", "hdl")]


@pytest.mark.parametrize(
    "files",
    [
        {"a.py": "from .b import x", "b.py": "def f():\n    from . import a"},
        {"a/x.py": "from ..b.x import y", "a/y.py": "", "b/x.py": "", "b/y.py": "import allpass.design.a.y"},
    ],
    ids=["hidden in a function", "between folders only"],
)
def test_a_planted_cycle_is_found(files, tmp_path):
    for name, text in files.items():
        (tmp_path / "design" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "design" / name).write_text(text)
    assert cycle(tmp_path) == {"design/a", "design/b"}
