"""Imports go one way: between files and between folders, inside functions too."""

import ast
from graphlib import CycleError, TopologicalSorter

import pytest
from source_files import ROOT, imports, syntax_trees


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


def planted_attributes(tree):
    """The lines that set an attribute of something imported, in place of an import the wrong way."""
    statements = (node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom))
    ours = (x for x in statements if getattr(x, "level", 0) or "allpass" in ast.unparse(x))
    imported = {alias.asname or alias.name for node in ours for alias in node.names}
    stores = (x for x in ast.walk(tree) if isinstance(x, ast.Attribute) and isinstance(x.ctx, ast.Store))
    return [node.lineno for node in stores if isinstance(node.value, ast.Name) and node.value.id in imported]


def test_no_cycle_is_hidden_in_an_attribute():
    assert not [(module, line) for module, tree in syntax_trees(ROOT) for line in planted_attributes(tree)]
    assert planted_attributes(
        ast.parse("from .a import Design\nfrom .b import draw\nDesign.draw = draw")
    ) == [3]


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
