/* Living in someone's process: sockets, signals and descriptors. */
#include "support/support.h"
#include "support/transcript.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

/* ---- Sockets ---- */

/* Two ends, of which the first gives up on a read after 50 ms and has been sent `sent`. */
static void open_impatient_pair(int ends[2], const char *sent, int flags) {
    const struct timeval limit = {0, 50000};
    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
    assert_int_equal(setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit), 0);
    assert_int_equal(fcntl(ends[0], F_SETFL, flags), 0);
    assert_int_equal(write(ends[1], sent, strlen(sent)), strlen(sent));
}

static void close_pair(const int ends[2]) {
    close(ends[0]);
    close(ends[1]);
}

static void ignore(int number) {
    (void)number;
}

/* This comes before any test that starts a thread. After one, qemu-i386 7.2 returns from a signal
 * with the wrong thread-local storage. */
TEST(signals_do_not_start_a_time_limit_again) {
    struct sigaction before, action = {.sa_handler = ignore};
    int ends[2];
    open_impatient_pair(ends, "[", 0);
    assert_int_equal(sigaction(SIGALRM, &action, &before), 0);
    assert_int_equal(setitimer(ITIMER_REAL, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL), 0);
    const libjson_record *record;
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open_fd(stream, ends[0], NULL);
    libjson_status status = libjson_parse_fd(doc, ends[0], NULL),
                   next = libjson_stream_next(stream, &record);
    libjson_stream_free(stream);
    assert_int_equal(setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL), 0);
    assert_int_equal(sigaction(SIGALRM, &before, NULL), 0);
    assert_int_equal(status, LIBJSON_ERROR_IO);
    assert_int_equal(next, LIBJSON_NEED_INPUT);
    close_pair(ends);
}

TEST(a_time_limit_on_a_socket_ends_a_parse_and_a_run) {
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t way = 0; way < 4; way++) {
        int ends[2];
        open_impatient_pair(ends, "[1,", way & 1 ? O_NONBLOCK : 0);
        assert_int_equal(libjson_parse_fd(doc, ends[0], NULL), LIBJSON_ERROR_IO);
        assert_contains(libjson_doc_error(doc)->message, strerror(ETIMEDOUT));
        close_pair(ends);

        text seen = {0};
        open_impatient_pair(ends, "1\n2\n[3", way & 1 ? O_NONBLOCK : 0);
        assert_ok(libjson_stream_open_fd(stream, ends[0], NULL));
        assert_int_equal(libjson_stream_run(stream, way & 2 ? 3 : 1, emit_raw, &seen),
                         LIBJSON_ERROR_IO);
        assert_string_equal(seen.data, "12");
        release(&seen);
        close_pair(ends);
    }
    libjson_stream_free(stream);
}

TEST(a_time_limit_on_a_socket_makes_next_ask_for_input) {
    int ends[2];
    const libjson_record *record;
    libjson_stream *stream = libjson_stream_new(NULL);
    open_impatient_pair(ends, "[1", 0);
    assert_ok(libjson_stream_open_fd(stream, ends[0], NULL));
    assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_NEED_INPUT);
    assert_int_equal(write(ends[1], "]\n", 2), 2);
    assert_ok(libjson_stream_next(stream, &record));
    assert_json(record->value, "[1]");
    libjson_stream_free(stream);
    close_pair(ends);
}

/* A socket that has been sent the text as one message, and then closed. */
static int as_one_message(const text *t) {
    int ends[2], size = 1 << 20;
    assert_int_equal(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends), 0);
    assert_int_equal(setsockopt(ends[1], SOL_SOCKET, SO_SNDBUF, &size, sizeof size), 0);
    assert_int_equal(write(ends[1], t->data, t->size), t->size);
    close(ends[1]);
    return ends[0];
}

TEST(a_message_on_a_socket_is_read_whole) {
    static const size_t lengths[] = {1, 4094, 4095, 10000, 140000};
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t i = 0; i < COUNT(lengths); i++) {
        text message = {0}, seen = {0};
        add(&message, "\"");
        add_repeated(&message, "x", lengths[i]);
        add(&message, "\"");
        const int fds[] = {as_one_message(&message), as_one_message(&message),
                           as_one_message(&message)};
        assert_ok(libjson_parse_fd(doc, fds[0], NULL));
        assert_json(libjson_root(doc), message.data);

        const libjson_record *record;
        assert_ok(libjson_stream_open_fd(stream, fds[1], NULL));
        assert_ok(libjson_stream_next(stream, &record));
        assert_json(record->value, message.data);

        assert_ok(libjson_stream_open_fd(stream, fds[2], NULL));
        assert_ok(libjson_stream_run(stream, 2, emit_raw, &seen));
        assert_string_equal(seen.data, message.data);
        for (size_t k = 0; k < COUNT(fds); k++)
            close(fds[k]);
        release(&message);
        release(&seen);
    }
    libjson_stream_free(stream);
}

/* ---- Runs ---- */

typedef struct masks {
    sigset_t of_thread[2];
    atomic_bool seen[2];
} masks;

/* Each thread holds its batch until the other has one too. It must not wait at a record near the
 * start of a batch, since those are taken in turn. */
static bool note_mask(void *user, const libjson_record *record) {
    masks *m = user;
    if (record->line < 100 || m->seen[record->thread] || record->offset % THREAD_BATCH < 1000)
        return true;
    pthread_sigmask(SIG_BLOCK, NULL, &m->of_thread[record->thread]);
    m->seen[record->thread] = true;
    while (!m->seen[!record->thread])
        sched_yield();
    return true;
}

TEST(worker_threads_leave_signals_to_the_program) {
    static const int sent[] = {SIGINT, SIGTERM, SIGHUP, SIGCHLD, SIGALRM, SIGUSR1};
    masks m = {0};
    text log = {0};
    add_repeated(&log, "[123456]\n", 200000);
    libjson_stream *stream = libjson_stream_new(NULL);
    assert_ok(libjson_stream_open_buffer(stream, log.data, log.size, NULL));
    assert_ok(libjson_stream_run(stream, 2, note_mask, &m));
    for (size_t i = 0; i < COUNT(sent); i++) {
        assert_int_equal(sigismember(&m.of_thread[0], sent[i]), 0);
        assert_int_equal(sigismember(&m.of_thread[1], sent[i]), 1);
    }
    assert_int_equal(sigismember(&m.of_thread[1], SIGSEGV), 0);
    assert_int_equal(sigismember(&m.of_thread[1], SIGPIPE), 0);
    libjson_stream_free(stream);
    release(&log);
}
