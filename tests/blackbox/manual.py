"""The code blocks of the manual."""

import re

from service import ROOT

MANUAL = (ROOT / "docs/api.md").read_text()


def blocks(text):
    return re.findall(r"^```\w+\n(.*?)^```", text, re.M | re.S)


def recipes(heading):
    return blocks(MANUAL.split(f"\n### {heading}\n")[1].split("\n##")[0])
