"""Python decides and templates word; a class name means one thing; evidence is typed."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest
from jinja2 import nodes

import reportgen
from reportgen.render.environment import built_in_environment
from reportgen.resources import TEMPLATES

PACKAGE = Path(reportgen.__file__).parent
LOGIC = (nodes.If, nodes.CondExpr, nodes.Assign, nodes.AssignBlock, nodes.With)
ORDERINGS = {"lt", "lteq", "gt", "gteq", "le", "ge", "lessthan", "greaterthan", "<", "<=", ">", ">="}
TESTING_FILTERS = {"select", "reject", "selectattr", "rejectattr"}


@pytest.fixture(scope="module")
def templates():
    paths = (path for path in TEMPLATES.rglob("*") if path.suffix in (".html", ".txt"))
    return {str(path.relative_to(TEMPLATES)): path.read_text(encoding="utf-8") for path in paths}


@pytest.fixture(scope="module")
def trees(templates):
    return {name: built_in_environment().parse(text) for name, text in templates.items()}


@pytest.fixture(scope="module")
def classes():
    return [
        (path.relative_to(PACKAGE).as_posix(), node)
        for path in PACKAGE.rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ClassDef)
    ]


def _is_number(node):
    return isinstance(node, nodes.Const) and type(node.value) in (int, float)


def _comparisons(tree):
    """The lines that order two values, or test one against a number. `loop.revindex == 2` only punctuates a list."""
    for node in tree.find_all(nodes.Compare):
        is_of_loop = isinstance(node.expr, nodes.Getattr) and getattr(node.expr.node, "name", "") == "loop"
        has_number = _is_number(node.expr) or any(_is_number(operand.expr) for operand in node.ops)
        if any(operand.op in ORDERINGS for operand in node.ops) or (has_number and not is_of_loop):
            yield node.lineno
    for node in tree.find_all((nodes.Test, nodes.Filter)):
        if isinstance(node, nodes.Test) or node.name in TESTING_FILTERS:
            names = {node.name, *(argument.value for argument in node.args if isinstance(argument, nodes.Const))}
            if names & ORDERINGS or any(map(_is_number, node.args)):
                yield node.lineno


@pytest.mark.parametrize("test", ["p < alpha", "n == 1", "p is lt(alpha)", "rows|selectattr('p', 'lt', alpha)"])
def test_each_way_to_compare_numbers_is_seen(test):
    assert list(_comparisons(built_in_environment().parse("{% if " + test + " %}{% endif %}"))) == [1]


def test_no_template_compares_numbers(trees):
    assert [f"{name}:{line}" for name, tree in trees.items() for line in _comparisons(tree)] == []


def test_under_a_fifth_of_the_lines_of_templates_branch_or_assign(templates, trees):
    logic = sum(len({node.lineno for node in tree.find_all(LOGIC)}) for tree in trees.values())
    lines = sum(bool(line.strip()) for text in templates.values() for line in text.splitlines())
    assert 0 < logic / lines < 0.2


def test_only_the_mathematics_and_the_kinds_ask_whether_a_model_is_linear(templates):
    sources = (path for path in PACKAGE.rglob("*.py") if "is_linear" in path.read_text(encoding="utf-8"))
    assert {path.relative_to(PACKAGE).parts[0] for path in sources} <= {"stats", "kinds"}
    assert [name for name, text in templates.items() if "is_linear" in text] == []


def test_no_class_name_is_used_twice(classes):
    files = defaultdict(list)
    for file, node in classes:
        files[node.name].append(file)
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


def test_no_record_of_a_stage_or_a_finding_has_a_field_typed_object(classes):
    loose = [
        f"{file}: {node.name}.{ast.unparse(field.target)}"
        for file, node in classes
        if file.startswith(("stages/", "findings/", "sections/"))
        for field in node.body
        if isinstance(field, ast.AnnAssign)
        and any(isinstance(part, ast.Name) and part.id == "object" for part in ast.walk(field.annotation))
    ]
    assert loose == []
