"""openapi.yaml says what the daemon does, all of it."""

import json
import re

import contract
import music

SCHEMAS = contract.spec()["components"]["schemas"]


def walk(node):
    if isinstance(node, dict):
        yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from walk(child)


def undescribed(value, schema, path=""):
    """The paths of the fields that `schema` tolerates but does not name."""
    schema = contract.resolved(schema)
    if isinstance(value, list):
        return {found for item in value for found in undescribed(item, schema["items"], path)}
    if not isinstance(value, dict):
        return set()
    parts = [schema, *map(contract.resolved, schema.get("allOf", []))]
    named = {name: each for part in parts for name, each in part.get("properties", {}).items()}
    found = {f"{path}.{name}" for name in value.keys() - named.keys()}
    for name in value.keys() & named.keys():
        found |= undescribed(value[name], named[name], f"{path}.{name}")
    return found


def as_schema(option):
    schema = {
        "type": option["type"].replace("choice", "string"),
        "default": option["default"],
        "minimum": option.get("min"),
        "maximum": option.get("max"),
        "enum": option.get("choices"),
    }
    return {word: value for word, value in schema.items() if value is not None}


def as_specified(schema):
    """Its default is in words, so that generated clients do not send it."""
    assert "default" not in schema
    specified = {word: value for word, value in schema.items() if word != "description"}
    if said := re.search(r"Default: (\S+)\.$", schema["description"]):
        specified["default"] = said[1] if schema["type"] == "string" else json.loads(said[1])
    return specified


def test_it_is_served_as_written(daemon):
    assert daemon.get("/openapi.yaml").body == contract.SPEC_PATH.read_bytes()


def test_options_agree_with_the_methods_route(daemon):
    offered = daemon.get("/v1/methods").json
    assert [method["name"] for method in offered["methods"]] == SCHEMAS["MethodName"]["enum"]
    expected = {
        option["name"]: as_schema(option)
        for owner in [offered, *offered["methods"]]
        for option in owner["options"]
    }
    expected["bpm_range"] = {"type": "string"}  # listed by its low end, and shown with both
    post = contract.operation("POST", "/v1/analyses")
    for schemas in (
        {
            parameter["name"]: parameter["schema"]
            for parameter in post["parameters"]
            if parameter["in"] == "query"
        },
        SCHEMAS["Options"]["properties"],
    ):
        assert expected == {
            name: as_specified(schema)
            for name, schema in schemas.items()
            if name not in ("method", "wait", "name", "callback_url")
        }


def test_every_field_is_described(daemon):
    failed = daemon.post(b"not music\n" * 50).json
    for schema, body in [
        ("Analysis", daemon.analyse(music.piece(seconds=16), compare="true")),
        ("Analysis", daemon.finished(failed["id"])),
        ("Problem", failed),
        ("Page", daemon.get("/v1/analyses").json),
        ("Methods", daemon.get("/v1/methods").json),
    ]:
        assert not undescribed(body, SCHEMAS[schema])


def test_examples_fit_their_schemas():
    described = [node for node in walk(contract.spec()) if "schema" in node]
    examples = [(node["example"], node) for node in described if "example" in node] + [
        (contract.resolved(example)["value"], node)
        for node in described
        for example in node.get("examples", {}).values()
    ]
    assert len(examples) > 20
    for example, node in examples:
        contract.validate(example, node["schema"])
