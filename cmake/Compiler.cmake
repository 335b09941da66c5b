# Language level, warnings and optimisation, and the helpers that apply them to a target.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# Fused multiply-add would round differently from one CPU to the next, and plans with it.
add_compile_options(-ffunction-sections -fdata-sections -ffp-contract=off)
add_link_options(-Wl,--gc-sections -Wl,--as-needed)

# Packed relocations make the programs smaller. A linker may know them while the C library does not.
if(NOT CMAKE_CROSSCOMPILING)
    include(CheckCXXSourceRuns)
    set(CMAKE_REQUIRED_LINK_OPTIONS -Wl,-z,pack-relative-relocs -Wl,--fatal-warnings)
    check_cxx_source_runs("int zero; int* volatile at = &zero; int main() { return *at; }" HAS_RELR)
    unset(CMAKE_REQUIRED_LINK_OPTIONS)
    add_link_options($<$<BOOL:${HAS_RELR}>:-Wl,-z,pack-relative-relocs>)
endif()

# So does link-time optimisation. Only GCC links such code into a program that is built without it,
# and GCC 11 crashes on ours.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    include(CheckIPOSupported)
    check_ipo_supported(RESULT HAS_LTO LANGUAGES CXX)
endif()

# Optimises a target for size.
function(mlstc_small target)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Os>)
    if(HAS_LTO)
        set_target_properties(${target} PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE ON)
        # GCC 12 merges functions that differ only in their types, and may then drop a store as
        # unread because it is of the other type.
        target_compile_options(${target} PRIVATE -fno-strict-aliasing)
        target_link_options(${target} PRIVATE -flto-partition=one)
    endif()
endfunction()

# Marks a target as our own source. SMALL is for code that is never hot.
function(mlstc_source target)
    cmake_parse_arguments(ARG SMALL "" "" ${ARGN})
    target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/lib)
    target_compile_options(${target} PRIVATE
        -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
        -Wno-missing-field-initializers
        $<$<BOOL:${MLSTC_WERROR}>:-Werror>)
    if(ARG_SMALL)
        mlstc_small(${target})
    endif()
endfunction()
