"""The lists of dependencies agree."""

import tomllib

import pytest
import yaml

import localpp
from tests.evaluation.conftest import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
RECIPE = yaml.safe_load((ROOT / "recipe/meta.yaml").read_text())
ENVIRONMENT = yaml.safe_load((ROOT / "config/environment.yaml").read_text())


def as_on_pypi(requirement):
    return requirement.replace("-base", "").replace("-minimal", "").replace(" ", "").split(";")[0]


@pytest.mark.parametrize("listed", [RECIPE["requirements"]["run"], ENVIRONMENT["dependencies"]])
def test_conda_has_every_dependency_with_its_bounds(listed):
    assert set(map(as_on_pypi, PROJECT["dependencies"])) <= set(map(as_on_pypi, listed))


def test_the_citation_has_the_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == localpp.__version__


def test_the_recipe_has_the_version_and_the_commands():
    assert RECIPE["package"]["version"] == localpp.__version__
    assert dict(line.split(" = ") for line in RECIPE["build"]["entry_points"]) == PROJECT["scripts"]
