#include "core.h"

#include <time.h>

enum { MOST_REJECTS_HELD = 256 << 10, PATIENCE_IN_NS = 100000000, NS_IN_SECOND = 1000000000 };

void keep_fault(fault *f, const libjson_error *error) {
    *f = (fault){error->code, error->line, .column = error->column};
    (void)snprintf(f->message, sizeof f->message, "%s", error->message);
    (void)snprintf(f->hint, sizeof f->hint, "%s", error->hint);
    (void)snprintf(f->pointer, sizeof f->pointer, "%s", error->path);
}

/* If `data` is NULL, the bytes are left as they are. */
bool add_to_buffer(buffer *b, const void *data, size_t size) {
    if (size > b->capacity - b->size) {
        char *larger = realloc(b->data, 2 * b->size + size);
        if (!larger)
            return false;
        *b = (buffer){larger, b->size, 2 * b->size + size};
    }
    if (data && size)
        memcpy(b->data + b->size, data, size);
    b->size += size;
    return true;
}

/* ---- Asking. One need is open at a time. ---- */

bool ask(pass *p, need what) {
    pthread_mutex_lock(&p->lock);
    while (p->need && !p->must_stop)
        pthread_cond_wait(&p->changed, &p->lock);
    p->need = what;
    p->is_met = false;
    pthread_cond_broadcast(&p->changed);
    while (!p->is_met && !p->must_stop)
        pthread_cond_wait(&p->changed, &p->lock);
    p->need = NOTHING;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
    return !p->must_stop;
}

need await_need(pass *p, buffer *rejects) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + PATIENCE_IN_NS) / NS_IN_SECOND;
    until.tv_nsec = (until.tv_nsec + PATIENCE_IN_NS) % NS_IN_SECOND;
    pthread_mutex_lock(&p->lock);
    while ((!p->need || p->is_met) && !pthread_cond_timedwait(&p->changed, &p->lock, &until))
        ;
    const need what = p->is_met ? NOTHING : p->need;
    const buffer empty = *rejects;
    *rejects = p->rejects;
    p->rejects = empty;
    pthread_mutex_unlock(&p->lock);
    return what;
}

void meet_need(pass *p) {
    pthread_mutex_lock(&p->lock);
    p->is_met = true;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
}

/* ---- What the library calls ---- */

static bool hold_rejects(void *user, const char *data, size_t size) {
    pass *p = user;
    pthread_mutex_lock(&p->lock);
    const bool is_held = add_to_buffer(&p->rejects, data, size),
               is_full = p->rejects.size > MOST_REJECTS_HELD;
    pthread_mutex_unlock(&p->lock);
    return is_held && (!is_full || ask(p, ROOM_FOR_REJECTS));
}

/* A value that is absent is null, so that each name has a column. */
static libjson_value name_fields(libjson_value names, libjson_value fields,
                                 const libjson_record *record) {
    libjson_iter all = libjson_iterate(names);
    libjson_value name;
    for (size_t i = 0; libjson_next(&all, NULL, &name); i++) {
        const libjson_value value = libjson_get_at(record->value, i);
        const char *text = "";
        size_t length = 0;
        libjson_as_string(name, &text, &length);
        if (libjson_set_n(fields, text, length, libjson_kind_of(value) ? value : libjson_null()))
            return libjson_fail(record->doc, "out of memory");
    }
    return fields;
}

static libjson_value take_record(void *user, const libjson_record *record) {
    const pass *p = user;
    worker *w = &p->workers[record->thread];
    if (!record->error)
        return libjson_kind_of(p->settings->names)
                   ? name_fields(p->settings->names, w->fields, record)
                   : record->value;
    w->bad_count++;
    if (p->keeps_rejects)
        return libjson_undefined();
    if (!w->fault.code || record->offset < w->fault_offset) {
        keep_fault(&w->fault, record->error);
        w->fault.line = w->fault.line ? w->fault.line : (size_t)record->line;
        w->fault_offset = record->offset;
    }
    return libjson_fail(record->doc, "a record is bad");
}

static libjson_status open_stream(pass *p) {
    return libjson_stream_open_source(p->stream, read_input, p, &p->stream_options);
}

static libjson_status open_next_input(void *user, libjson_stream *stream) {
    pass *p = user;
    (void)stream;
    return !ask(p, NEXT_INPUT) ? LIBJSON_ERROR_CALLBACK
           : p->has_input      ? open_stream(p)
                               : LIBJSON_END;
}

/* ---- The work ---- */

static void make_batches(pass *p) {
    while (!p->batches.get_next(&p->batches, &p->batch) && p->batch.release &&
           ask(p, TAKER_FOR_BATCH))
        ;
    if (p->batch.release)
        p->batch.release(&p->batch);
}

/* The stream knows only that a callback of ours has failed. */
static void find_fault(pass *p) {
    const worker *first = NULL;
    for (const worker *w = p->workers; w < p->workers + p->settings->threads; w++)
        if (w->fault.code && (!first || w->fault_offset < first->fault_offset))
            first = w;
    if (first || p->input.fault.code)
        p->fault = first ? first->fault : p->input.fault;
    else if (libjson_stream_error(p->stream)->code > LIBJSON_END)
        keep_fault(&p->fault, libjson_stream_error(p->stream));
}

static void *work(void *argument) {
    pass *p = argument;
    if (ask(p, NEXT_INPUT) && p->has_input) {
        if (p->survey)
            libjson_survey_read(p->survey, p->stream, &p->columns_options);
        else
            make_batches(p);
    }
    if (!p->must_stop) /* so the library's threads have ended */
        find_fault(p);
    ask(p, NO_MORE);
    return NULL;
}

/* ---- A pass's life ---- */

static bool prepare(pass *p, const settings *how, bool keeps_rejects) {
    pthread_mutex_init(&p->lock, NULL);
    pthread_cond_init(&p->changed, NULL);
    p->settings = how;
    p->keeps_rejects = keeps_rejects;
    p->stream = libjson_stream_new(NULL);
    p->stream_options = how->stream;
    p->stream_options.rejects = keeps_rejects ? hold_rejects : NULL;
    p->stream_options.rejects_user = p;
    p->columns_options = (libjson_columns_options){
        .threads = how->threads, .take = take_record, .open_next = open_next_input, .user = p};
    p->workers = calloc(how->threads, sizeof *p->workers);
    for (size_t i = 0; p->workers && libjson_kind_of(how->names) && i < how->threads; i++)
        p->workers[i].fields = libjson_object(p->workers[i].doc = libjson_doc_new(NULL));
    return p->workers;
}

/* Returns `is_ready`. */
static bool end_preparing(pass *p, bool is_ready) {
    if (!is_ready && libjson_stream_error(p->stream)->code)
        keep_fault(&p->fault, libjson_stream_error(p->stream));
    else if (!is_ready)
        p->fault.code = LIBJSON_ERROR_MEMORY;
    return is_ready;
}

bool prepare_survey(pass *p, const settings *how, bool keeps_rejects, uint64_t first_input) {
    const bool is_ready = prepare(p, how, keeps_rejects) && (p->survey = libjson_survey_new(NULL));
    p->columns_options.first_input = first_input;
    return end_preparing(p, is_ready && !open_stream(p));
}

bool prepare_batches(pass *p, const settings *how, bool keeps_rejects,
                     const libjson_survey *survey) {
    const bool is_ready = prepare(p, how, keeps_rejects);
    libjson_columns_options *o = &p->columns_options;
    o->survey = survey;
    o->schema = survey ? NULL : how->schema;
    /* That is quicker. But a filter comes after the schema, and only the stream can give the
     * rejects of other framings just as they were. */
    o->validates = o->schema && !how->filter && how->stream.framing == LIBJSON_FRAMING_LINES;
    p->stream_options.parse.schema = o->validates ? NULL : how->schema;
    return end_preparing(p, is_ready && !open_stream(p) &&
                                !libjson_columns_open(&p->batches, p->stream, o));
}

bool start_pass(pass *p) {
    return p->has_thread = !pthread_create(&p->thread, NULL, work, p);
}

void stop_pass(pass *p) {
    pthread_mutex_lock(&p->lock);
    p->must_stop = true;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);
    if (p->has_thread)
        pthread_join(p->thread, NULL);
    p->has_thread = false;
}

void destroy_pass(pass *p) {
    stop_pass(p);
    if (p->batches.release)
        p->batches.release(&p->batches);
    for (size_t i = 0; p->workers && i < p->settings->threads; i++)
        libjson_doc_free(p->workers[i].doc);
    free(p->workers);
    free(p->rejects.data);
    libjson_survey_free(p->survey);
    libjson_stream_free(p->stream);
    destroy_input(&p->input);
    pthread_cond_destroy(&p->changed);
    pthread_mutex_destroy(&p->lock);
}
