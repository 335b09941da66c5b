# A toolchain file for deploy/static, which makes the compilers and fills the sysroot.
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES STATIC_FOLDER STATIC_TRIPLET)
set(tools ${STATIC_FOLDER}/toolchain/${STATIC_TRIPLET})
set(sysroot ${STATIC_FOLDER}/sysroot)

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_CXX_COMPILER ${tools}-c++)
set(CMAKE_AR ${tools}-ar CACHE FILEPATH "")
set(CMAKE_RANLIB ${tools}-ranlib CACHE FILEPATH "")
# zig has neither a scanner for modules nor a linker that lists its inputs.
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
# ccache would see the script that calls zig, and not zig itself.
set(CCACHE OFF CACHE FILEPATH "")

set(CMAKE_FIND_ROOT_PATH ${sysroot})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(PKG_CONFIG_ARGN --define-prefix) # PKG_CONFIG_SYSROOT_DIR cannot hold a space.
set(ENV{PKG_CONFIG_LIBDIR} ${sysroot}/usr/lib/pkgconfig)
set(ENV{PKG_CONFIG_PATH} "")
# CMake's module insists on the full library, though only the lite one is linked.
set(Protobuf_LIBRARY ${sysroot}/usr/lib/libprotobuf-lite.a CACHE FILEPATH "")
