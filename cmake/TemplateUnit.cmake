# mlstcd@.service, for a node with several radios, differs from mlstcd.service only in its paths.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS systemd/mlstcd.service)
file(READ systemd/mlstcd.service unit)
string(REGEX REPLACE "(/run/mlstcd|/var/lib/mlstcd|Directory=mlstcd)" "\\1/%i" unit "${unit}")
string(REGEX REPLACE "(Description=[^\n]*)" "\\1 (%i)" unit "${unit}")
string(REPLACE "/mlstcd.conf" "/%i.conf" unit "${unit}")
file(GENERATE OUTPUT mlstcd@.service CONTENT "${unit}")
