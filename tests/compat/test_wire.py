from compat.builds import TODAY
from compat.differences import assert_none, lost
from compat.wire import wire_statements


def test_every_message_field_and_enum_value_is_still_there(release):
    old, new = (wire_statements(build.source / "proto/wire.proto") for build in (release, TODAY))
    assert {"the wire's field Card.Floor.power = 2 (LABEL_OPTIONAL TYPE_SINT32)",
            "the wire's enum value PlanChunk.Kind.PAUSED = 3"} <= old
    assert_none(lost(old, new), release)
