/* For tests of set-up: a bare sandbox with orpctl and Debian's slapd as its package leaves it. */
#ifndef TESTS_SUPPORT_BARE_SYSTEM_H
#define TESTS_SUPPORT_BARE_SYSTEM_H

#include "tests/support/shell.h"

#define BARE_SUFFIX "dc=example,dc=com"
#define BARE_INIT "orpctl directory init --suffix " BARE_SUFFIX " --server ldap://127.0.0.1"

/* How OpenLDAP's tools connect, as options. */
#define BARE_ROOT "-Q -Y EXTERNAL -H ldapi:///"
#define BARE_TLS "-x -ZZ -H ldap://127.0.0.1"
#define BARE_ADMIN_BIND                            \
    "-D cn=sandbox,ou=admin,ou=hosts," BARE_SUFFIX \
    " -w \"$(sed -n 's/^password = //p' /etc/orp/host.conf)\""

/*
 * A cmocka set-up function. Installs orpctl, undoes earlier tests, starts slapd, and moves to an
 * empty folder. $REPOSITORY is the folder that the test started in.
 */
int bare_reset(void **state);

/* Starts slapd, stopping it first if it runs, and returns once it answers. */
void bare_restart_slapd(void);

#endif
