# shellcheck shell=bash
# What the sandbox's parts, and the tests in it, agree on. The passwords exist only in there.

# The scripts that read this file change the system, so they stop here on a real one.
if [[ ! -d /run/sandbox ]]; then
    echo "${0##*/}: this works only inside tests/sandbox" >&2
    exit 1
fi

export ORP_SANDBOX=/run/sandbox
export ORP_SYSLOG=$ORP_SANDBOX/syslog
export ORP_SLAPD_LOG=$ORP_SANDBOX/slapd-syslog
export ORP_SUFFIX=dc=example,dc=com

export ORP_MAILDIR=$ORP_SANDBOX/Maildir
export ORP_MAIL_CA=$ORP_SANDBOX/mail-certificate.pem
export ORP_MAIL_USER=orp
export ORP_MAIL_PASSWORD=sandbox-mail-password

export ORP_LOCAL_USER=localuser
export ORP_LOCAL_PASSWORD=sandbox-local-password
export ORP_ROOT_PASSWORD=sandbox-root-password
