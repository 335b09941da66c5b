# What `cmake --install` puts where. The component mlstcd is for a node, and mlstc for a workstation.
include(GNUInstallDirs)
set(debian ${PROJECT_SOURCE_DIR}/deploy/debian)
set(doc ${CMAKE_INSTALL_DATAROOTDIR}/doc)

add_custom_target(manuals ALL)

# Installs a program with its bash completion and its man page.
function(mlstc_install program component)
    install(TARGETS ${program} COMPONENT ${component})
    install(FILES ${debian}/completion.bash RENAME ${program} COMPONENT ${component}
        DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/bash-completion/completions)

    if(CMAKE_CROSSCOMPILING AND NOT CMAKE_CROSSCOMPILING_EMULATOR)
        message(STATUS "No man page for ${program}: its --help needs CMAKE_CROSSCOMPILING_EMULATOR")
        return()
    endif()
    set(page ${PROJECT_BINARY_DIR}/${program}.1.gz)
    add_custom_command(OUTPUT ${page} VERBATIM
        COMMAND ${debian}/make-manual ${debian}/man/${program}.1 ${page}
            ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${program}>
        DEPENDS ${program} ${debian}/make-manual ${debian}/man/${program}.1)
    add_custom_target(${program}_manual DEPENDS ${page})
    add_dependencies(manuals ${program}_manual)
    install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT ${component})
endfunction()

mlstc_install(mlstcd mlstcd)
mlstc_install(mlstcctl mlstcd)

install(FILES systemd/mlstcd.service ${PROJECT_BINARY_DIR}/mlstcd@.service
    DESTINATION lib/systemd/system COMPONENT mlstcd)
install(FILES systemd/mlstcd.sysusers RENAME mlstcd.conf DESTINATION lib/sysusers.d COMPONENT mlstcd)
install(FILES README.md CHANGELOG.md DESTINATION ${doc}/mlstcd COMPONENT mlstcd)
install(DIRECTORY docs DESTINATION ${doc}/mlstcd COMPONENT mlstcd)

# Decided when installing, since --prefix and CPack choose the prefix only then.
install(CODE "set(config [[${debian}/mlstcd.conf]])" COMPONENT mlstcd)
install(CODE [[
    set(folder "${CMAKE_INSTALL_PREFIX}/etc/mlstcd")
    if(CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?/?$")
        set(folder /etc/mlstcd)
    endif()
    if(EXISTS "$ENV{DESTDIR}${folder}/mlstcd.conf")
        message(STATUS "Keeping: $ENV{DESTDIR}${folder}/mlstcd.conf")
    else()
        file(INSTALL "${config}" DESTINATION "${folder}"
            FILE_PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
    endif()
]] COMPONENT mlstcd)

if(NOT MLSTC_NODE_ONLY)
    mlstc_install(mlstc mlstc)
    install(DIRECTORY examples DESTINATION ${doc}/mlstc COMPONENT mlstc)
endif()
