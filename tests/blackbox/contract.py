"""Holds the daemon's responses to openapi.yaml."""

import functools
import re
from pathlib import Path

import jsonschema
import yaml

SPEC_PATH = Path(__file__).resolve().parents[2] / "openapi.yaml"


@functools.cache
def spec():
    return yaml.load(SPEC_PATH.read_text(), Loader=yaml.CSafeLoader)


def resolved(node):
    while "$ref" in node:
        node = functools.reduce(dict.__getitem__, node["$ref"].split("/")[1:], spec())
    return node


def validate(document, schema):
    """Raises unless `document` fits `schema`, which may refer to the spec's components."""
    jsonschema.Draft202012Validator({**schema, "components": spec()["components"]}).validate(
        document
    )


def operation(verb, path):
    for template, item in spec()["paths"].items():
        if re.fullmatch(re.sub(r"\\{\w+\\}", "[^/]+", re.escape(template)), path):
            return item.get("get" if verb == "HEAD" else verb.lower())
    return None


def check(verb, path, reply):
    """Raises unless the spec describes this reply: its status, headers, media type and body."""
    media_type = reply.headers.get_content_type()
    described = operation(verb, path)
    if described is None:
        if reply.status >= 400 and verb != "HEAD":
            assert media_type == "application/problem+json"
            validate(reply.json, {"$ref": "#/components/schemas/Problem"})
        return
    responses = {str(status): each for status, each in described["responses"].items()}
    names = [str(reply.status), f"{reply.status // 100}XX", "default"]
    name = next((name for name in names if name in responses), None)
    assert name, f"the spec has no {reply.status} for {verb} {path}: {reply.body[:300]!r}"
    response = resolved(responses[name])
    for header, description in response.get("headers", {}).items():
        assert header in reply.headers or not resolved(description).get("required"), header
    if "content" not in response or verb == "HEAD":
        assert not reply.body
        return
    assert media_type in response["content"], f"the spec has no {media_type} for {verb} {path}"
    if media_type.endswith("json"):
        validate(reply.json, response["content"][media_type].get("schema", {}))
