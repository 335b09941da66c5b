"""What a .proto file declares, as protoc itself describes it."""

import subprocess
from collections import defaultdict


def descriptor_text(proto):
    def protoc(*arguments, stdin=None):
        return subprocess.run(["protoc", *arguments], input=stdin, check=True,
                              stdout=subprocess.PIPE).stdout

    binary = protoc(f"--proto_path={proto.parent}", "--descriptor_set_out=/dev/stdout",
                    "--experimental_allow_proto3_optional", proto.name)
    return protoc("--decode=google.protobuf.FileDescriptorSet", "google/protobuf/descriptor.proto",
                  stdin=binary).decode()


def read_block(lines):
    """protoc's text format has one item to a line: `key: value`, `key {` or `}`."""
    block = defaultdict(list)
    for line in lines:
        if line == "}":
            break
        if line.endswith(" {"):
            block[line.removesuffix(" {")].append(read_block(lines))
        else:
            key, _, value = line.partition(": ")
            block[key] = value.strip('"')
    return block


def describe_field(field):
    words = [field["label"], field["type"], field["type_name"],
             field["proto3_optional"] and "optional"]
    return f"{field['name']} = {field['number']} ({' '.join(filter(None, words))})"


def declared_in(scope, prefix):
    for enum in scope["enum_type"]:
        name = prefix + enum["name"]
        for value in enum["value"]:
            yield f"the wire's enum value {name}.{value['name']} = {value['number']}"
    for message in scope["message_type"] + scope["nested_type"]:
        name = prefix + message["name"]
        yield f"the wire's message {name}"
        for field in message["field"]:
            yield f"the wire's field {name}.{describe_field(field)}"
        yield from declared_in(message, f"{name}.")


def wire_statements(proto):
    file, = read_block(map(str.strip, descriptor_text(proto).splitlines()))["file"]
    return {f"the wire's syntax {file['syntax']}", *declared_in(file, "")}
