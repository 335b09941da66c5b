#!/bin/sh
# Installs or upgrades mlstcd from its tarball, with a service for OpenWrt or systemd.
# It enables no daemon, and keeps any config and key. mlstcd-uninstall undoes it.
# usage: ./install.sh
# DESTDIR names the root folder of an image to install into; nothing is then started or stopped.
set -eu
umask 022
root=${DESTDIR:-}

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

if [ -f "$root/etc/rc.common" ]; then
    system=openwrt prefix=$root/usr
elif [ -e "$root/lib/systemd/systemd" ] || [ -e "$root/usr/lib/systemd/systemd" ]; then
    system=systemd prefix=$root/usr/local
else
    system=plain prefix=$root/usr/local
fi
init=$root/etc/init.d/mlstcd keep_list=$root/lib/upgrade/keep.d/mlstcd
units=$prefix/lib/systemd/system users=$prefix/lib/sysusers.d/mlstcd.conf
licences=$prefix/share/licenses/mlstcd uninstall=$prefix/bin/mlstcd-uninstall

procd_runs() { [ "$system" = openwrt ] && [ -z "$root" ]; }
systemd_runs() { [ "$system" = systemd ] && [ -z "$root" ] && [ -d /run/systemd/system ]; }
word_size() { echo $((32 * $(od -An -tu1 -j4 -N1 "$1"))); }

# usage: put MODE FILE PLACE   A full disk leaves the old file whole, and a running program its own.
put() {
    mkdir -p "${3%/*}"
    if ! { cp "$2" "$3.new" && chmod "$1" "$3.new" && mv -f "$3.new" "$3"; }; then
        rm -f "$3.new"
        die "cannot write $3; is there room?"
    fi
}

install_service() {
    case $system in
    openwrt)
        put 755 openwrt/mlstcd.init "$init"
        [ -e "$root/etc/config/mlstcd" ] || put 600 openwrt/mlstcd.config "$root/etc/config/mlstcd"
        mkdir -p "${keep_list%/*}"
        echo /etc/mlstcd/ >"$keep_list"
        next="Set it up in /etc/config/mlstcd."
        ;;
    systemd)
        put 644 systemd/mlstcd.service "$units/mlstcd.service"
        put 644 systemd/mlstcd@.service "$units/mlstcd@.service"
        put 644 systemd/mlstcd.sysusers "$users"
        systemd-sysusers ${root:+--root="$root"} mlstcd.conf
        next="Set it up in /etc/mlstcd/mlstcd.conf."
        ;;
    plain)
        next="This system has neither procd nor systemd. Have its own init run, as root:
    mlstcd --config /etc/mlstcd/mlstcd.conf --wait-for-interface"
        ;;
    esac
    config=$root/etc/mlstcd/mlstcd.conf
    [ "$system" = openwrt ] || [ -e "$config" ] || put 644 mlstcd.conf "$config"
}

install_all() {
    cd "$(dirname "$0")"
    [ -n "$root" ] || bin/mlstcd --version >/dev/null 2>&1 ||
        die "bin/mlstcd does not run on this $(uname -m) processor; is the tarball for another?"
    # The service may use only systemd's own kind of system call, whatever else the kernel runs.
    if systemd_runs && [ "$(word_size bin/mlstcd)" != "$(word_size /bin/sh)" ]; then
        die "this is a $(word_size /bin/sh)-bit system; use the tarball for that"
    fi
    upgrade=false
    [ ! -e "$uninstall" ] || upgrade=true
    if [ -e "$root/usr/bin/mlstcd" ] && ! { $upgrade && [ "$system" = openwrt ]; }; then
        die "/usr/bin/mlstcd is from a package; upgrade or remove that with the package manager"
    fi

    put 755 install.sh "$uninstall"
    put 755 bin/mlstcd "$prefix/bin/mlstcd"
    ln -sf mlstcd "$prefix/bin/mlstcctl"
    for file in licenses/*; do put 644 "$file" "$licences/${file##*/}"; done
    mkdir -p "$root/etc/mlstcd"
    install_service

    # A daemon that runs moves to the new program.
    if procd_runs; then
        $upgrade || "$init" enable
        if ! $upgrade || "$init" status >/dev/null; then "$init" start; fi
    elif systemd_runs; then
        systemctl daemon-reload
        systemctl try-restart mlstcd.service 'mlstcd@*.service'
    fi
    echo "mlstcd is installed. $next"
    echo "To remove it, run mlstcd-uninstall."
}

# The service is stopped first, while the program that restores the power is still there.
remove_all() {
    if procd_runs && [ -e "$init" ]; then
        "$init" stop || die "the service did not stop, so nothing is removed"
        rm -rf /var/etc/mlstcd.conf /var/etc/mlstcd-*.conf /var/run/mlstcd
    elif systemd_runs && [ -e "$units/mlstcd.service" ]; then
        systemctl stop mlstcd.service 'mlstcd@*.service'
    fi
    case $system in
    openwrt) rm -f "$init" "$keep_list" "$root"/etc/rc.d/[SK]??mlstcd "$root"/etc/mlstcd/*.pause ;;
    systemd)
        wants=$root/etc/systemd/system/multi-user.target.wants
        rm -rf "$units/mlstcd.service" "$units/mlstcd@.service" "$users" "$root/var/lib/mlstcd" \
            "$wants/mlstcd.service" "$wants"/mlstcd@*.service
        ;;
    esac
    rm -rf "$prefix/bin/mlstcd" "$prefix/bin/mlstcctl" "$licences" "$uninstall"
    if systemd_runs; then systemctl daemon-reload; fi
    echo "mlstcd is removed. Its config and key are kept."
}

[ $# = 0 ] || die "this takes no arguments. It installs mlstcd, or as mlstcd-uninstall removes it"
[ -n "$root" ] || [ "$(id -u)" = 0 ] || die "run this as root"
case ${0##*/} in
mlstcd-uninstall) remove_all ;;
*) install_all ;;
esac
