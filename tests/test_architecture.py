"""What `docs/architecture.md` claims of the source. `test_imports.py` checks that imports go one way."""

import ast
import inspect
from pathlib import Path

import pytest
from builds import STORED, allpass
from source_files import ROOT, imports, syntax_trees

from allpass.design import KINDS, Design
from allpass.design.filter.views import ReleasedViews
from allpass.design.kinds import CLASSES

KIND_MODULES = {Path(inspect.getfile(each)).stem for each in CLASSES}
VIEWS = [name for name in vars(ReleasedViews) if not name.startswith("_")]


def within(module, *folders):
    return any(module[: len(folder.split("/"))] == tuple(folder.split("/")) for folder in folders)


def may_know_kinds(module):
    return within(module, "design/kinds", "design/files/upgrade")


def crossings(importer, imported, root=ROOT):
    return [pair for pair in imports(root) if within(pair[0], importer) and within(pair[1], imported)]


def test_lowering_and_sizing_know_no_kind():
    assert not crossings("design/network", "design/kinds")
    assert not crossings("design/network", "design/evaluation")
    trees = (tree for module, tree in syntax_trees(ROOT) if within(module, "design/network"))
    names = {node.attr for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    assert "filter" not in names


def test_kinds_and_methods_are_independent():
    assert not crossings("design/kinds", "design/methods")
    assert not crossings("design/methods", "design/kinds")


def test_the_graph_stands_on_nothing_else():
    assert all(
        within(each, "design/graph", "design/errors") for _, each in crossings("design/graph", "design")
    )


def questions_of_kind(tree):
    """The lines that compare with a kind's name, name a kind's class, or probe an object for a kind's key."""
    classes = {each.__name__ for keys in CLASSES for each in keys.__mro__ if each.__name__.endswith("Keys")}
    own_keys = {key for keys in CLASSES for key in keys.model_fields} - set.intersection(
        *(set(keys.model_fields) for keys in CLASSES)
    )
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            parts = list(ast.walk(node))
            has_kind = any("kind" in (getattr(x, "attr", None), getattr(x, "value", None)) for x in parts)
            if has_kind and any(isinstance(x, ast.Constant) and x.value in KINDS for x in parts):
                yield node.lineno
        elif isinstance(node, ast.Name) and node.id in classes - {"FilterKeys"}:
            yield node.lineno
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("attr", "filter.get")):
            constants = (each for each in node.args[:2] if isinstance(each, ast.Constant))
            yield from (node.lineno for each in constants if each.value in own_keys)


def test_nothing_else_asks_which_kind_it_has():
    others = [(module, tree) for module, tree in syntax_trees(ROOT) if not may_know_kinds(module)]
    assert not [("/".join(module), line) for module, tree in others for line in questions_of_kind(tree)]
    kinds = [f"design/kinds/{name}" for name in KIND_MODULES]
    assert not [pair for pair in imports(ROOT) if within(pair[1], *kinds) and not may_know_kinds(pair[0])]


@pytest.mark.parametrize(
    "line",
    [
        'design.kind == "pair"',
        'table["kind"] in ("notch", "crossover")',
        "isinstance(keys, MaskKeys)",
        'getattr(keys, "linear_phase", True)',
        'design.filter.get("flatness")',
    ],
)
def test_a_planted_question_is_found(line):
    assert list(questions_of_kind(ast.parse(line))) == [1]


def test_only_the_upgrade_imports_the_released_fields():
    readers = {importer for importer, imported in imports(ROOT) if within(imported, "design/filter/released")}
    assert all(within(each, "design/filter", "design/files/upgrade") for each in readers)


@pytest.mark.parametrize(
    "name", ["pair", "complex-phase", "decimation-chain", "cascade-equalizer", "total-delay", "notch"]
)
def test_a_build_reads_no_view_of_the_design(name, tmp_path, monkeypatch):
    for view in VIEWS:
        monkeypatch.setattr(Design, view, property(lambda _, view=view: pytest.fail(view)), raising=False)
    (folder,) = STORED.glob(f"format-*/{name}")
    allpass("build", folder / "spec.toml", "-o", tmp_path / "core", "--no-verify")
    assert (tmp_path / "core" / "report.html").exists()


def test_no_line_reads_a_view_of_a_design():
    def reads(tree):
        attributes = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute))
        return [x.lineno for x in attributes if x.attr in VIEWS and ast.unparse(x.value).endswith("design")]

    assert not [("/".join(module), line) for module, tree in syntax_trees(ROOT) for line in reads(tree)]


def test_no_package_has_a_function_with_the_name_of_a_folder_beside_it():
    for module, tree in syntax_trees(ROOT):
        if module[-1] == "__init__":
            folders = {each.parent.name for each in ROOT.joinpath(*module[:-1]).glob("*/__init__.py")}
            taken = (node for node in tree.body if isinstance(node, ast.ImportFrom) and node.module)
            assert not folders & {alias.name for node in taken for alias in node.names}, module


def test_a_crossover_of_several_ways_is_one_short_file():
    assert len((ROOT / "design/kinds/multiway.py").read_text().splitlines()) < 150
    importers = {importer for importer, imported in imports(ROOT) if imported[-1] == "multiway"}
    assert importers == {("design", "kinds", "__init__")}
