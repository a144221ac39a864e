"""Random schemas, and documents of which many conform to them. Few keys, so that cases overlap."""

import json

KEYS = ["a", "b", "type", "a-b", "a_b", "int", "", "rest", "has_a", "a_count", "kind"]
NUMBERS = [0, 1, -1, 7, 2.5, 0.01, 19.99, 1e3, 2**31, 2**53 + 1, 2**63, -(2**63), 2**64, 10**30, 1e300]
STRINGS = ["", "a", "b", "c", "12", "-0", "012", "Zg==", "Zg", "-_8", "\0", "\ud800", "é"]
STRINGS += ["2026-01-02T03:04:05Z", "2026-01-02T03:04:05.5+00:00", "2026-12-31T23:59:60Z"]
DEFINITIONS = 3


def some(r, values, least=1, most=3):
    return r.sample(values, r.randint(least, most))


def leaf(r):
    number = {"type": r.choice(["integer", "number"])}
    return r.choice(
        [
            {"type": "string"},
            {"type": "string", "format": r.choice(["date-time", "byte", "base64url", "int64", "uint32"])},
            {"type": "boolean"},
            {"type": "null"},
            number,
            {**number, "minimum": r.choice([0, -(2**31), -(2**63)]), "maximum": r.choice([9, 2**31, 2**53, 2**64 - 1])},
            {**number, "multipleOf": 0.01, **r.choice([{}, {"minimum": 0, "exclusiveMaximum": 1000}])},
            {"enum": some(r, STRINGS[:6])},
            {"enum": some(r, STRINGS + NUMBERS + [None, True, [], {}])},
            {"type": some(r, ["null", "boolean", "integer", "number", "string", "array", "object"], 2)},
            r.random() < 0.8,
        ]
    )


def record(r, depth, tag=None):
    properties = {key: part(r, depth) for key in some(r, KEYS[: r.choice([3, len(KEYS)])])}
    required = some(r, list(properties), 0, len(properties))
    if tag:
        properties["type"], required = {"enum": tag}, sorted({*required, "type"})
    closing = [{}, {}, {"additionalProperties": False}, {"unevaluatedProperties": False}]
    closing += [{"additionalProperties": leaf(r)}, {"patternProperties": {"^a": leaf(r)}, "additionalProperties": False}]
    return {"type": "object", "properties": properties, "required": required, **r.choice(closing)}


def part(r, depth):
    if r.random() < 0.15:
        return {"$ref": r.choice(["#"] + [f"#/$defs/d{i}" for i in range(DEFINITIONS)])}
    return leaf(r) if depth <= 0 or r.random() < 0.3 else composite(r, depth - 1)


def composite(r, depth):
    choice, cases = r.randrange(12), r.choice(["anyOf", "oneOf"])
    if choice < 2:
        schema = record(r, depth)
    elif choice == 2:
        schema = {"type": "array", "items": part(r, depth), **r.choice([{}, {}, {"minItems": 2, "maxItems": 2}])}
    elif choice == 3:
        prefix = [part(r, depth) for _ in range(r.randint(1, 3))]
        schema = {"type": "array", "prefixItems": prefix, "minItems": r.randint(0, 2), "items": r.random() < 0.2}
    elif choice == 4:
        patterns = r.choice([{}, {"patternProperties": {"^a": part(r, depth)}}])
        schema = {"type": "object", "additionalProperties": part(r, depth), **patterns}
    elif choice == 5:
        schema = {cases: [record(r, depth, tag) for tag in (["a"], some(r, ["b", "c", ""], 1, 2))]}
    elif choice == 6:
        closed = {"type": "object", "additionalProperties": False}
        schema = {cases: [{**closed, "properties": {k: part(r, depth)}, "required": [k]} for k in some(r, KEYS, 2)]}
    elif choice == 7:
        schema = {cases: [{"$ref": f"#/$defs/d{i}"} for i in range(2)], "discriminator": {"propertyName": "type"}}
    elif choice == 8:
        schema = {**r.choice([{}, record(r, depth)]), cases: [record(r, depth) for _ in range(r.randint(2, 3))]}
    else:
        schema = {r.choice([cases, cases, "allOf"]): [part(r, depth) for _ in range(r.randint(1, 3))]}
    if "type" in schema and r.random() < 0.3:
        kind = schema.pop("type")
        schema.update(r.choice([{}, {"type": [kind, "null"]}]))
    return schema


def random_schema(r):
    definitions = {f"d{i}": r.choice([record, record, composite])(r, 1) for i in range(DEFINITIONS)}
    return {**composite(r, 2), "$defs": definitions}


def value_for(r, root, schema, depth):
    if not isinstance(schema, dict) or depth > 8 or r.random() < 0.03:
        return r.choice([None, None, True, [], {}, {"a": None}, r.choice(NUMBERS), r.choice(STRINGS)])

    def child(inner):
        return value_for(r, root, inner, depth + 1)

    if "$ref" in schema:
        return child(root["$defs"].get(schema["$ref"][-2:], root))
    if "enum" in schema:
        return r.choice(schema["enum"])
    cases = schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf")
    kind = schema.get("type", "array" if "items" in schema else "object")
    kind = r.choice(kind) if isinstance(kind, list) else kind
    if kind == "object":
        given, others = schema.get("properties", {}), schema.get("additionalProperties", True)
        own = {key: child(given[key]) for key in given if key in schema["required"] or r.random() < 0.6}
        own.update({key: child(others) for key in some(r, KEYS, 0, 2) if key not in given and others is not False})
        case = child(r.choice(cases)) if cases else {}
        if "discriminator" in schema and isinstance(case, dict) and r.random() < 0.7:
            case = {**case, "type": r.choice(["d0", "d1"])}
        return {**(own if given or not cases else {}), **case} if isinstance(case, dict) else case
    if kind == "array":
        prefix = schema.get("prefixItems") or [schema.get("items")] * 3
        return [child(each) for each in prefix[: r.randint(0, 3)]]
    return r.choice({"null": [None], "boolean": [True, False], "string": STRINGS}.get(kind, NUMBERS))


def random_documents(r, schema):
    """A few come often, so that the follower reads them."""
    texts = [json.dumps(value_for(r, schema, schema, 0)) for _ in range(150)]
    return list(dict.fromkeys(texts)) + texts[:2] * 100
