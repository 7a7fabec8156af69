"""The files in deploy/ that need an engine, a cluster or an init system are validated, not run."""

import re

import pytest
import yaml
from programs import run

from service import BINARY, ROOT

DEPLOY = ROOT / "deploy"


def test_compose_accepts_its_file():
    services = yaml.safe_load(run("docker-compose", "-f", DEPLOY / "compose.yaml", "config"))
    assert services["services"]["clavis"]["read_only"]
    assert services["services"]["nginx"]["volumes"][0].startswith(f"{DEPLOY}/nginx.conf:")


def test_the_kubernetes_objects_fit_the_schemas_of_its_api(tmp_path):
    objects = yaml.safe_load((DEPLOY / "kubernetes.yaml").read_text())["items"]
    (tmp_path / "objects.yaml").write_text(yaml.safe_dump_all(objects))
    report = run("kubernetes-validate", "--strict", tmp_path / "objects.yaml")
    assert report.count(" passed for ") == len(objects), report


def test_systemd_accepts_the_unit_and_finds_it_confined(tmp_path):
    unit = tmp_path / "clavis.service"
    unit.write_text((DEPLOY / unit.name).read_text().replace("/usr/bin/clavis", str(BINARY)))
    run("systemd-analyze", "verify", "--man=no", "--recursive-errors=no", unit)
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


@pytest.mark.parametrize(
    "name",
    ["Dockerfile", "docs/deployment.md", *(f"deploy/{path.name}" for path in DEPLOY.iterdir())],
)
def test_every_variable_named_is_a_setting(name):
    flags = set(re.findall(r"--([a-z-]+)", run(BINARY, "serve", "--help")))
    variables = re.findall(r"CLAVIS_([A-Z_]+)", (ROOT / name).read_text())
    assert {variable.lower().replace("_", "-") for variable in variables} <= flags
