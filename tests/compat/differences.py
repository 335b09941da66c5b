"""Says what a release had that today lacks. Whatever today adds is allowed."""

from collections import defaultdict

JSON_TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "integer",
              float: "number"}


def assert_none(problems, release):
    assert not problems, "\n  ".join([f"not compatible with {release.name}:", *problems])


def lost(old, new):
    """Each side is a set of statements, such as "the metric x is a counter"."""
    assert old, "nothing was found in the release to compare with"
    return [f"missing: {statement}" for statement in sorted(old - new)]


class Shape:
    """The fields of some JSON documents, by path: `.nodes[].id`. Keys that are node ids are `*`."""

    def __init__(self, documents, ids=()):
        self.ids = set(ids)
        self.types = defaultdict(set)  # Empty for a field that was only ever null.
        self.constant_keys = {}  # Those that every object at a path had.
        for document in documents:
            self.add("", document)

    def add(self, path, value):
        types = self.types[path]
        if value is not None:
            types.add(JSON_TYPES[type(value)])
        if isinstance(value, list):
            for item in value:
                self.add(f"{path}[]", item)
        elif isinstance(value, dict):
            keys = value.keys() - self.ids
            self.constant_keys[path] = self.constant_keys.get(path, keys) & keys
            for key, item in value.items():
                self.add(f"{path}.{'*' if key in self.ids else key}", item)


def changed_fields(subject, old_documents, new_documents, ids=()):
    assert old_documents, f"{subject}: the release gave nothing to compare with"
    old, new = Shape(old_documents, ids), Shape(new_documents, ids)
    problems = []
    for path, was in old.types.items():
        now = new.types.get(path)
        parent, _, key = path.rpartition(".")
        # A reader that takes any number takes a whole one, but not the other way round.
        allowed = was | {"integer"} if "number" in was else was
        if now is None:
            change = "is missing"
        elif was and not (now and now <= allowed):
            change = f"was {' or '.join(sorted(was))}, and is {' or '.join(sorted(now)) or 'null'}"
        elif key in old.constant_keys.get(parent, ()) and key not in new.constant_keys[parent]:
            change = "was always there, and is now sometimes missing"
        else:
            continue
        problems.append(f"{subject}: the JSON field {path or '.'} {change}")
    return problems
