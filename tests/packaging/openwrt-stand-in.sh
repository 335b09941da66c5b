# shellcheck shell=dash disable=SC2034,SC2317
# Stands in for OpenWrt's rc.common, UCI and procd, and prints what procd would be told.
# usage: busybox ash openwrt-stand-in.sh INIT_SCRIPT PROGRAMS FOLDER FUNCTION
# FOLDER/uci is the config. UCI's syntax is the shell's, and OpenWrt too reads it by running it.
script=$1 programs=$2 folder=$3 action=$4

reset_cb() {
    option_cb() { :; }
    list_cb() { :; }
}
config() { CONFIG_SECTION=$2; }
option() {
    [ "$1" != enabled ] || export "${CONFIG_SECTION}_enabled=$2"
    option_cb "$1" "$2"
}
list() { list_cb "$1" "$2"; }
config_load() {
    # shellcheck source=/dev/null
    . "$folder/uci"
}
config_get_bool() { eval "$1=\${$2_$3:-$4}"; }

tell() {
    printf '%s\t' "$@"
    echo
}
procd_open_instance() { tell instance "$1"; }
procd_close_instance() { :; }
procd_set_param() { tell "$@"; }
procd_add_reload_trigger() { tell trigger "$@"; }
start() {
    tell start
    start_service
}
logger() {
    shift $(($# - 1))
    echo "$1" >&2
}

reset_cb
# shellcheck source=/dev/null
. "$script"
BIN=$programs CONF=$folder/etc/mlstcd.conf STATE=$folder/state KEPT=$folder/etc
"$action"
