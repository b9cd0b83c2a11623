#include "common/interrupt.h"

#include <signal.h>
#include <stddef.h>
#include <time.h>

enum { PATIENCE_MS = 500 };

static volatile sig_atomic_t caught;

/* A second signal ends a tool that is stuck writing. One that follows at once is the same request:
 * timeout(1) signals its child and then the process group. */
static void on_signal(int number)
{
    static struct timespec first;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const long long ms =
        (long long)(now.tv_sec - first.tv_sec) * 1000 + (now.tv_nsec - first.tv_nsec) / 1000000;
    if (!caught) {
        caught = number;
        first = now;
    } else if (ms >= PATIENCE_MS) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void interrupt_catch(void)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

const char *interrupt_name(void)
{
    if (!caught)
        return NULL;
    return caught == SIGINT ? "SIGINT" : "SIGTERM";
}
