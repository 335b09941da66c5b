# shellcheck shell=dash disable=SC2034,SC2317
# Stands in for OpenWrt's rc.common and UCI, and prints what procd would be told.
# usage: busybox ash openwrt-stand-in.sh INIT_SCRIPT ROOT ACTION [SECTION]
# UCI's syntax is the shell's, and OpenWrt too reads it by running it.
script=$1 root=$2 action=$3
shift 3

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
# Only `uci export PACKAGE`, and only its verdict.
uci() { busybox ash -n "$root/etc/config/$2"; }
# Of a file that is not well formed it gives what it can, and no error.
config_load() {
    # shellcheck source=/dev/null
    command . "$root/etc/config/$1" 2>/dev/null
    return 0
}
config_get_bool() {
    eval "set -- $1 \"\$$2_$3\" $4"
    case $2 in
    1 | on | true | yes | enabled) export "$1=1" ;;
    0 | off | false | no | disabled) export "$1=0" ;;
    *) export "$1=$3" ;;
    esac
}

tell() {
    printf '%s\t' "$@"
    echo
}
procd_open_instance() { tell instance "$1"; }
procd_close_instance() { :; }
procd_set_param() { tell "$@"; }
procd_add_reload_trigger() { tell trigger "$@"; }
logger() {
    shift $(($# - 1))
    echo "$1" >&2
}

stop_service() { :; }
service_started() { :; }
service_stopped() { :; }
# Whatever start_service returns, the instances that it declared replace all others.
start() {
    start_service "$@"
    service_triggers
    tell set
    service_started
}
stop() {
    stop_service "$@"
    tell delete "$@"
    service_stopped
}
restart() {
    stop "$@"
    start "$@"
}
reload() { reload_service "$@"; }

reset_cb
# shellcheck source=/dev/null
. "$script"
BIN=$root$BIN CONF=$root$CONF STATE=$root$STATE KEPT=$root$KEPT
"$action" "$@"
