/* libjson._core. A *pass* reads all the input once, to make a survey or batches of columns. Its
 * threads never touch Python. When one needs something of it, such as the next file, it asks the
 * consumer's thread, which is waiting for a result anyway. So it does not matter who holds the
 * interpreter's lock, and Ctrl-C is seen however long the work takes.
 *
 *   settings.c     the options, compiled
 *   input.c        from a file to text
 *   pass.c         the work, and the asking
 *   serve.c        the consumer's side, which answers with the methods of an object, the *host*
 *   foreign.c      Ctrl-C and Python's exit, for a consumer's thread that is not Python's
 *   module.c       the functions that Python calls */
#ifndef PYTHON_CORE_H
#define PYTHON_CORE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <libjson/columns.h>
#include <libjson/extra.h>
#include <libjson/schema.h>
#include <pthread.h>
#include <stdatomic.h>

/* ---- Faults ---- */

/* A libjson_error that outlives its owner. */
typedef struct fault {
    libjson_status code;
    size_t line, column;
    char message[320], hint[200], pointer[200];
} fault;

void keep_fault(fault *f, const libjson_error *error);

/* Its fields, as a tuple. */
PyObject *fault_for_python(const fault *f);

/* ---- settings.c ---- */

typedef struct settings {
    libjson_doc *doc; /* which has the strings */
    libjson_stream_options stream;
    libjson_reshaping reshaping;
    libjson_value names; /* for the picked values, if they are to be an object */
    size_t threads;
    libjson_picker *picker;
    libjson_query *filter;
    libjson_schema *schema;
} settings;

/* `p` is all zeros, and must be destroyed even if this fails. Then either `f` says why, or
 * `resolve` has raised an exception. */
bool make_settings(settings *p, const char *given, size_t size, PyObject *resolve, fault *f);
void destroy_settings(settings *p);

/* ---- A pass ---- */

typedef struct buffer {
    char *data;
    size_t size, capacity;
} buffer;

bool add_to_buffer(buffer *b, const void *data, size_t size);

typedef struct input {
    /* The host sets these. */
    int fd; /* or -1, if it reads the bytes itself */
    unsigned long long at, end;
    int is_compressed, needs_decoding;

    libjson_unpacker *unpacker;
    const char *text; /* that has not been handed on */
    size_t length;
    bool has_ended;
    buffer raw, decoded;
    fault fault;
} input;

typedef enum need {
    NOTHING,
    NEXT_INPUT,
    RAW_BYTES,    /* in `raw` */
    DECODED_TEXT, /* in `decoded`, for `text` */
    ROOM_FOR_REJECTS,
    TAKER_FOR_BATCH,
    NO_MORE /* the work has ended */
} need;

/* What each thread of the library keeps. */
typedef struct worker {
    libjson_doc *doc;
    libjson_value fields;
    uint64_t bad_count, fault_offset;
    fault fault;
} worker;

typedef struct pass {
    const settings *settings;
    bool keeps_rejects;
    libjson_stream *stream;
    libjson_stream_options stream_options;
    libjson_columns_options columns_options;
    worker *workers;
    input input;
    bool has_input;
    _Alignas(8) _Atomic uint64_t bytes_read;

    libjson_survey *survey; /* that it makes; or NULL for... */
    struct ArrowArrayStream batches;
    struct ArrowArray batch; /* that waits for a taker */
    fault fault;             /* that has ended it */

    pthread_t thread;
    bool has_thread;
    pthread_mutex_t lock; /* over the rest */
    pthread_cond_t changed;
    need need;
    bool is_met;
    atomic_bool must_stop;
    buffer rejects;
} pass;

/* ---- input.c ---- */

/* For an input that the host has just set. One that starts within a file gets `blank_lines` before
 * it, so that its first bytes cannot be taken for UTF-16. */
void begin_input(input *in, size_t blank_lines);
void destroy_input(input *in);

/* A libjson_source, for a pass. */
bool read_input(void *user, char *data, size_t *size);

/* ---- pass.c ---- */

/* `p` is all zeros, and must be destroyed even if these fail. Then its `fault` says why. Neither
 * reads any input. */
bool prepare_survey(pass *p, const settings *how, bool keeps_rejects, uint64_t first_input);
bool prepare_batches(pass *p, const settings *how, bool keeps_rejects,
                     const libjson_survey *survey);

bool start_pass(pass *p);

/* Waits until the consumer has met the need. Returns false if the pass must stop. */
bool ask(pass *p, need what);

/* The consumer's side of that. After a tenth of a second it gives NOTHING. `rejects` is empty, and
 * gets those that have come. */
need await_need(pass *p, buffer *rejects);
void meet_need(pass *p);

/* Returns when its threads have ended. */
void stop_pass(pass *p);
void destroy_pass(pass *p);

/* ---- foreign.c ---- */

typedef struct visit {
    bool is_foreign;
    PyGILState_STATE state;
} visit;

/* Takes the interpreter's lock, unless it is too late for that. */
bool enter_python(visit *v);
void leave_python(visit v);

/* For atexit. It waits for the foreign threads that have entered, and keeps others out. */
void shut_foreign_threads_out(void);

/* The rest needs the interpreter's lock. */

typedef struct watch {
    bool is_on;
    unsigned interrupts; /* that had come when it began */
} watch;

void begin_watch(watch *w);
bool was_interrupted(const watch *w);
void end_watch(watch *w);

/* ---- serve.c ---- */

/* Runs a survey to its end. Returns false with an exception set. */
bool serve_survey(pass *p, PyObject *host);

/* A capsule with an ArrowArrayStream, which takes over a pass from malloc, even if this fails. It
 * keeps `owner` alive, which has the settings. */
PyObject *serve_batches(pass *p, PyObject *host, PyObject *owner);

#endif
