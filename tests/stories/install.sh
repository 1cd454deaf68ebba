#!/bin/bash
# make install writes nothing in /etc but a missing orp.conf, and make uninstall undoes it.
set -euo pipefail

stage="$(mktemp --directory)/a stage"
config=$stage/etc/orp/orp.conf

staged() {
    make --silent "$1" FLAVOUR=release prefix=/usr DESTDIR="$stage"
}

# expect_files FOLDER LIST
expect_files() {
    diff <(find "$stage/$1" -type f -printf '%P\n') <(printf '%s' "$2")
}

staged install
test -x "$stage/usr/sbin/orpd"
test -x "$stage/usr/bin/orpctl"
ls "$stage"/usr/lib/*/{libnss_orp.so.2,security/pam_orp.so} \
    "$stage"/usr/share/orp/{ldap-schema/schema.ldif,roles/hkex.roles,pam.d/sshd}
expect_files etc $'orp/orp.conf\n'
echo "ok install leaves PAM, NSS and sshd alone"

staged uninstall
expect_files . ''
echo "ok uninstall removes every file"

staged install
echo '# edited' >"$config"
staged install
staged uninstall
expect_files . $'etc/orp/orp.conf\n'
test "$(<"$config")" = '# edited'
echo "ok an edited orp.conf outlives both"

make --silent install FLAVOUR=release prefix=/usr sbindir=/opt/sbin libexecdir=/opt/libexec \
    DESTDIR="$stage"
grep -x ExecStart=/opt/sbin/orpd "$stage/usr/lib/systemd/system/orpd.service"
grep ExecStart=/opt/libexec/orp/ "$stage/usr/lib/systemd/system/orp-sshd.service"
echo "ok the units name the chosen folders"

version=$(sed -n 's/^VERSION := //p' Makefile)
test "$("$stage/opt/sbin/orpd" --version)" = "orpd $version"
test "$("$stage/usr/bin/orpctl" --version)" = "orpctl $version"
echo "ok both programs tell their version"
