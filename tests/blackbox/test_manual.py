"""Holds the manual's pages on callbacks, backups and results to the real program."""

import os
import re
import subprocess
import time

import contract
import music
from manual import blocks, recipes
from service import BINARY, PATIENCE, ROOT
from webhooks import SECRET


def test_verifying_a_callback(serve, receiver, monkeypatch):
    names = {}
    exec(*recipes("Verifying a callback"), names)
    verify = names["is_from_clavis"]
    serve(*receiver.flags).post(music.clip(), name="é.wav", callback_url=receiver.origin)
    _, headers, body = receiver.calls.get(timeout=PATIENCE)
    assert verify(SECRET, headers, body)
    assert not verify(SECRET, headers, body + b" ")
    assert not verify("whsec_" + "A" * 32, headers, body)
    assert not verify(SECRET, {}, body)
    monkeypatch.setattr(time, "time", lambda: int(headers["webhook-timestamp"]) + 301)
    assert not verify(SECRET, headers, body)


def test_backup_and_restore(serve):
    backup, restore = blocks((ROOT / "docs/operations.md").read_text().split("## Backup")[1])
    daemon = serve()
    done = daemon.analyse(music.clip())
    daemon.stop()
    queued = daemon.start("--workers", 0).post(music.clip(1), wait=0).json

    def run(script):
        env = {"PATH": os.environ["PATH"], "CLAVIS": BINARY}
        script = 'clavis() { "$CLAVIS" "$@"; }\n' + script
        subprocess.run(["sh", "-ec", script], cwd=daemon.folder, env=env, check=True)

    run(backup)
    daemon.stop()
    run(restore.partition("clavis serve")[0])
    assert daemon.start().finished(done["id"]) == done
    assert daemon.finished(queued["id"])["error"]["code"] == "upload_lost"
    assert daemon.analyse(music.clip(1))["status"] == "done"


def test_the_manual_lists_every_result_field():
    def fields(node):
        node = contract.resolved(node)
        for part in [*node.get("allOf", []), *([node["items"]] if "items" in node else [])]:
            yield from fields(part)
        for name, member in node.get("properties", {}).items():
            yield name
            if name != "options":
                yield from fields(member)

    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs/results.md").read_text()))
    specified = set(fields({"$ref": "#/components/schemas/Analysis"}))
    assert "first_bar" in specified and specified <= listed
