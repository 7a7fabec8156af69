"""A decoding child of the real daemon, seen from outside. tests/unit/decode tries its refusals."""

import os
import re
import secrets
from pathlib import Path

import music
from decoders import confined_child, endless
from service import eventually


def writable_memory(pid):
    """Its stack, heap and small mappings; a sanitizer's are too vast to read."""
    maps = Path(f"/proc/{pid}/maps").read_text()
    with open(f"/proc/{pid}/mem", "rb", buffering=0) as memory:
        for first, end in re.findall(r"^(\w+)-(\w+) rw", maps, re.M):
            if (size := int(end, 16) - int(first, 16)) < 1 << 24:
                yield os.pread(memory.fileno(), size, int(first, 16))


def test_a_child_holds_no_descriptor_and_no_secret_of_the_daemons(serve, tmp_path):
    in_flag, in_variable, in_file = (secrets.token_hex(16) for _ in range(3))
    (tmp_path / "keys").write_text(in_file)
    flags = "--api-keys", in_flag, "--api-keys-file", tmp_path / "keys"
    daemon = serve(*flags, env={"PGPASSWORD": in_variable})
    assert daemon.post(endless(), {"Authorization": f"Bearer {in_file}"}, wait=0).status == 202
    child = confined_child(daemon)
    held = {link.name: os.readlink(link) for link in Path(f"/proc/{child}/fd").iterdir()}
    assert held.pop("1").startswith("pipe:")
    assert held == {"0": str(daemon.spooled()[0]), "2": "/dev/null"}
    assert any(in_variable.encode() in part for part in writable_memory(daemon.process.pid))
    # A sanitizer's runtime keeps a copy of the environment for itself.
    sanitized = re.search(r"lib[at]san", Path(f"/proc/{child}/maps").read_text())
    for secret in (in_flag, in_file, *([] if sanitized else [in_variable])):
        assert not any(secret.encode() in part for part in writable_memory(child))


def test_a_child_that_hangs_is_ended_and_holds_up_no_other_job(serve):
    daemon = serve("--workers", 2, "--decode-timeout", 3)
    daemon.post(endless(), wait=0)
    child = confined_child(daemon)
    assert daemon.analyse(music.clip())["status"] == "done"
    eventually(lambda: not Path(f"/proc/{child}").exists())
    eventually(lambda: "longer than the limit of 3 s" in daemon.log_path.read_text())
