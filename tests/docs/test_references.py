"""What the docs point to exists, and so does what points to the docs."""

import re
import tomllib
from importlib import import_module

import pytest
import typer

from neuroscan.cli.main import COMMANDS
from tests.docs.pages import PAGES, README, ROOT, anchors, code_lines, link_targets, name_of, prose, tables

SOURCE_FOLDERS = ("neuroscan", "pages", "benchmarks", "db", ".ci", ".streamlit")
SOURCE_FILES = ("app.py", "pyproject.toml", "requirements.txt")


def local_links(page):
    """Each link within the project, as its file and its anchor."""
    targets = [target.partition("#") for target in link_targets(page) if "://" not in target]
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in targets]


def resolves(file, anchor):
    return file.exists() and (not anchor or anchor in anchors(file))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_a_file_and_a_heading(page):
    assert [link for link in local_links(page) if not resolves(*link)] == []


def test_every_page_and_picture_can_be_reached_from_the_readme():
    reached, waiting = set(), {README}
    while waiting:
        file = waiting.pop()
        reached.add(file)
        if file in PAGES:
            waiting |= {target for target, _ in local_links(file)} - reached
    assert {*PAGES, *(ROOT / "docs").rglob("*.png")} - reached == set()


def test_the_docs_that_the_source_names_exist():
    files = [ROOT / name for name in SOURCE_FILES]
    files += [file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*")]
    named = [
        (name_of(file), path, anchor)
        for file in files
        if file.is_file() and "__pycache__" not in file.parts
        for path, anchor in re.findall(r"(?<![\w/])(docs/[\w/-]+\.\w+)#?([\w-]*)", file.read_text("utf-8", "replace"))
    ]
    assert named
    assert [(source, path, anchor) for source, path, anchor in named if not resolves(ROOT / path, anchor)] == []


def options_of(command):
    cli = typer.Typer(add_completion=False)
    cli.command()(import_module(f"neuroscan.cli.{command}").command)
    parameters = typer.main.get_command(cli).params
    return {"--help", *(name for parameter in parameters for name in (*parameter.opts, *parameter.secondary_opts))}


def test_the_documented_commands_and_options_exist():
    listed = [use for row in tables(ROOT / "docs/command-line.md")[0][1:] for use in re.findall("`(.+?)`", row[0])]
    assert {use.split()[0] for use in listed} == set(COMMANDS)

    lines = [line for page in PAGES for line in code_lines(page)]
    for use in listed + [use for line in lines for use in re.findall(r"\bneuroscan ([a-z][^#&]*)", line)]:
        command = use.split()[0]
        assert command in COMMANDS, use
        assert set(re.findall(r"--[a-z-]+", use)) <= options_of(command), use


def test_the_documented_benchmarks_exist():
    lines = [line for page in PAGES for line in code_lines(page)]
    named = {name for line in lines for name in re.findall(r"python -m benchmarks\.([a-z_]+)", line)}
    assert named
    assert named <= {file.stem for file in (ROOT / "benchmarks").glob("*.py")}


@pytest.mark.parametrize("page", [README, ROOT / "docs/deployment.md"], ids=name_of)
def test_the_python_versions_are_those_that_the_package_installs_on(page):
    required = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["requires-python"]
    oldest, newest = re.search(r"Python 3\.(\d+) to 3\.(\d+)", prose(page)).groups()
    assert required == f">=3.{oldest},<3.{int(newest) + 1}"
