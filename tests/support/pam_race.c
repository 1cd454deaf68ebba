/* The part of pam_client.h that runs clients in child processes. */
#include "tests/support/pam_client.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "liborp/file.h"

/* A pipe that nobody writes to. It reads as ended when every client has closed its end, or died. */
typedef struct {
    int ends[2];
} starting_gate;

static void wait_for_the_others(void *data)
{
    starting_gate *gate = data;
    char nothing = 0;
    orp_close(&gate->ends[1]);
    gate->ends[1] = -1;
    assert_int_equal(read(gate->ends[0], &nothing, 1), 0);
}

static _Noreturn void run_in_child(const pam_client *client, starting_gate *gate,
                                   pam_outcome *outcome)
{
    fail_by_aborting();
    pam_transaction *transaction = pam_client_open(client);
    pam_client_gate(transaction, wait_for_the_others, gate);
    *outcome = pam_client_call(transaction, client->stages);
    pam_client_close(transaction);
    _exit(0);
}

const pam_outcome *pam_client_race(const pam_client *clients, size_t count)
{
    pam_outcome *outcomes = mmap(NULL, count * sizeof *outcomes, PROT_READ | PROT_WRITE,
                                 MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_ptr_not_equal(outcomes, MAP_FAILED);
    pid_t *children = orp_arena_alloc(lasting_arena(), count, sizeof *children);
    starting_gate gate;
    assert_int_equal(pipe2(gate.ends, O_CLOEXEC), 0);

    fflush(NULL);
    for (size_t i = 0; i < count; i++) {
        children[i] = fork();
        assert_true(children[i] >= 0);
        if (children[i] == 0) {
            run_in_child(&clients[i], &gate, &outcomes[i]);
        }
    }
    close(gate.ends[0]);
    close(gate.ends[1]);

    size_t broken = 0;
    for (size_t i = 0; i < count; i++) {
        int status = 0;
        if (waitpid(children[i], &status, 0) != children[i] || status != 0) {
            broken++;
        }
    }
    if (broken > 0) {
        give_up("%zu of %zu PAM clients did not finish", broken, count);
    }
    return outcomes;
}

size_t pam_client_count(const pam_outcome *outcomes, size_t count, int result)
{
    size_t matching = 0;
    for (size_t i = 0; i < count; i++) {
        if (outcomes[i].result == result) {
            matching++;
        }
    }
    return matching;
}
