#include "orpd/commands.h"

#include "liborp/text.h"
#include "orpd/admin/can.h"
#include "orpd/admin/decisions.h"
#include "orpd/admin/history.h"
#include "orpd/admin/hosts.h"
#include "orpd/admin/import.h"
#include "orpd/admin/keys.h"
#include "orpd/admin/participants.h"
#include "orpd/admin/policy.h"
#include "orpd/admin/request_views.h"
#include "orpd/admin/roles.h"
#include "orpd/admin/user_views.h"
#include "orpd/admin/users.h"
#include "orpd/certificate/authorities.h"
#include "orpd/certificate/ssh_logon.h"
#include "orpd/doctor/health.h"
#include "orpd/explain.h"
#include "orpd/logon/stages.h"
#include "orpd/report/daily.h"
#include "orpd/report/fetch.h"
#include "orpd/report/on_demand.h"
#include "orpd/session/list.h"
#include "orpd/session/stage.h"

static const command commands[] = {
    /* pam_orp */
    {"logon", FOR_ANYONE, ON_ANY_HOST, stage_logon},
    {"account", FOR_ANYONE, ON_ANY_HOST, stage_account},
    {"password", FOR_ANYONE, ON_ANY_HOST, stage_password},
    {"session", FOR_ANYONE, ON_ANY_HOST, stage_session},

    /* sshd */
    {"ssh-key", FOR_ANYONE, ON_ANY_HOST, ssh_logon_serve_key},

    /* Enquiries */
    {"can", FOR_ANYONE, ON_ANY_HOST, can},
    {"explain", FOR_STAFF, ON_ANY_HOST, explain},
    {"health", FOR_ANYONE, ON_ANY_HOST, health},
    {"session list", FOR_ANYONE, ON_ANY_HOST, session_list},
    {"policy show", FOR_STAFF, ON_ANY_HOST, policy_show},
    {"role list", FOR_STAFF, ON_ANY_HOST, role_list},
    {"ca list", FOR_STAFF, ON_ANY_HOST, ca_list},
    {"participant list", FOR_STAFF, ON_ANY_HOST, participant_list_all},
    {"participant show", FOR_STAFF, ON_ANY_HOST, participant_show},
    {"user show", FOR_STAFF, ON_ANY_HOST, user_show},
    {"user list", FOR_STAFF, ON_ANY_HOST, user_list},
    {"user history", FOR_STAFF, ON_ANY_HOST, user_history},
    {"request list", FOR_STAFF, ON_ANY_HOST, request_list},
    {"request show", FOR_STAFF, ON_ANY_HOST, request_show},
    {"admin list", FOR_ROOT, ON_ANY_HOST, admin_list},

    /* At once for the operator, and a request for a maker */
    {"user add", FOR_MAKERS, ON_ADMIN_HOSTS, user_change},
    {"user edit", FOR_MAKERS, ON_ADMIN_HOSTS, user_change},
    {"user delete", FOR_MAKERS, ON_ADMIN_HOSTS, user_change},
    {"user unlock", FOR_MAKERS, ON_ADMIN_HOSTS, user_change},
    {"user reset-otp", FOR_MAKERS, ON_ADMIN_HOSTS, user_change},
    {"user import", FOR_MAKERS, ON_ADMIN_HOSTS, user_import},

    /* Which DA may decide which request is a rule of liborp/request.h. */
    {"request approve", FOR_STAFF, ON_ADMIN_HOSTS, request_approve},
    {"request reject", FOR_STAFF, ON_ADMIN_HOSTS, request_reject},
    {"request withdraw", FOR_STAFF, ON_ADMIN_HOSTS, request_withdraw},

    /* Only admin hosts can read the audit records. */
    {"report audit", FOR_STAFF, ON_ADMIN_HOSTS, report_audit},
    {"report list", FOR_STAFF, ON_ADMIN_HOSTS, report_list},
    {"report get", FOR_STAFF, ON_ADMIN_HOSTS, report_get},
    {"report daily", FOR_OPERATOR, ON_ADMIN_HOSTS, report_daily},

    /* The operator's alone */
    {"user suspend", FOR_OPERATOR, ON_ADMIN_HOSTS, user_change},
    {"user resume", FOR_OPERATOR, ON_ADMIN_HOSTS, user_change},
    {"admin add", FOR_OPERATOR, ON_ADMIN_HOSTS, user_change},
    {"admin edit", FOR_OPERATOR, ON_ADMIN_HOSTS, user_change},
    {"admin delete", FOR_OPERATOR, ON_ADMIN_HOSTS, user_change},
    {"admin unlock", FOR_OPERATOR, ON_ADMIN_HOSTS, user_change},
    {"admin reset-otp", FOR_OPERATOR, ON_ADMIN_HOSTS, user_change},
    {"participant add", FOR_OPERATOR, ON_ADMIN_HOSTS, participant_add},
    {"participant edit", FOR_OPERATOR, ON_ADMIN_HOSTS, participant_edit},
    {"participant suspend", FOR_OPERATOR, ON_ADMIN_HOSTS, participant_suspend},
    {"participant resume", FOR_OPERATOR, ON_ADMIN_HOSTS, participant_resume},
    {"host add", FOR_OPERATOR, ON_ADMIN_HOSTS, host_add},
    {"host list", FOR_OPERATOR, ON_ADMIN_HOSTS, host_list_all},
    {"host revoke", FOR_OPERATOR, ON_ADMIN_HOSTS, host_revoke},
    {"key rotate", FOR_OPERATOR, ON_ADMIN_HOSTS, key_rotate},
    {"policy set", FOR_OPERATOR, ON_ADMIN_HOSTS, policy_set},
    {"role load", FOR_OPERATOR, ON_ADMIN_HOSTS, role_load},
    {"ca add", FOR_OPERATOR, ON_ADMIN_HOSTS, ca_add},
    {"ca remove", FOR_OPERATOR, ON_ADMIN_HOSTS, ca_remove},
};

const command *command_named(const char *name)
{
    for (size_t i = 0; i < ORP_LENGTH(commands); i++) {
        if (orp_text_equal(commands[i].name, name)) {
            return &commands[i];
        }
    }
    return NULL;
}
