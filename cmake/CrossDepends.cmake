# Read by CPack after deploy/cross. dpkg-shlibdeps knows only installed packages, so this looks up
# each library that the programs need in the shlibs files of the sysroot's packages.
execute_process(COMMAND ${CPACK_OBJDUMP_EXECUTABLE} --private-headers mlstcd mlstcctl
    WORKING_DIRECTORY ${CPACK_MLSTC_PROGRAMS} OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "NEEDED +[^\n]+" libraries "${headers}")
file(READ ${CPACK_MLSTC_SHLIBS} shlibs)

set(depends ${CPACK_DEBIAN_MLSTCD_PACKAGE_DEPENDS})
foreach(library IN LISTS libraries)
    string(REGEX REPLACE "NEEDED +(.+)\\.so\\.(.+)" "\\1 \\2" key "${library}")
    string(REPLACE "+" "\\+" key "${key}")
    if(NOT "\n${shlibs}" MATCHES "\n${key} ([^\n]+)")
        message(FATAL_ERROR "No package in the sysroot meets: ${library}")
    endif()
    list(APPEND depends "${CMAKE_MATCH_1}")
endforeach()
list(REMOVE_DUPLICATES depends)
list(JOIN depends ", " CPACK_DEBIAN_MLSTCD_PACKAGE_DEPENDS)
