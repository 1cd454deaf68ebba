/* orpctl directory: the work that root does on a directory server itself. */
#include "orpctl/directory/init.h"
#include "orpctl/registry.h"

static const parameter init_options[] = {
    {"suffix", PARAMETER_TEXT, REQUIRED, "DN", "the top of the directory; it cannot be changed"},
    {"server", PARAMETER_TEXT, OPTIONAL, "URI",
     "where hosts reach it; default: ldap://FQDN, with StartTLS"},
    {"name", PARAMETER_TEXT, OPTIONAL, "NAME", "this machine's name as the first admin host"},
    {"ca", PARAMETER_TEXT, OPTIONAL, "FILE", "your own CA, in place of one that is made for you"},
    {"certificate", PARAMETER_TEXT, OPTIONAL, "FILE", "the server's certificate from that CA"},
    {"key", PARAMETER_TEXT, OPTIONAL, "FILE", "the key of that certificate"},
    {0},
};

static const command commands[] = {
    {
        .words = "directory init",
        .summary = "Make this machine's slapd the directory, and the machine an admin host",
        .example = "orpctl directory init --suffix dc=example,dc=com",
        .options = init_options,
        .run = directory_init,
    },
};

const noun directory_noun = {"directory", "Set up the directory server", commands,
                             ORP_LENGTH(commands)};
