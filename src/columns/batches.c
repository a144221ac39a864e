/* The consumer pulls batches. With one thread, each call reads records until it has one. With more,
 * a thread of our own leads a run, whose workers each fill batches that then wait here in order. */
#include "columns/columns.h"
#include "columns/intake.h"
#include "core/required.h"

#include <stdio.h>

enum { BATCH_BYTES = 2 << 20, MOST_WAITING = 4, FIRST_RECORDS = 65536, FIRST_BYTES = 4 << 20 };

typedef struct converter {
    lj_intake intake;
    libjson_allocator allocator;
    lj_layout layout;
    lj_buffer fillers; /* one for each thread */
    size_t filler_count;
    lj_slabs slabs;
    bool has_only_types; /* of the schema */
    bool has_ended;      /* no more is read; and there is no leader, or it has been joined */
    char message[320];

    /* The first records, if the columns are theirs: each value, and then its size. */
    libjson_doc first_doc;
    libjson_value first;
    size_t first_taken;

    lj_thread leader;
    bool has_leader, is_alone;
    lj_condition changed; /* with the intake's lock, which is over the rest too */
    lj_batch *made;       /* by workers, and not yet in order */
    lj_batch *waiting[MOST_WAITING];
    size_t given, delivered;
    bool leader_is_done, is_unwanted;
} converter;

static lj_filler *filler_for(const converter *c, size_t thread) {
    return (lj_filler *)c->fillers.data + thread;
}

static bool run_out_of_memory(converter *c) {
    lj_error error;
    lj_fail_plainly(&error, LIBJSON_ERROR_MEMORY);
    return lj_intake_fail(&c->intake, NULL, &error);
}

/* ---- Records ---- */

static void fail_as_too_large(lj_error *error) {
    lj_fail(error, LIBJSON_ERROR_SIZE, "the record is too large for a batch of columns");
}

/* Its document has the reason. */
static bool set_aside(converter *c, const libjson_record *record) {
    if (lj_record_retract((lj_recorder *)record) == BAD_RECORD)
        return !is_failure(lj_intake_ask(&c->intake, record));
    lj_fail(&record->doc->error, LIBJSON_ERROR_IO, "the sink for rejects has refused a record");
    return lj_intake_fail(&c->intake, record, &record->doc->error);
}

INLINE bool convert_record(converter *c, lj_filler *f, const libjson_record *record) {
    const libjson_value value = intake_value(&c->intake, record);
    if (is_undefined(value))
        return !is_failure(value);
    const enum lj_row row = lj_add_row(f, value, record->raw_length);
    if (unlikely(row == ROW_FAILED))
        return lj_intake_fail(&c->intake, record, &f->doc.error);
    if (unlikely(row == ROW_TOO_LARGE))
        return fail_as_too_large(&record->doc->error), set_aside(c, record);
    const libjson_columns_options *o = &c->intake.options;
    if (!o->validates || (c->has_only_types && !f->has_doubt && !f->has_misfit))
        return true;
    const libjson_status status =
        ((const lj_judge *)(const void *)o->schema)->validate(record->doc, value, o->schema);
    if (likely(!status))
        return true;
    lj_drop_row(f);
    return status == LIBJSON_ERROR_MEMORY ? run_out_of_memory(c) : set_aside(c, record);
}

/* Returns whether there may be more. */
static bool survey_first_record(converter *c, libjson_survey *s, libjson_doc *doc, uint64_t *size) {
    lj_intake *in = &c->intake;
    const libjson_record *record;
    const libjson_status status = lj_intake_next(in, false, &record);
    if (status)
        return lj_intake_go_on(in, status);
    const libjson_value value = intake_value(in, record);
    if (is_undefined(value))
        return !is_failure(value);
    lj_doc_reset(doc);
    *size += record->raw_length;
    if (lj_survey_value(s, doc, value, intake_place(in, record)))
        return lj_intake_fail(in, record, &doc->error);
    return !(libjson_append(c->first, libjson_copy(&c->first_doc, value)) ||
             libjson_append(c->first, libjson_uint64(record->raw_length))) ||
           run_out_of_memory(c);
}

static void survey_first_records(converter *c, libjson_survey *s) {
    libjson_doc doc;
    lj_doc_init(&doc, &c->allocator);
    c->first = libjson_array(&c->first_doc);
    for (uint64_t size = 0;
         !c->has_ended && size < FIRST_BYTES && libjson_size(c->first) / 2 < FIRST_RECORDS;)
        c->has_ended = !survey_first_record(c, s, &doc, &size);
    lj_doc_destroy(&doc);
}

/* It is too late to set one of these aside. */
static void convert_first_record(converter *c, lj_filler *f) {
    const libjson_value value = libjson_get_at(c->first, c->first_taken++),
                        size = libjson_get_at(c->first, c->first_taken++);
    const enum lj_row row = lj_add_row(f, value, size.as_.bits_);
    if (row == ROW_TOO_LARGE)
        fail_as_too_large(&f->doc.error);
    if (row != ROW_ADDED)
        lj_intake_fail(&c->intake, NULL, &f->doc.error);
}

/* ---- Threads ---- */

/* A sink for the addresses of batches. */
static bool deliver_batches(void *user, const char *data, size_t size) {
    converter *c = user;
    lj_lock_take(&c->intake.lock);
    for (size_t at = 0; at < size; at += sizeof(void *)) {
        while (c->delivered - c->given == MOST_WAITING && !c->is_unwanted)
            lj_condition_await(&c->changed, &c->intake.lock);
        if (c->is_unwanted)
            break;
        lj_batch *batch, **link = &c->made;
        memcpy(&batch, data + at, sizeof(void *));
        while (*link != batch)
            link = &(*link)->next;
        *link = batch->next;
        c->waiting[c->delivered++ % MOST_WAITING] = batch;
        lj_condition_announce(&c->changed);
    }
    const bool is_wanted = !c->is_unwanted;
    lj_lock_release(&c->intake.lock);
    return is_wanted;
}

/* With `is_urgent` it waits for its turn, so that wide rows do not pile up. */
static bool pass_batch_on(converter *c, size_t thread, lj_outlet *outlet, bool is_urgent) {
    lj_filler *f = filler_for(c, thread);
    if (f->has_failed || !f->rows)
        return !f->has_failed && deliver_batches(c, NULL, 0);
    lj_batch *batch = lj_make_batch(f, &c->slabs);
    if (!batch)
        return run_out_of_memory(c);
    lj_lock_take(&c->intake.lock);
    batch->next = c->made;
    c->made = batch;
    lj_lock_release(&c->intake.lock);
    return outlet->take(outlet, deliver_batches, c, (const char *)&batch, sizeof(void *)) &&
           (!is_urgent || lj_deliver_early(outlet));
}

static bool after_batch_of_input(void *user, size_t thread, lj_outlet *outlet) {
    return pass_batch_on(user, thread, outlet, false);
}

static bool handle_on_thread(void *user, const libjson_record *record) {
    converter *c = user;
    lj_filler *f = filler_for(c, record->thread);
    return convert_record(c, f, record) &&
           (f->size < BATCH_BYTES ||
            pass_batch_on(c, record->thread, ((const lj_recorder *)record)->outlet, true));
}

static void *lead_run(void *argument) {
    converter *c = argument;
    lj_intake *in = &c->intake;
    while (lj_intake_go_on(in, lj_intake_run(in, handle_on_thread, after_batch_of_input, c)))
        ;
    lj_lock_take(&in->lock);
    c->leader_is_done = true;
    lj_condition_announce(&c->changed);
    lj_lock_release(&in->lock);
    return NULL;
}

static void join_leader(converter *c) {
    lj_thread_join(&c->leader);
    c->has_leader = false;
    c->has_ended = true;
    for (lj_batch *next; c->made; c->made = next) {
        next = c->made->next;
        release_batch(c->made);
    }
}

static lj_batch *await_batch(converter *c) {
    lj_lock_take(&c->intake.lock);
    while (c->given == c->delivered && !c->leader_is_done)
        lj_condition_await(&c->changed, &c->intake.lock);
    lj_batch *batch = c->given < c->delivered ? c->waiting[c->given++ % MOST_WAITING] : NULL;
    lj_condition_announce(&c->changed);
    lj_lock_release(&c->intake.lock);
    if (!batch)
        join_leader(c);
    return batch;
}

/* ---- The next batch ---- */

/* Stops early where the threads can take over. */
static void fill_alone(converter *c, lj_filler *f) {
    lj_intake *in = &c->intake;
    while (c->first_taken < libjson_size(c->first) && f->size < BATCH_BYTES &&
           !in->error.shown.code)
        convert_first_record(c, f);
    while (!c->has_ended && f->size < BATCH_BYTES && !in->error.shown.code) {
        const libjson_record *record;
        const libjson_status status = !c->is_alone && in->stream->untouched
                                          ? LIBJSON_NEED_INPUT
                                          : lj_intake_next(in, !c->is_alone, &record);
        if (status == LIBJSON_NEED_INPUT)
            return;
        c->has_ended = status ? !lj_intake_go_on(in, status) : !convert_record(c, f, record);
    }
}

/* NULL at the end, and for an error, which the stream then has. */
static lj_batch *next_batch(converter *c) {
    lj_filler *f = filler_for(c, 0);
    lj_batch *batch = NULL;
    while (!c->has_leader) {
        fill_alone(c, f);
        if (c->intake.error.shown.code)
            break;
        if (f->rows && !(batch = lj_make_batch(f, &c->slabs)))
            run_out_of_memory(c);
        if (batch || c->has_ended || c->intake.error.shown.code)
            break;
        c->has_leader = lj_thread_start(&c->leader, lead_run, c);
        c->is_alone = !c->has_leader;
    }
    batch = c->has_leader ? await_batch(c) : batch;
    if (!batch)
        lj_intake_report(&c->intake);
    return batch;
}

/* ---- Arrow's calls ---- */

static int give_schema(struct ArrowArrayStream *batches, struct ArrowSchema *out) {
    converter *c = batches->private_data;
    if (lj_export_schema(&c->layout, &c->allocator, out))
        return 0;
    (void)snprintf(c->message, sizeof c->message, "%s", libjson_status_text(LIBJSON_ERROR_MEMORY));
    return ENOMEM;
}

static int give_next(struct ArrowArrayStream *batches, struct ArrowArray *out) {
    converter *c = batches->private_data;
    if (!c->has_leader) /* a file's writer has no use for them, nor has another allocator */
        c->slabs.are_wanted = c->allocator.allocate == lj_default_allocator.allocate;
    const lj_batch *batch = next_batch(c);
    *out = batch ? *batch->arrays : (struct ArrowArray){0};
    const libjson_error *error = &c->intake.error.shown;
    if (batch || !error->code)
        return 0;
    const int length = error->line ? snprintf(c->message, 40, "line %zu: ", error->line) : 0;
    (void)snprintf(c->message + length, sizeof c->message - 40, "%s", error->message);
    return error->code == LIBJSON_ERROR_MEMORY ? ENOMEM
           : error->code == LIBJSON_ERROR_IO   ? EIO
                                               : EINVAL;
}

static const char *give_last_error(struct ArrowArrayStream *batches) {
    const converter *c = batches->private_data;
    return *c->message ? c->message : NULL;
}

static void stop_converting(converter *c) {
    if (!c->has_leader)
        return;
    lj_lock_take(&c->intake.lock);
    c->is_unwanted = true;
    lj_condition_announce(&c->changed);
    lj_lock_release(&c->intake.lock);
    join_leader(c);
    while (c->given < c->delivered)
        release_batch(c->waiting[c->given++ % MOST_WAITING]);
    lj_error_clear(&c->intake.error);
}

static libjson_status free_converter(converter *c) {
    const libjson_allocator allocator = c->allocator;
    stop_converting(c);
    while (c->filler_count)
        lj_filler_destroy(filler_for(c, --c->filler_count));
    lj_buffer_free(&allocator, &c->fillers);
    lj_slabs_destroy(&c->slabs);
    lj_arena_free(&allocator, &c->layout.memory);
    lj_doc_destroy(&c->first_doc);
    lj_condition_destroy(&c->changed);
    const libjson_status status = lj_intake_close(&c->intake);
    allocator.release(allocator.user, c, sizeof *c);
    return status;
}

static libjson_status end_batches(struct ArrowArrayStream *batches) {
    converter *c = batches->private_data;
    void (*release)(void *) = c->intake.options.release;
    void *user = c->intake.options.user;
    const libjson_status status = free_converter(c);
    batches->release = NULL;
    if (release)
        release(user);
    return status;
}

static void release_batches(struct ArrowArrayStream *batches) {
    end_batches(batches);
}

/* ---- Ours ---- */

static bool choose_columns(converter *c) {
    const libjson_columns_options *o = &c->intake.options;
    libjson_survey s;
    bool is_ready = o->survey ? lj_survey_copy(&s, o->survey) : lj_survey_init(&s, &c->allocator);
    if (is_ready && o->schema)
        c->has_only_types = lj_survey_schema(&s, o->schema);
    else if (is_ready && !o->survey)
        survey_first_records(c, &s);
    if (is_ready)
        lj_settle_survey(&s);
    is_ready =
        is_ready && !s.lacks_memory && lj_lay_out(&c->layout, &c->allocator, s.root, !o->survey) &&
        lj_buffer_resize(&c->allocator, &c->fillers, size_of_many(o->threads, sizeof(lj_filler)));
    lj_survey_destroy(&s);
    while (is_ready && c->filler_count < o->threads)
        is_ready = lj_filler_init(filler_for(c, c->filler_count++), &c->layout, &c->allocator);
    return is_ready || run_out_of_memory(c);
}

libjson_status libjson_columns_open(struct ArrowArrayStream *batches, libjson_stream *stream,
                                    const libjson_columns_options *options) {
    *batches = (struct ArrowArrayStream){0};
    libjson_status status = check_stream(stream);
    if (status)
        return status;
    lj_error *error = reader_error(&stream->reader);
    if (options && options->schema && (options->survey || !is_made(options->schema)))
        return options->survey
                   ? stream_misuse(stream,
                                   "the columns come from a survey or a schema, and not both")
                   : lj_fail_not_made(error, "schema");
    if (options && options->validates && !options->schema)
        return stream_misuse(stream, "the option validates needs a schema");
    const libjson_allocator *allocator = reader_allocator(&stream->reader);
    converter *c = allocator->allocate(allocator->user, sizeof *c);
    if (!c)
        return lj_fail_plainly(error, LIBJSON_ERROR_MEMORY);
    *c = (converter){.allocator = *allocator, .slabs.lock = NEW_LOCK, .changed = NEW_CONDITION};
    if ((status = lj_intake_open(&c->intake, stream, options)))
        return allocator->release(allocator->user, c, sizeof *c), status;
    c->is_alone = c->intake.options.threads == 1;
    lj_doc_init(&c->first_doc, allocator);
    if (!choose_columns(c) || c->intake.error.shown.code)
        return free_converter(c);
    *batches =
        (struct ArrowArrayStream){give_schema, give_next, give_last_error, release_batches, c};
    return LIBJSON_OK;
}

libjson_status libjson_columns_write(struct ArrowArrayStream *batches, libjson_table_format format,
                                     libjson_sink sink, void *user) {
    if (batches->release != release_batches)
        return LIBJSON_ERROR_MISUSE;
    converter *c = batches->private_data;
    const lj_table_writer *writer = format == LIBJSON_TABLE_ARROW ? &lj_ipc_writer : &lj_csv_writer;
    lj_table_file f = {&c->layout,
                       &c->allocator,
                       sink,
                       user,
                       sink && (unsigned)format <= LIBJSON_TABLE_RAW_CSV ? LIBJSON_OK
                                                                         : LIBJSON_ERROR_MISUSE,
                       .guards_formulas = format == LIBJSON_TABLE_CSV};
    writer->begin(&f);
    for (lj_batch *batch; !f.status && (batch = next_batch(c)); release_batch(batch))
        writer->add(&f, batch);
    writer->end(&f, !f.status && !c->intake.error.shown.code);
    lj_buffer_free(&c->allocator, &f.text);
    stop_converting(c);
    if (f.status && !c->intake.error.shown.code)
        lj_fail_plainly(&c->intake.error, f.status);
    return end_batches(batches);
}
