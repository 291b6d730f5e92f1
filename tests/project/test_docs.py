"""The manual's examples run, and it names everything that a caller can meet."""

import ast
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

from newsvendor.catalog.registry import MODELS
from newsvendor.exports.doubts import Code
from newsvendor.settings import Settings
from newsvendor.solving.problems import STATUSES
from newsvendor_schemas.reading import Reading

ROOT = Path(__file__).parents[2]
PAGES = {
    path: path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
EXAMPLE = re.compile(
    r"`POST (\S+)`\n\n```json\n(.*?)```\n\nThe answer, in part:\n\n```json\n(.*?)```", re.S
)


def blocks(language):
    return [
        pytest.param(code, id=path.name)
        for path, text in PAGES.items()
        for code in re.findall(rf"```{language}\n(.*?)```", text, re.S)
    ]


def as_shown(found, shown):
    """The part of an answer that the page shows, rounded as the page rounds it."""
    if isinstance(shown, dict):
        return {name: as_shown(found[name], part) for name, part in shown.items()}
    if isinstance(shown, list):
        return [as_shown(*pair) for pair in zip(found, shown, strict=True)]
    return (
        round(found, max(len(str(shown).partition(".")[2]), 2)) if type(found) is float else found
    )


@pytest.mark.parametrize(
    ("path", "body", "shown"),
    [
        pytest.param(*found, id=page.name)
        for page, text in PAGES.items()
        for found in EXAMPLE.findall(text)
    ],
)
def test_a_request_gives_the_answer_shown(http, path, body, shown):
    assert as_shown(http.post(path, content=body).json(), json.loads(shown)) == json.loads(shown)


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(service, code):
    script = code.replace("http://127.0.0.1:8000", service.url)
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize("code", blocks("sh"))
def test_shell_examples_run(service, code, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    script = code.replace("http://127.0.0.1:8000", service.url).replace(
        "source .venv/bin/activate", ""
    )
    done = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert b'"about:blank"' not in done.stdout


@pytest.mark.parametrize("name", MODELS)
def test_a_models_page_names_every_field(name):
    text = "".join(text for text in PAGES.values() if f"`POST /v1/{name}`" in text)
    assert not [field for field in MODELS[name].request.model_fields if f"`{field}`" not in text]


def is_a_sentence(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and node.value.endswith(".")
    return isinstance(node, ast.JoinedStr | ast.Name)


def codes_in(node):
    """A warning is made by a call, yielded or listed with its message, or keyed by its code."""
    match node:
        case ast.Call(ast.Name("Notice" | "warning") | ast.Attribute(attr="warning"), [code, *_]):
            yield code
        case ast.Yield(ast.Tuple([code, message])) if is_a_sentence(message):
            yield code
        case ast.Call(ast.Attribute(ast.Attribute(attr="warnings")), [ast.Tuple([code, _])]):
            yield code
        case ast.Dict(keys, values):
            for code, value in zip(keys, values, strict=True):
                is_a_pair = isinstance(value, ast.Tuple) and len(value.elts) == 2
                if is_a_pair and is_a_sentence(value.elts[1]):
                    yield code


def test_every_setting_error_and_warning_is_named():
    trees = (ast.parse(path.read_text()) for path in ROOT.glob("service/**/*.py"))
    found = (code for tree in trees for node in ast.walk(tree) for code in codes_in(node))
    warnings = {one.value for one in found if isinstance(one, ast.Constant)}
    settings = [f"NEWSVENDOR_{name.upper()}" for name in Settings.model_fields]
    manual = "".join(PAGES.values())
    assert warnings >= {"topped_up", "stock_unknown", "price_from_takings", "future_elsewhere"}
    names = *warnings, *STATUSES, *settings, *get_args(Code), *Reading.model_fields
    assert not [name for name in names if f"`{name}`" not in manual]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = (page.parent / target).resolve() if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[path], re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings
            ]


@pytest.mark.parametrize(
    ("limit", "value"), [("service_level", 0.999), ("max_cover", 2), ("budget", 60)]
)
def test_the_limits_give_what_the_worked_plan_says(http, limit, value):
    text = PAGES[ROOT / "docs/plan.md"]
    path, body, _ = EXAMPLE.search(text).groups()
    (order,) = http.post(path, json=json.loads(body) | {limit: value}).json()["results"]
    assert re.search(rf"^\| `{limit}`.*\| {value} gives {order['quantity']:g} \|$", text, re.M)
