"""The client that openapi-python-client generates from openapi.yaml works."""

import re
import subprocess
from pathlib import Path

import contract
import music
from service import ROOT

VENV = ROOT / "build/venv/bin"


def test_it_uploads_corrects_searches_and_follows_changes(serve, tmp_path):
    (tmp_path / "settings.yaml").write_text("post_hooks: []")  # they only format the code
    generate = [VENV / "openapi-python-client", "generate", "--path", contract.SPEC_PATH]
    generate += ["--meta", "none", "--config", "settings.yaml", "--output-path", "clavis_client"]
    said = subprocess.check_output(generate, cwd=tmp_path, stderr=subprocess.STDOUT, text=True)
    untyped = re.findall(r"Unsupported content.type ([\w/-]+)", said)
    assert untyped == ["text/csv", "application/x-ndjson", "application/yaml"], said
    assert said.count("WARNING") == len(untyped) and "Unable" not in said, said
    (tmp_path / "piece.wav").write_bytes(music.piece(seconds=8))
    user = [VENV / "python", Path(__file__).with_name("typed_client_user.py")]
    url = serve("--api-keys", "sesame").url
    subprocess.run([*user, url, "piece.wav"], cwd=tmp_path, env={"PYTHONPATH": "."}, check=True)
