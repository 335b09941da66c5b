find_package(Protobuf REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/wire.pb.cc ${CMAKE_CURRENT_BINARY_DIR}/wire.pb.h)
# Ubuntu 22.04's protoc needs the flag for `optional`, and later ones take no notice of it.
add_custom_command(OUTPUT ${generated}
    COMMAND ${Protobuf_PROTOC_EXECUTABLE} --cpp_out=${CMAKE_CURRENT_BINARY_DIR}
        --experimental_allow_proto3_optional -I${CMAKE_CURRENT_SOURCE_DIR} wire.proto
    DEPENDS wire.proto)
add_library(mlstc_wire STATIC ${generated})
target_include_directories(mlstc_wire SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
mlstc_small(mlstc_wire)
target_link_libraries(mlstc_wire PUBLIC protobuf::libprotobuf-lite)
