# The Debian packages that `cpack -G DEB` makes: one for each component of Install.cmake.
set(CPACK_PACKAGE_CONTACT "The mlstcd project" CACHE STRING "The packages' Maintainer field")
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
# Left to itself, CPack would ignore the settings of a component that is the only one.
get_cmake_property(CPACK_COMPONENTS_ALL COMPONENTS)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_MLSTCD_PACKAGE_NAME mlstcd)
set(CPACK_DEBIAN_MLSTCD_DESCRIPTION
    "The daemon for each node, and mlstcctl to show and steer it.\nInstalling it starts nothing.")
set(CPACK_DEBIAN_MLSTCD_PACKAGE_DEPENDS "systemd-standalone-sysusers | systemd-sysusers")
set(CPACK_DEBIAN_MLSTCD_PACKAGE_SUGGESTS "gpsd, iw, mlstc")
set(CPACK_DEBIAN_MLSTCD_PACKAGE_CONTROL_EXTRA conffiles postinst postrm prerm)
list(TRANSFORM CPACK_DEBIAN_MLSTCD_PACKAGE_CONTROL_EXTRA
    PREPEND ${PROJECT_SOURCE_DIR}/deploy/debian/scripts/)

set(CPACK_DEBIAN_MLSTC_PACKAGE_NAME mlstc)
set(CPACK_DEBIAN_MLSTC_DESCRIPTION
    "The planner, simulator and map maker for a workstation.\nA node does not need it.")

if(CROSS_SYSROOT)
    set(CPACK_MLSTC_SHLIBS ${CROSS_SYSROOT}/shlibs)
    set(CPACK_MLSTC_PROGRAMS ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
    set(CPACK_PROJECT_CONFIG_FILE ${CMAKE_CURRENT_LIST_DIR}/CrossDepends.cmake)
else()
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
endif()

include(CPack)
