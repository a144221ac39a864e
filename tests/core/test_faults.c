/* Memory that runs out, and reads and writes that fail. This program is linked statically with read
 * and pread wrapped, to make them misbehave. */
#include "support/structs.h"
#include "support/transcript.h"

#include <errno.h>
#include <libjson/patch.h>
#include <libjson/query.h>
#include <unistd.h>

/* ---- Memory ---- */

typedef struct objects {
    libjson_allocator allocator;
    libjson_doc *doc;
    libjson_writer *writer;
    libjson_stream *stream;
    text result;
} objects;

#define TRY(call)                                                                                  \
    do {                                                                                           \
        libjson_status tried = (call);                                                             \
        if (tried)                                                                                 \
            return tried;                                                                          \
    } while (0)

/* Refuses each allocation in turn: once alone, and once with all that follow it. The job must then
 * give its usual result or LIBJSON_ERROR_MEMORY, and afterwards work on the same objects. */
static void starve(libjson_status (*job)(objects *o)) {
    text expected = {0};
    size_t failures = 0;
    for (size_t round = 0, calls = 0; round <= 2 * calls + 1; round++) {
        ledger l = {.refuse_from = round / 2,
                    .refuse_until = round < 2   ? 0
                                    : round % 2 ? SIZE_MAX
                                                : round / 2 + 1};
        objects o = {allocator_of(&l)};
        for (size_t attempt = 0; attempt < 2; attempt++, l.refuse_until = 0) {
            o.doc = o.doc ? o.doc : libjson_doc_new(&o.allocator);
            o.writer = o.writer ? o.writer : libjson_writer_new(&o.allocator);
            o.stream = o.stream ? o.stream : libjson_stream_new(&o.allocator);
            clear(&o.result);
            libjson_status status = job(&o);
            if (round == 0 && attempt == 0)
                calls = l.calls, add(&expected, o.result.data);
            failures += status != LIBJSON_OK;
            if (status != LIBJSON_ERROR_MEMORY || !l.refuse_until) {
                assert_ok(status);
                assert_true(strcmp(o.result.data, expected.data) == 0);
            }
        }
        libjson_doc_free(o.doc);
        libjson_writer_free(o.writer);
        libjson_stream_free(o.stream);
        release(&o.result);
        assert_int_equal(l.live, 0);
    }
    assert_true(failures > 0 && expected.size > 0);
    release(&expected);
}

static libjson_status note(objects *o, libjson_value value, const libjson_write_options *options) {
    TRY(libjson_stringify(o->writer, value, options));
    add(&o->result, libjson_writer_text(o->writer, NULL));
    return LIBJSON_OK;
}

static const text *sample(void) {
    static text t;
    if (!t.size) {
        add(&t, "{\"7\":0,\"a/b\":");
        add_repeated(&t, "[{\"k\":", 20);
        add(&t, "\"\\n\\ud800\"");
        add_repeated(&t, "}]", 20);
        for (size_t i = 0; i < 300; i++)
            add_format(&t, ",\"%zu\":[1,[],\"é\\t\",1e400]", 1000 - i);
        add(&t, "}");
    }
    return &t;
}

static libjson_value copy_leaves(const libjson_visit *visit) {
    return libjson_kind_of(visit->value) == LIBJSON_STRING ? libjson_copy(visit->doc, visit->value)
                                                           : visit->value;
}

static libjson_status parse_every_way(objects *o) {
    static const libjson_parse_options ways[] = {
        {0},
        {LIBJSON_ECMASCRIPT},
        {LIBJSON_REJECT_REPEATED_KEYS},
        {LIBJSON_JSON5 | LIBJSON_ECMASCRIPT, .reviver = copy_leaves}};
    TRY(libjson_validate(o->doc, sample()->data, sample()->size, NULL));
    for (size_t i = 0; i < COUNT(ways); i++) {
        libjson_status status = libjson_parse(o->doc, sample()->data, sample()->size, &ways[i]);
        assert_int_equal(libjson_doc_error(o->doc)->code, status);
        TRY(status);
        TRY(note(o, libjson_root(o->doc), NULL));
    }
    text wide = encoded(sample(), 2, false);
    int fd = temporary_file(&wide);
    libjson_status status;
    libjson_picker *picker =
        libjson_picker_new(&o->allocator, (const char *[]){"/999"}, 1, &status);
    if (picker)
        status = libjson_parse_fd(o->doc, fd, &(libjson_parse_options){.picker = picker});
    libjson_picker_free(picker);
    close(fd);
    release(&wide);
    return status ? status : note(o, libjson_root(o->doc), NULL);
}

static libjson_value give_text(const libjson_visit *visit) {
    return libjson_string(visit->doc, visit->user);
}

static libjson_status edit_every_way(objects *o) {
    libjson_doc_reset(o->doc);
    libjson_value source = parsed(sample()->data), root = source, list = libjson_array(o->doc),
                  map = libjson_object(o->doc);
    TRY(libjson_set_pointer(o->doc, &root, "/a~1b/0/k/-", list));
    TRY(libjson_remove_pointer(o->doc, &root, "/999/0"));
    TRY(libjson_set(root, "map", map));
    for (int i = 0; i < 200; i++) {
        char digits[16];
        (void)snprintf(digits, sizeof digits, "%d", i);
        TRY(libjson_set(map, digits, libjson_bigint(o->doc, digits)));
        TRY(libjson_insert_at(list, 0, libjson_raw(o->doc, digits)));
        TRY(libjson_append(list, libjson_custom(o->doc, give_text, "custom")));
    }
    libjson_value copy = libjson_copy(o->doc, root);
    bool same;
    TRY(libjson_equal(o->doc, root, copy, &same));
    assert_true(same);
    return note(o, copy, NULL);
}

static libjson_status write_every_way(objects *o) {
    libjson_value root = parsed(sample()->data), keys = libjson_array(doc);
    for (int i = 0; i < 300; i++)
        assert_ok(libjson_append(keys, libjson_int64(1000 - i)));
    TRY(note(o, root, &(libjson_write_options){.indent = 10}));
    TRY(note(
        o, root,
        &(libjson_write_options){LIBJSON_ECMASCRIPT | LIBJSON_ASCII, .replacer = copy_leaves}));
    TRY(libjson_stringify(
        o->writer, root,
        &(libjson_write_options){.keys = keys, .sink = add_to_text, .sink_user = &o->result}));
    libjson_write_start(o->writer, &(libjson_write_options){.indent = 10});
    for (size_t i = 0; i < 100; i++) {
        libjson_write_begin_object(o->writer);
        libjson_write_key(o->writer, "date");
        libjson_write_value(o->writer, libjson_date(0));
        libjson_write_key(o->writer, "text");
        libjson_write_string(o->writer, sample()->data);
        libjson_write_key(o->writer, i == 50 ? sample()->data : "next");
    }
    libjson_write_value(o->writer, root);
    for (size_t i = 0; i < 100; i++)
        libjson_write_end_object(o->writer);
    TRY(libjson_write_finish(o->writer));
    add(&o->result, libjson_writer_text(o->writer, NULL));
    return LIBJSON_OK;
}

static text sample_log(void) {
    text log = {0};
    add(&log, "[1]\nbad\n");
    add(&log, sample()->data);
    add(&log, "\n\"");
    add_repeated(&log, "long", 40000);
    add(&log, "\"\n2");
    return log;
}

static libjson_status run_threads(objects *o) {
    text log = sample_log();
    int fd = temporary_file(&log);
    libjson_stream_open_fd(o->stream, fd, NULL);
    libjson_status status = libjson_stream_run(o->stream, 2, emit_raw, &o->result);
    assert_int_equal(libjson_stream_error(o->stream)->code, status);
    close(fd);
    release(&log);
    return status;
}

static void *compile_any(void *user, const char *pattern) {
    return *pattern ? user : NULL;
}

static libjson_status match_all(void *user, const void *regex, const char *subject, size_t length) {
    return user == regex && subject && length ? LIBJSON_OK : LIBJSON_ERROR_NOT_FOUND;
}

static void release_nothing(void *user, void *regex) {
    assert_ptr_equal(user, regex);
}

static libjson_status note_matches(objects *o, libjson_search *search, const libjson_query *query) {
    libjson_status status = libjson_search_start(search, query, parsed(sample()->data));
    while (!status && !(status = libjson_search_next(search, NULL))) {
        const char *path = libjson_search_path(search, NULL);
        status = path ? LIBJSON_OK : LIBJSON_ERROR_MEMORY;
        add(&o->result, path ? path : "");
    }
    return status == LIBJSON_END ? LIBJSON_OK : status;
}

static libjson_status note_sifted(objects *o, const libjson_query *filter) {
    static const char log[] =
        "{\"a\":[[1]],\"b\":1}\n{\"a\":[],\"b\":2}\n{\"a\":[[[1]]],\"b\":3}\n";
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/b"}, 1, NULL);
    libjson_stream_open_buffer(o->stream, log, sizeof log - 1,
                               &(libjson_stream_options){.parse.picker = picker, .where = filter});
    const libjson_status status = libjson_stream_run(o->stream, 2, emit_raw, &o->result);
    libjson_picker_free(picker);
    return status;
}

static libjson_status query_every_way(objects *o) {
    const libjson_regex_engine engine = {compile_any, match_all, release_nothing, o};
    libjson_query *query = libjson_query_new(
        o->doc,
        "$..[?@ == $['a/b'][0] || match(@.k, 'a|\\u00e9') || search(@.k, @.k) || count(@..k) > 17]",
        &(libjson_query_options){&engine});
    libjson_query *filter = query ? libjson_filter_new(o->doc, "@.a..[?@ == 1]", NULL) : NULL;
    libjson_search *search = libjson_search_new(&o->allocator);
    libjson_status status =
        filter ? note_matches(o, search, query) : libjson_doc_error(o->doc)->code;
    status = status ? status : note_sifted(o, filter);
    libjson_search_free(search);
    libjson_query_free(query);
    libjson_query_free(filter);
    return status;
}

static libjson_status patch_every_way(objects *o) {
    libjson_doc_reset(o->doc);
    text both = {0};
    add_format(&both, "[%s,%s]", sample()->data,
               "[{\"op\":\"move\",\"from\":\"/a~1b/0/k/0\",\"path\":\"/999/1/"
               "-\"},{\"op\":\"copy\",\"from\":\"\",\"path\":\"/all\"},"
               "{\"op\":\"test\",\"path\":\"/all/"
               "998\",\"value\":[1,[],\"é\\t\",1e400]},{\"op\":\"remove\",\"path\":\"/all/7\"}]");
    const libjson_value from = libjson_get_at(parsed(both.data), 0);
    release(&both);
    libjson_value to = libjson_patch(o->doc, from, libjson_get_at(libjson_root(doc), 1), NULL);
    TRY(libjson_status_of(to));
    TRY(libjson_put_pointer(o->doc, &to, "/new/er/est", libjson_int64(1)));
    TRY(libjson_rename(to, "all", "every"));
    TRY(note(o, libjson_patch(o->doc, from, libjson_make_patch(o->doc, from, to), NULL), NULL));
    TRY(note(o, libjson_merge_patch(o->doc, from, libjson_make_merge_patch(o->doc, from, to)),
             &(libjson_write_options){LIBJSON_SORT_KEYS}));
    return note(o, libjson_get(to, "new"), &(libjson_write_options){LIBJSON_CANONICAL});
}

TEST(queries_and_patches_survive_each_allocation_failing) {
    starve(query_every_way);
    starve(patch_every_way);
}

static libjson_status note_struct(objects *o, const libjson_binding *binding, const medley *m,
                                  uint32_t flags) {
    TRY(libjson_stringify_struct(o->writer, binding, m, &(libjson_write_options){flags}));
    add(&o->result, libjson_writer_text(o->writer, NULL));
    return LIBJSON_OK;
}

static libjson_status use_binding(objects *o, const libjson_binding *binding, const text *t) {
    medley m;
    for (size_t round = 0; round < 3; round++) {
        TRY(libjson_parse_struct(o->doc, t->data, t->size, binding, &m, NULL));
        TRY(note_struct(o, binding, &m, round ? 0 : LIBJSON_ECMASCRIPT));
    }
    const medley *small = &m.children[0];
    TRY(libjson_to_struct(o->doc, libjson_from_struct(o->doc, binding, small), binding, &m));
    libjson_write_start(o->writer, NULL);
    libjson_write_struct(o->writer, binding, &m);
    TRY(libjson_write_finish(o->writer));
    add(&o->result, libjson_writer_text(o->writer, NULL));
    libjson_status status = libjson_parse_struct(o->doc, "{\"flag\":0}", 10, binding, &m, NULL);
    TRY(status == LIBJSON_ERROR_SHAPE ? LIBJSON_OK : status);
    add(&o->result, libjson_doc_error(o->doc)->path);

    const libjson_stream_options options = {
        .framing = LIBJSON_FRAMING_ARRAY, .binding = binding, .array_at = "/children"};
    TRY(libjson_stream_open_buffer(o->stream, t->data, t->size, &options));
    for (const libjson_record *record; !(status = libjson_stream_next(o->stream, &record));)
        TRY(note_struct(o, binding, record->object, 0));
    return status == LIBJSON_END ? LIBJSON_OK : status;
}

static libjson_status bind_every_way(objects *o) {
    text t = {0};
    add(&t, "{" MEDLEY_MEMBERS ",\"children\":[");
    add_repeated(&t, MEDLEY ",", 40);
    add(&t, MEDLEY "]}");
    libjson_status status;
    libjson_binding *binding = libjson_binding_new(&o->allocator, &medley_struct, &status);
    status = status ? status : use_binding(o, binding, &t);
    libjson_binding_free(binding);
    release(&t);
    return status;
}

static libjson_status follow_every_way(objects *o) {
    wake_follower(o->doc);
    return bind_every_way(o);
}

static libjson_status validate_large_file(objects *o) {
    text json = {0};
    add(&json, "[");
    add_repeated(&json, "[[\"é\"]],", 30000);
    add(&json, "0]");
    text wide = encoded(&json, 2, false);
    const int fd = temporary_file(&wide);
    const libjson_status status = libjson_validate_fd(o->doc, fd, NULL);
    add(&o->result, libjson_status_text(status));
    close(fd);
    release(&json), release(&wide);
    return status;
}

TEST(every_allocation_may_fail) {
    starve(validate_large_file);
    starve(bind_every_way);
    starve(follow_every_way);
    starve(parse_every_way);
    starve(edit_every_way);
    starve(write_every_way);
    starve(run_threads);
}

/* ---- Reads. On Windows the library does not read through these calls. ---- */

#ifndef _WIN32

static struct {
    bool fickle; /* reads are interrupted and short */
    size_t calls, failing_call;
    size_t huge;         /* the size of the last read of a GiB or more, which fails */
    _Atomic size_t size; /* of all that has been read */
} reads;

static bool misbehaves(size_t *size) {
    if (*size >= 1 << 30) {
        reads.huge = *size;
        errno = EIO;
        return true;
    }
    if (!reads.fickle)
        return false;
    errno = ++reads.calls == reads.failing_call ? EIO : EINTR;
    *size = *size > 5000 ? 5000 : *size;
    return errno == EIO || reads.calls % 3 == 0;
}

static ssize_t counted(ssize_t got) {
    reads.size += got > 0 ? (size_t)got : 0;
    return got;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
#ifdef __GLIBC__ /* its name when offsets have 64 bits */
#define __real_pread __real_pread64
#define __wrap_pread __wrap_pread64
#endif

ssize_t __real_read(int fd, void *to, size_t size);
ssize_t __real_pread(int fd, void *to, size_t size, off_t position);

ssize_t __wrap_read(int fd, void *to, size_t size) {
    return misbehaves(&size) ? -1 : counted(__real_read(fd, to, size));
}

ssize_t __wrap_pread(int fd, void *to, size_t size, off_t position) {
    return misbehaves(&size) ? -1 : counted(__real_pread(fd, to, size, position));
}
/* NOLINTEND(bugprone-reserved-identifier) */

static void fail_read(size_t call) {
    reads.fickle = true;
    reads.calls = 0;
    reads.failing_call = call;
}

TEST(no_read_is_larger_than_macos_allows) {
    if (SIZE_MAX <= UINT32_MAX)
        return;
    const int fd = temporary_file(BYTES("x"));
    assert_int_equal(ftruncate(fd, (off_t)3 << 30), 0);
    assert_int_equal(libjson_parse_fd(doc, fd, &(libjson_parse_options){LIBJSON_ECMASCRIPT}),
                     LIBJSON_ERROR_IO);
    assert_in_range(reads.huge, 1, INT32_MAX);
    close(fd);
}

TEST(a_file_survives_short_and_interrupted_reads_and_reports_failed_ones) {
    int fd = temporary_file(sample());
    for (size_t call = 0; call < 5; call++) {
        fail_read(call);
        assert_int_equal(lseek(fd, 0, SEEK_SET), 0);
        assert_int_equal(libjson_parse_fd(doc, fd, NULL), call ? LIBJSON_ERROR_IO : LIBJSON_OK);
        if (call)
            assert_contains(libjson_doc_error(doc)->message, strerror(EIO));
        else
            assert_json(libjson_root(doc), sample()->data);
    }
    reads.fickle = false;
    close(fd);
}

/* Bytes that were read twice could differ, if the file is being written. */
TEST(each_byte_of_a_large_file_is_read_once) {
    text json = {0};
    add(&json, "[");
    add_repeated(&json, "\"\\n\",", 300000);
    add(&json, "0]");
    const int fd = temporary_file(&json);
    reads.size = 0;
    assert_ok(libjson_parse_fd(doc, fd, NULL));
    assert_int_equal(reads.size, json.size);
    close(fd);
    release(&json);
}

static text sample_text_log(libjson_framing framing) {
    text log = {0};
    for (size_t i = 0; i < 30; i++) {
        add(&log, "2026-03-01T10:00:00Z stdout P {\"a\":\"");
        add_repeated(&log, "long", 100 * i);
        add(&log, framing == LIBJSON_FRAMING_CRI ? "\n2026-03-01T10:00:00Z stdout F " : "");
        add(&log, i % 3 ? "\",\"b\":[[{}]]}\n" : "{\"b\":1}\n");
    }
    return log;
}

TEST(a_text_log_loses_nothing_when_memory_runs_out) {
    size_t retries = 0;
    for (size_t round = 0; round < 160; round++) {
        ledger l = {0};
        const libjson_allocator allocator = allocator_of(&l);
        libjson_stream *stream = libjson_stream_new(&allocator);
        transcript t = {0};
        const libjson_stream_options options = {.framing = round % 2 ? LIBJSON_FRAMING_CRI
                                                                     : LIBJSON_FRAMING_MIXED,
                                                .rejects = add_to_text,
                                                .rejects_user = &t.rejects};
        text narrow = sample_text_log(options.framing), wide = encoded(&narrow, 2, false);
        const text *log = round & 2 ? &wide : &narrow;
        const int fd = temporary_file(log);
        transcript expected = feed_in_chunks(log, options, SIZE_MAX, NULL);
        assert_ok(libjson_stream_open_fd(stream, fd, &options));
        fail_read(round / 4);
        l.refuse_from = 2 + round / 4;
        l.refuse_until = l.refuse_from + 3;
        for (take_records(&t, stream); t.outcome >= LIBJSON_ERROR_MEMORY; take_records(&t, stream))
            assert_true(++retries < 2000);
        reads.fickle = false;
        assert_true(t.good >= 20 && same_transcript(&t, &expected));
        libjson_stream_free(stream);
        assert_int_equal(l.live, 0);
        release_transcript(&t), release_transcript(&expected), release(&narrow), release(&wide);
        close(fd);
    }
    assert_true(retries > 160);
}

TEST(a_stream_goes_on_after_a_failed_read_or_allocation_with_nothing_lost) {
    text log = sample_log();
    int fd = temporary_file(&log);
    size_t retries = 0;
    for (size_t round = 0; round < 120; round++) {
        ledger l = {0};
        libjson_allocator allocator = allocator_of(&l);
        libjson_stream *stream = libjson_stream_new(&allocator);
        transcript t = {0};
        libjson_stream_options options = {.framing = round % 4 == 3 ? LIBJSON_FRAMING_VALUES
                                                                    : LIBJSON_FRAMING_LINES,
                                          .rejects = add_to_text,
                                          .rejects_user = &t.rejects};
        transcript expected = feed_in_chunks(&log, options, SIZE_MAX, NULL);
        assert_int_equal(lseek(fd, 0, SEEK_SET), 0);
        assert_ok(round % 4 ? libjson_stream_open_fd(stream, fd, &options)
                            : libjson_stream_open_range(stream, fd, 0, log.size, &options));
        fail_read(round / 4);
        l.refuse_from = 2 + round / 4;
        l.refuse_until = l.refuse_from + 3;
        for (take_records(&t, stream); t.outcome >= LIBJSON_ERROR_MEMORY;
             take_records(&t, stream)) {
            assert_int_equal(libjson_stream_error(stream)->code, t.outcome);
            assert_true(++retries < 1000);
        }
        reads.fickle = false;
        assert_true(same_transcript(&t, &expected));
        assert_int_equal(libjson_stream_error(stream)->line, t.outcome == LIBJSON_END ? 0 : 2);
        libjson_stream_free(stream);
        assert_int_equal(l.live, 0);
        release_transcript(&t);
        release_transcript(&expected);
    }
    assert_true(retries > 120);
    close(fd);
    release(&log);
}

TEST(a_run_reports_a_failed_read) {
    int fd = temporary_file(sample());
    text result = {0};
    libjson_stream *stream = libjson_stream_new(NULL);
    fail_read(1);
    assert_int_equal(libjson_stream_open_range(stream, fd, 0, 9, NULL), LIBJSON_ERROR_IO);
    fail_read(2);
    assert_ok(libjson_stream_open_fd(stream, fd, NULL));
    assert_int_equal(libjson_stream_run(stream, 1, emit_raw, &result), LIBJSON_ERROR_IO);
    assert_contains(libjson_stream_error(stream)->message, strerror(EIO));
    assert_int_equal(result.size, 0);
    reads.fickle = false;
    libjson_stream_free(stream);
    close(fd);
}

#endif

/* ---- Writes ---- */

static bool refuse_in_time(void *calls_left, const char *data, size_t size) {
    assert_true(data && size && *(int *)calls_left >= 0);
    return (*(int *)calls_left)-- > 0;
}

TEST(a_sink_may_refuse_at_any_time_and_is_then_left_alone) {
    rng r = {1};
    text json = {0};
    add_random_value(&json, &r, 20000, true);
    libjson_value root = parsed(json.data), copy = libjson_copy(doc, root);
    for (uint32_t way = 0; way < 12; way++) {
        libjson_status status = LIBJSON_ERROR_IO;
        for (int allowed = 0; status; allowed++) {
            int left = allowed;
            const uint32_t flags[] = {0, LIBJSON_ASCII, LIBJSON_ECMASCRIPT};
            status = libjson_stringify(writer, way % 2 ? root : copy,
                                       &(libjson_write_options){flags[way / 4], way & 2 ? 3 : 0,
                                                                .sink = refuse_in_time,
                                                                .sink_user = &left});
            assert_int_equal(status, left < 0 ? LIBJSON_ERROR_IO : LIBJSON_OK);
        }
    }
    int left = 0;
    transcript t = {0};
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open_buffer(
        stream, "1\nx\ny\n", 6,
        &(libjson_stream_options){.rejects = refuse_in_time, .rejects_user = &left});
    for (int i = 0; i < 2; i++, assert_int_equal(t.outcome, LIBJSON_ERROR_IO))
        take_records(&t, stream);
    libjson_stream_free(stream);
    release_transcript(&t);
    release(&json);
}

/* ---- Limits ---- */

TEST(too_deep_is_named_under_a_cap_on_memory) {
    text t = {0};
    add_repeated(&t, "[", 20000000);
    ledger l = {.cap = 1 << 20};
    libjson_allocator allocator = allocator_of(&l);
    libjson_doc *capped = libjson_doc_new(&allocator);
    assert_int_equal(libjson_parse(capped, t.data, t.size, NULL), LIBJSON_ERROR_DEPTH);
    assert_int_equal(
        libjson_parse(capped, t.data, t.size, &(libjson_parse_options){.max_size = 1000}),
        LIBJSON_ERROR_SIZE);
    libjson_doc_free(capped);
    release(&t);
}
