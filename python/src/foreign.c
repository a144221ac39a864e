/* DuckDB and pyarrow wait for batches on threads of their own, of which Python knows nothing. */
#include "core.h"

#include <signal.h>
#include <time.h>

/* ---- Exit. Python ends a thread that asks for its lock then, and the engine would wait for that
 * thread for ever. ---- */

static atomic_bool is_shut;
static atomic_int visitors;

bool enter_python(visit *v) {
    v->is_foreign = !Py_IsInitialized() || !PyGILState_GetThisThreadState();
    visitors += v->is_foreign;
    if (v->is_foreign && is_shut) {
        visitors--;
        return false;
    }
    v->state = PyGILState_Ensure();
    return true;
}

void leave_python(visit v) {
    PyGILState_Release(v.state);
    visitors -= v.is_foreign;
}

/* Not for ever, as one may be stuck in a read, or be of the process that this is a fork of. */
void shut_foreign_threads_out(void) {
    enum { MOST_MILLISECONDS = 5000 };
    is_shut = true;
    PyThreadState *state = PyEval_SaveThread();
    for (int i = 0; visitors && i < MOST_MILLISECONDS; i++)
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    PyEval_RestoreThread(state);
}

/* ---- Ctrl-C. Python tells only its main thread, but DuckDB cannot end a query until its own have
 * returned. So while one waits for long, as when a filter lets nothing through, a handler of ours
 * stands before Python's, and counts. ---- */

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
