/* _core.pyi describes the host. */
#include "core.h"

#include <time.h>
#include <unistd.h>

typedef struct server {
    pass *pass;
    PyObject *host, *owner;
    pid_t process; /* a fork has none of its threads */
    buffer rejects;
    struct timespec last_tick;
    bool has_ended, is_closed;
    int error; /* that has ended the batches, as errno */
    char message[1024];
} server;

PyObject *fault_for_python(const fault *f) {
    return Py_BuildValue("iyyynn", (int)f->code, f->message, f->hint, f->pointer,
                         (Py_ssize_t)f->line, (Py_ssize_t)f->column);
}

/* ---- With the interpreter's lock. False means that an exception is set. ---- */

static bool has_worked(PyObject *result) {
    Py_XDECREF(result);
    return result;
}

static bool take_input(pass *p, PyObject *answer) {
    input *in = &p->input;
    Py_ssize_t blank_lines = 0;
    p->has_input = answer != Py_None;
    const bool is_right =
        answer &&
        (!p->has_input || PyArg_ParseTuple(answer, "iKKppn", &in->fd, &in->at, &in->end,
                                           &in->is_compressed, &in->needs_decoding, &blank_lines));
    if (is_right && p->has_input)
        begin_input(in, (size_t)blank_lines);
    return has_worked(answer) && is_right;
}

static bool take_bytes(buffer *b, PyObject *answer) {
    char *data;
    Py_ssize_t size;
    b->size = 0;
    const bool is_taken = answer && !PyBytes_AsStringAndSize(answer, &data, &size) &&
                          (add_to_buffer(b, data, (size_t)size) || PyErr_NoMemory());
    return has_worked(answer) && is_taken;
}

static bool report_end(const server *s) {
    const pass *p = s->pass;
    unsigned long long bad_count = 0;
    for (size_t i = 0; i < p->settings->threads; i++)
        bad_count += p->workers[i].bad_count;
    return has_worked(
        PyObject_CallMethod(s->host, "end", "KN", bad_count, fault_for_python(&p->fault)));
}

static bool call_host(server *s, need what) {
    pass *p = s->pass;
    input *in = &p->input;
    const Py_ssize_t rejected = (Py_ssize_t)s->rejects.size;
    s->rejects.size = 0;
    clock_gettime(CLOCK_MONOTONIC, &s->last_tick);
    if ((rejected &&
         !has_worked(PyObject_CallMethod(s->host, "reject", "y#", s->rejects.data, rejected))) ||
        PyErr_CheckSignals() ||
        !has_worked(PyObject_CallMethod(s->host, "tick", "K", (unsigned long long)p->bytes_read)))
        return false;
    switch (what) {
    case NEXT_INPUT: return take_input(p, PyObject_CallMethod(s->host, "open_next", NULL));
    case RAW_BYTES: return take_bytes(&in->raw, PyObject_CallMethod(s->host, "read", NULL));
    case DECODED_TEXT:
        return take_bytes(&in->decoded,
                          PyObject_CallMethod(s->host, "decode", "y#", in->length ? in->text : "",
                                              (Py_ssize_t)in->length));
    case NO_MORE: return report_end(s);
    default: return true;
    }
}

static void set_message(server *s, const char *message) {
    size_t length = strlen(message);
    while (length >= sizeof s->message || (message[length] & 0xC0) == 0x80)
        length--;
    (void)snprintf(s->message, sizeof s->message, "%.*s", (int)length, message);
}

static void end_batches(server *s, int error, const char *message) {
    set_message(s, message);
    s->error = error;
    s->has_ended = true;
}

static int raise_again(void *exception) {
    PyErr_SetObject((PyObject *)Py_TYPE(exception), exception);
    Py_DECREF(exception);
    return -1;
}

/* Clears the exception, and returns it. One that is to end the program, such as KeyboardInterrupt,
 * is raised again when the consumer has returned. */
static PyObject *take_exception(void) {
    const bool is_error = PyErr_ExceptionMatches(PyExc_Exception);
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    PyErr_NormalizeException(&type, &value, &traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    if (!is_error && Py_AddPendingCall(raise_again, Py_NewRef(value)))
        Py_DECREF(value);
    return value;
}

/* It leaves any exception as it was. */
static void close_host(server *s) {
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    if (!s->is_closed && !has_worked(PyObject_CallMethod(s->host, "close", NULL))) {
        if (PyErr_ExceptionMatches(PyExc_Exception))
            PyErr_WriteUnraisable(s->host);
        else
            Py_DECREF(take_exception());
    }
    s->is_closed = true;
    PyErr_Restore(type, value, traceback);
}

/* Arrow's interface carries only a number and a message. */
static void keep_exception(server *s) {
    const int error = !PyErr_ExceptionMatches(PyExc_Exception)    ? EINTR
                      : PyErr_ExceptionMatches(PyExc_MemoryError) ? ENOMEM
                      : PyErr_ExceptionMatches(PyExc_ValueError)  ? EINVAL
                                                                  : EIO;
    PyObject *exception = take_exception(),
             *text = error == EINTR ? NULL : PyUnicode_FromFormat("%S", exception),
             *bytes = text ? PyUnicode_AsEncodedString(text, "utf-8", "backslashreplace") : NULL;
    end_batches(s, error,
                bytes && PyBytes_GET_SIZE(bytes) ? PyBytes_AS_STRING(bytes)
                                                 : Py_TYPE(exception)->tp_name);
    PyErr_Clear();
    Py_XDECREF(bytes);
    Py_XDECREF(text);
    Py_DECREF(exception);
}

/* Unless Ctrl-C has a meaning of the program's own. */
static bool watch_for_interrupts(server *s, watch *w) {
    PyObject *wanted = PyObject_CallMethod(s->host, "stops_on_interrupt", NULL);
    if (wanted == Py_True)
        begin_watch(w);
    return has_worked(wanted);
}

/* `w` is NULL on a thread that Python knows. If the pass is a survey, an exception stays set. */
static void take_turn(server *s, need what, watch *w) {
    bool goes_on = call_host(s, what) &&
                   (!w || w->is_on || what == TAKER_FOR_BATCH || watch_for_interrupts(s, w));
    if (goes_on && w && was_interrupted(w)) {
        PyErr_SetString(PyExc_InterruptedError, "interrupted");
        goes_on = false;
    }
    s->has_ended = !goes_on || what == NO_MORE;
    if (w && (s->has_ended || what == TAKER_FOR_BATCH))
        end_watch(w);
    if (!s->has_ended)
        return;
    stop_pass(s->pass); /* before its file is closed */
    close_host(s);
    if (!goes_on && !s->pass->survey)
        keep_exception(s);
}

/* ---- Without it ---- */

static bool is_time_to_tick(const server *s) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec != s->last_tick.tv_sec || now.tv_nsec - s->last_tick.tv_nsec > 100000000;
}

/* Until there is a batch for `out`, or the pass has ended. The lock is not taken for each batch, as
 * that can mean a long wait. */
static void serve(server *s, struct ArrowArray *out) {
    pass *p = s->pass;
    watch w = {0};
    for (need what = NOTHING; !s->has_ended && what != TAKER_FOR_BATCH;) {
        what = await_need(p, &s->rejects);
        if (what != TAKER_FOR_BATCH || s->rejects.size || w.is_on || is_time_to_tick(s)) {
            visit v;
            if (!enter_python(&v)) {
                end_batches(s, ECANCELED, "Python is exiting");
                stop_pass(p);
                return;
            }
            take_turn(s, what, v.is_foreign ? &w : NULL);
            leave_python(v);
        }
        if (what == TAKER_FOR_BATCH && !s->has_ended)
            *out = p->batch, p->batch.release = NULL;
        if (what && !s->has_ended)
            meet_need(p);
    }
}

/* ---- Surveys ---- */

bool serve_survey(pass *p, PyObject *host) {
    server s = {p, .host = host};
    if (!start_pass(p))
        return PyErr_SetString(PyExc_RuntimeError, "cannot start a thread"), false;
    PyThreadState *state = PyEval_SaveThread();
    serve(&s, &(struct ArrowArray){0});
    PyEval_RestoreThread(state);
    free(s.rejects.data);
    return !PyErr_Occurred();
}

/* ---- Batches. Their consumer may call on any thread, with the lock or without. ---- */

static int give_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out) {
    pass *p = ((server *)stream->private_data)->pass;
    return p->batches.get_schema(&p->batches, out);
}

static int give_next(struct ArrowArrayStream *stream, struct ArrowArray *out) {
    server *s = stream->private_data;
    out->release = NULL;
    if (s->process != getpid())
        end_batches(s, EINVAL, "these batches were opened before a fork");
    if (!s->has_ended && !s->pass->has_thread && !start_pass(s->pass))
        end_batches(s, EAGAIN, "cannot start a thread");
    PyThreadState *state =
        PyGILState_GetThisThreadState() && PyGILState_Check() ? PyEval_SaveThread() : NULL;
    serve(s, out);
    if (state)
        PyEval_RestoreThread(state);
    return s->error;
}

static const char *give_last_error(struct ArrowArrayStream *stream) {
    const server *s = stream->private_data;
    return s->error ? s->message : NULL;
}

static void release_stream(struct ArrowArrayStream *stream) {
    server *s = stream->private_data;
    stream->release = NULL;
    if (s->process != getpid())
        return;
    destroy_pass(s->pass);
    free(s->pass);
    visit v;
    if (enter_python(&v)) {
        close_host(s);
        Py_DECREF(s->host);
        Py_DECREF(s->owner);
        leave_python(v);
    }
    free(s->rejects.data);
    free(s);
}

static void free_stream(struct ArrowArrayStream *stream) {
    if (stream->release)
        stream->release(stream);
    free(stream);
}

static void free_stream_capsule(PyObject *capsule) {
    free_stream(PyCapsule_GetPointer(capsule, "arrow_array_stream"));
}

PyObject *serve_batches(pass *p, PyObject *host, PyObject *owner) {
    server *s = malloc(sizeof *s);
    struct ArrowArrayStream *stream = s ? malloc(sizeof *stream) : NULL;
    if (!stream) {
        destroy_pass(p);
        free(p);
        free(s);
        return PyErr_NoMemory();
    }
    *s = (server){p, Py_NewRef(host), Py_NewRef(owner), .process = getpid()};
    *stream = (struct ArrowArrayStream){give_schema, give_next, give_last_error, release_stream, s};
    PyObject *capsule = PyCapsule_New(stream, "arrow_array_stream", free_stream_capsule);
    if (!capsule)
        free_stream(stream);
    return capsule;
}
