/* Python tells only its main thread of Ctrl-C. But DuckDB waits for batches on threads of its own,
 * and cannot end a query until they have returned. So while such a thread waits for long, as when a
 * filter lets nothing through, a handler of ours stands before Python's, and counts. */
#include "core.h"

#include <signal.h>

static atomic_uint interrupts;
static size_t watchers; /* under the interpreter's lock */
static struct sigaction previous;

static void count_interrupt(int number, siginfo_t *info, void *context) {
    interrupts++;
    if (previous.sa_flags & SA_SIGINFO)
        previous.sa_sigaction(number, info, context);
    else
        previous.sa_handler(number);
}

void begin_watch(watch *w) {
    *w = (watch){true, interrupts};
    struct sigaction ours;
    if (watchers++ || sigaction(SIGINT, NULL, &ours) || ours.sa_handler == SIG_DFL ||
        ours.sa_handler == SIG_IGN || ours.sa_sigaction == count_interrupt)
        return;
    previous = ours;
    ours.sa_sigaction = count_interrupt;
    ours.sa_flags |= SA_SIGINFO;
    sigaction(SIGINT, &ours, NULL);
}

bool was_interrupted(const watch *w) {
    return w->is_on && w->interrupts != interrupts;
}

void end_watch(watch *w) {
    struct sigaction current;
    if (w->is_on && !--watchers && !sigaction(SIGINT, NULL, &current) &&
        current.sa_sigaction == count_interrupt)
        sigaction(SIGINT, &previous, NULL);
    w->is_on = false;
}
