# A toolchain file for Debian's cross compilers. deploy/cross sets the variables and fills the sysroot.

# CMake reads this file again for each of its trial builds, and some of those see only the environment.
foreach(name CROSS_TRIPLET CROSS_CPU CROSS_SYSROOT)
    if(DEFINED ${name})
        set(ENV{MLSTC_${name}} ${${name}})
    endif()
    set(${name} $ENV{MLSTC_${name}})
endforeach()

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR ${CROSS_CPU})
set(CMAKE_CXX_COMPILER ${CROSS_TRIPLET}-g++)
set(CMAKE_LIBRARY_ARCHITECTURE ${CROSS_TRIPLET})
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${CROSS_CPU} -L ${CROSS_SYSROOT})
# On 32-bit ARM, GCC remarks on a change of ABI in version 7 at every use of a vector.
set(CMAKE_CXX_FLAGS_INIT -Wno-psabi)

set(CMAKE_SYSROOT ${CROSS_SYSROOT})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${CROSS_SYSROOT})
set(ENV{PKG_CONFIG_LIBDIR}
    ${CROSS_SYSROOT}/usr/lib/${CROSS_TRIPLET}/pkgconfig:${CROSS_SYSROOT}/usr/share/pkgconfig)
