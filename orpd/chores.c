#include "orpd/chores.h"

#include "liborp/origin_note.h"
#include "orpd/directory/host_groups.h"
#include "orpd/directory/probe.h"
#include "orpd/mail/outbox.h"
#include "orpd/thread.h"

typedef struct {
    void (*run)(const settings *with);
    bool on_admin_hosts_only;
    int64_t pause_ms;
} chore;

static void finish_changes(const settings *with)
{
    orp_error unused;
    journal_settle(&(directory){.settings = with}, &unused);
}

static void send_waiting_mail(const settings *with)
{
    outbox_flush(&(directory){.settings = with});
}

static void prune_origins(const settings *with)
{
    (void)with;
    orp_origin_prune();
}

static const chore chores[] = {
    {probe_servers, false, 1000},    {finish_changes, true, 2000},  {host_groups_mend, true, 5000},
    {send_waiting_mail, true, 2000}, {prune_origins, false, 60000},
};

static void *repeat(void *argument)
{
    const chore *job = argument;
    for (;;) {
        orp_error unused;
        const settings *with = settings_current(&unused);
        if (with != NULL && (with->host.admin || !job->on_admin_hosts_only)) {
            job->run(with);
        }
        orp_sleep_until(orp_deadline_in(job->pause_ms));
    }
    return NULL;
}

bool chores_start(orp_error *error)
{
    for (size_t i = 0; i < ORP_LENGTH(chores); i++) {
        if (!thread_start(repeat, (void *)&chores[i], error)) {
            return false;
        }
    }
    return true;
}
