"""A plain install lacks what the tests' own install has, so they would not miss it."""

import sys
import tomllib
from importlib import metadata

import grimp
from packaging.utils import canonicalize_name

from tests.reference import ROOT
from treadline.mistakes.deployed import installed_by

OURS = "commands", "control", "paths", "subsystems", "treadline"
OPTIONAL = {
    "mujoco",
    "photonlibpy",
    "robotpy_apriltag",
}  # each is imported only by one who asks for it


def test_a_plain_install_has_every_library_that_the_product_imports():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    plain, owners = installed_by(project["dependencies"]), metadata.packages_distributions()
    graph = grimp.build_graph(*OURS, include_external_packages=True, cache_dir=None)
    imported = {
        other.partition(".")[0]
        for module in graph.modules
        if not module.startswith("treadline.bench")
        for other in graph.find_modules_directly_imported_by(module)
    }
    libraries = imported - {*OURS, *sys.stdlib_module_names, *OPTIONAL, "robot", "constants"}
    assert "scipy" in libraries
    assert not [n for n in libraries if not plain & set(map(canonicalize_name, owners.get(n, ())))]
