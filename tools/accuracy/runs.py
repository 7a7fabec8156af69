"""Runs clavis, and keeps each answer so that an interrupted measurement resumes."""

import hashlib
import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any


class Clavis:
    def __init__(self, binary: Path, work: Path) -> None:
        self.binary = binary
        self.kept = work / "runs" / hashlib.sha256(binary.read_bytes()).hexdigest()[:16]
        self.kept.mkdir(parents=True, exist_ok=True)

    def output(self, arguments: Sequence[str], inputs: Sequence[Path]) -> Path:
        """A file with what the command printed."""
        command = [*arguments, *map(str, inputs)]
        answer = self.kept / hashlib.sha256(json.dumps(command).encode()).hexdigest()[:16]
        if not answer.exists():
            print("clavis", *arguments, f"({len(inputs)} inputs)", file=sys.stderr)
            partial = answer.with_suffix(".partial")
            with partial.open("w") as file:
                subprocess.run([str(self.binary), *command], check=True, stdout=file)
            partial.rename(answer)
        return answer

    def evaluate(self, method: str, flags: Sequence[str], audio: Sequence[Path]) -> dict[str, Any]:
        """The figures of one method; flags with --compare share one run between methods."""
        chosen = [] if "--compare" in flags else ["--method", method]
        text = self.output(["evaluate", "--format", "json", *chosen, *flags], audio).read_text()
        return next(row for row in map(json.loads, text.splitlines()) if row["method"] == method)

    def train_profiles(self, flags: Sequence[str], folders: Sequence[Path]) -> Path:
        return self.output(["train-profiles", *flags], folders)
