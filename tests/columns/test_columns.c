/* Surveys, and Arrow's C interface. columns/engines.py has the real engines read the results. */
#include "support/support.h"

#include <errno.h>
#include <libjson/columns.h>
#include <libjson/schema.h>

static libjson_stream *stream_on(const text *log, const libjson_allocator *allocator) {
    libjson_stream *stream = libjson_stream_new(allocator);
    libjson_stream_open_buffer(stream, log->data, log->size, NULL);
    return stream;
}

static libjson_survey *survey_of(const text *log, size_t threads, uint64_t input) {
    libjson_survey *survey = libjson_survey_new(NULL);
    libjson_stream *stream = stream_on(log, NULL);
    assert_ok(libjson_survey_read(
        survey, stream, &(libjson_columns_options){.threads = threads, .first_input = input}));
    libjson_stream_free(stream);
    return survey;
}

static bool collect(void *out, const char *data, size_t size) {
    return add_bytes(out, data, size), true;
}

static text counting_log(size_t count) {
    text log = {0};
    for (size_t i = 0; i < count; i++)
        add_format(&log, "{\"n\":%zu,\"s\":\"a text that makes the line longer\"}\n", i);
    return log;
}

static void expect_csv(const char *schema_text, const char *records, const char *expected) {
    const text log = {(char *)records, strlen(records), 0};
    libjson_schema *schema =
        schema_text ? libjson_schema_new(doc, parsed(schema_text), NULL) : NULL;
    libjson_survey *survey = schema_text ? NULL : survey_of(&log, 1, 0);
    libjson_stream *stream = stream_on(&log, NULL);
    struct ArrowArrayStream batches;
    text csv = {0};
    assert_ok(libjson_columns_open(&batches, stream, &(libjson_columns_options){survey, schema}));
    libjson_survey_free(survey), libjson_schema_free(schema);
    assert_ok(libjson_columns_write(&batches, LIBJSON_TABLE_CSV, collect, &csv));
    assert_string_equal(csv.data, expected);
    libjson_stream_free(stream);
    release(&csv);
}

TEST(csv_follows_its_rfc_and_guards_formulas) {
    expect_csv(NULL,
               "{\"a\":{\"b\":-1,\"c\":[1,2.5]},\"=s\":\"=1\"}\n{\"=s\":\"\",\"r\":1.0}\n{\"=s\":"
               "\"x\\\"\\n\",\"r\":-0.0}",
               "a.b,a.c,'=s,r\r\n-1,\"[1.0,2.5]\",'=1,\r\n,,\"\",1.0\r\n,,\"x\"\"\n\",-0.0\r\n");
    expect_csv(NULL, "1\nnull", "value\r\n1\r\n\"\"\r\n");
}

TEST(what_the_columns_cannot_hold_is_a_merge_patch) {
    const char *schema =
        "{\"$ref\":\"#/$defs/r\",\"$defs\":{\"r\":{\"properties\":{\"n\":{\"type\":\"integer\"},"
        "\"l\":{\"items\":{\"enum\":[1,2]}},\"o\":{\"properties\":{\"b\":{\"type\":\"boolean\"}}},"
        "\"r\":{\"$ref\":\"#/$defs/r\"}}}}}";
    expect_csv(
        schema,
        "{\"n\":0.5}\n{\"l\":[1,true]}\n{\"o\":{\"b\":true,\"c\":1},\"x\":null}\n7\n{\"n\":[],"
        "\"n\":2.0,\"r\":{}}\n{\"n\":1,\"n\":[]}",
        "n,l,o.b,r,_rest\r\n,,,,\"{\"\"n\"\":0.5}\"\r\n,\"[1,null]\",,,\"{\"\"l\"\":[1,true]}\"\r\n"
        ",,true,,\"{\"\"o\"\":{\"\"c\"\":1}}\"\r\n,,,,7\r\n2,,,{},\r\n,,,,\"{\"\"n\"\":[]}\"\r\n");
}

TEST(a_survey_says_where_each_kind_was_first) {
    libjson_survey *survey =
        survey_of(BYTES("{\"a\":[1,2]}\nbad\n{\"a\":[\"x\"],\"b/\":null}\n"), 1, 3);
    assert_json(
        libjson_get_at(libjson_survey_fields(doc, survey), 2),
        "{\"path\":\"/a/"
        "*\",\"column\":\"json\",\"records\":2,\"kinds\":{\"integer\":{\"count\":2,\"input\":3,"
        "\"line\":1},\"string\":{\"count\":1,\"input\":3,\"line\":3}}}");
    assert_json(libjson_get(libjson_survey_schema(doc, survey), "properties"),
                "{\"a\":{\"type\":\"array\",\"items\":{\"type\":[\"integer\",\"string\"]}},\"b/"
                "\":{\"type\":\"null\"}}");
    libjson_survey_free(survey);
}

/* Every later release must read this as it stands. */
TEST(a_saved_survey_of_version_1_is_read) {
    libjson_survey *survey = libjson_survey_new(NULL);
    assert_ok(libjson_survey_merge(
        survey, parsed("{\"version\":1,\"root\":{\"first\":[0,0,1],\"records\":2,\"traits\":0,"
                       "\"object\":[2,0,1],"
                       "\"members\":{\"a\":{\"first\":[2,0,1],\"records\":2,\"traits\":2,\"null\":["
                       "1,0,2],\"integer\":[1,0,1]}}}}")));
    const char *const others[] = {"1", "{\"version\":2}",
                                  "{\"version\":1,\"root\":{\"first\":[0,0,1],\"records\":1,"
                                  "\"traits\":0,\"string\":[1,0,1],\"items\":1}}"};
    for (size_t i = 0; i < COUNT(others); i++)
        assert_int_equal(libjson_survey_merge(survey, parsed(others[i])), LIBJSON_ERROR_SHAPE);
    assert_json(
        libjson_get(libjson_survey_schema(doc, survey), "properties"),
        "{\"a\":{\"type\":[\"integer\",\"null\"],\"minimum\":0,\"maximum\":18446744073709551615}}");
    assert_int_equal(
        libjson_size(libjson_get_pointer(libjson_survey_fields(doc, survey), "/0/kinds")), 1);
    libjson_survey_free(survey);
}

TEST(surveys_merge_in_any_order_to_the_same_result) {
    enum { PARTS = 4 };
    rng r = {1};
    libjson_value saved[PARTS];
    for (size_t part = 0; part < PARTS; part++) {
        text log = {0};
        for (size_t i = 0; i < (part == 1 ? 9000 : 200); i++) {
            add_format(&log, "{\"k%zu\":1,\"m\":{\"u%zu\":{\"v%zu\":[%s]}},\"any\":",
                       (size_t)below(&r, 20000), (size_t)below(&r, 2000), (size_t)below(&r, 9),
                       below(&r, 500) ? "1" : "-0.5");
            add_random_value(&log, &r, i < 100 ? 3 : 0, false);
            add(&log, "}\n");
        }
        libjson_survey *survey = survey_of(&log, 1 + part % 2, part);
        saved[part] = libjson_survey_save(doc, survey);
        libjson_survey_free(survey);
        release(&log);
    }
    text first = {0};
    for (size_t round = 0; round < 4; round++) {
        libjson_survey *halves[2] = {libjson_survey_new(NULL), libjson_survey_new(NULL)};
        for (size_t i = 0; i < PARTS; i++)
            assert_ok(libjson_survey_merge(halves[below(&r, 2)], saved[i ^ round]));
        assert_ok(libjson_survey_merge(halves[0], libjson_survey_save(doc, halves[1])));
        const char *all = json_of(libjson_survey_save(doc, halves[0]), NULL);
        if (!round)
            add(&first, all);
        assert_int_equal(strcmp(all, first.data), 0);
        libjson_survey_free(halves[0]), libjson_survey_free(halves[1]);
    }
    assert_contains(first.data, "\"values\"");
    release(&first);
}

TEST(batches_and_their_columns_outlive_the_stream_and_go_in_any_order) {
    text log = counting_log(100000);
    for (size_t threads = 1; threads <= 3; threads += 2) {
        ledger l = {0};
        const libjson_allocator allocator = allocator_of(&l);
        libjson_stream *stream = stream_on(&log, &allocator);
        libjson_survey *survey = survey_of(&log, threads, 0);
        struct ArrowArrayStream batches;
        struct ArrowSchema schema;
        struct ArrowArray batch, numbers[64];
        size_t count = 0;
        assert_ok(libjson_columns_open(&batches, stream,
                                       &(libjson_columns_options){survey, .threads = threads}));
        assert_int_equal(batches.get_schema(&batches, &schema), 0);
        for (; !batches.get_next(&batches, &batch) && batch.release; batch.release(&batch)) {
            assert_true(count < COUNT(numbers));
            numbers[count++] = *batch.children[0];
            batch.children[0]->release = NULL;
        }
        batches.release(&batches);
        libjson_stream_free(stream), libjson_survey_free(survey);
        assert_string_equal(schema.children[0]->format, "l");
        assert_string_equal(schema.children[1]->name, "s");
        schema.release(&schema);
        assert_true(count > 1);
        int64_t next = 100000;
        for (; count--; numbers[count].release(&numbers[count]))
            for (int64_t row = numbers[count].length; row--;)
                assert_true(((const int64_t *)numbers[count].buffers[1])[row] == --next);
        assert_true(!next && !l.live);
    }
    release(&log);
}

TEST(memory_does_not_grow_with_keys_that_come_in_bursts) {
    text log = {0};
    for (int i = 0; i < 30000; i++)
        add_format(&log, "{\"k%d\":\"%01000d\"}\n", i / 1000, 0);
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_stream *stream = stream_on(&log, &allocator);
    libjson_survey *survey = survey_of(&log, 1, 0);
    struct ArrowArrayStream batches;
    assert_ok(libjson_columns_open(&batches, stream, &(libjson_columns_options){survey}));
    int64_t rows = 0;
    for (struct ArrowArray batch; !batches.get_next(&batches, &batch) && batch.release;
         batch.release(&batch))
        rows += batch.length;
    batches.release(&batches);
    assert_true(rows == 30000 && l.peak < 20 << 20);
    libjson_stream_free(stream), libjson_survey_free(survey);
    release(&log);
}

static void count_release(void *count) {
    ++*(int *)count;
}

TEST(batches_can_be_given_up_while_threads_work_on_them) {
    text log = counting_log(150000);
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_survey *survey = survey_of(BYTES("{\"n\":1,\"s\":\"\"}"), 1, 0);
    for (int taken = 0; taken < 3; taken++) {
        libjson_stream *stream = stream_on(&log, &allocator);
        struct ArrowArrayStream batches;
        struct ArrowArray batch;
        int releases = 0;
        assert_ok(libjson_columns_open(&batches, stream,
                                       &(libjson_columns_options){survey, .threads = 3,
                                                                  .release = count_release,
                                                                  .user = &releases}));
        for (int i = 0; i < taken; i++, batch.release(&batch))
            assert_int_equal(batches.get_next(&batches, &batch), 0);
        batches.release(&batches);
        libjson_stream_free(stream);
        assert_true(releases == 1 && !l.live);
    }
    libjson_survey_free(survey);
    release(&log);
}

TEST(no_record_is_dropped_in_silence) {
    const char *const logs[] = {"{\"n\":1}\n{\"n\":\n", "{\"n\":1}\n{\"m\":1}\n"};
    libjson_survey *survey = survey_of(BYTES("{\"n\":1}"), 1, 0);
    for (size_t i = 0; i < 2 * COUNT(logs); i++) {
        libjson_stream *stream =
            stream_on(&(text){(char *)logs[i / 2], strlen(logs[i / 2]), 0}, NULL);
        struct ArrowArrayStream batches;
        struct ArrowArray batch;
        int code;
        assert_ok(libjson_columns_open(&batches, stream,
                                       &(libjson_columns_options){survey, .threads = 1 + i % 2}));
        while (!(code = batches.get_next(&batches, &batch)) && batch.release)
            batch.release(&batch);
        assert_int_equal(code, EINVAL);
        assert_contains(batches.get_last_error(&batches), "line 2: ");
        batches.release(&batches);
        assert_int_equal(libjson_stream_error(stream)->code,
                         i / 2 ? LIBJSON_ERROR_SHAPE : LIBJSON_ERROR_TRUNCATED);
        libjson_stream_free(stream);
    }
    libjson_survey_free(survey);
}

TEST(a_record_that_would_overflow_a_batch_is_set_aside) {
    text log = {0}, rejects = {0}, csv = {0};
    add(&log, "{\"n\":1,\"l\":[{");
    for (int i = 0; i < 500; i++)
        add_format(&log, "\"k%d\":%s,", i, i ? "1" : "\"\"");
    add(&log, "\"z\":1}]}\n");
    const size_t start = log.size;
    add(&log, "{\"n\":2,\"l\":[");
    for (int i = 0; i < 250000; i++)
        add(&log, "{},");
    add(&log, "{}]}\n");
    libjson_survey *survey = survey_of(&log, 1, 0);
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_stream_open_buffer(
        stream, log.data + start, log.size - start,
        &(libjson_stream_options){.rejects = collect, .rejects_user = &rejects});
    struct ArrowArrayStream batches;
    assert_ok(libjson_columns_open(&batches, stream, &(libjson_columns_options){survey}));
    assert_ok(libjson_columns_write(&batches, LIBJSON_TABLE_CSV, collect, &csv));
    assert_string_equal(csv.data, "n,l\r\n");
    assert_int_equal(rejects.size, log.size - start);
    libjson_stream_free(stream), libjson_survey_free(survey);
    release(&log), release(&rejects), release(&csv);
}

/* Each way to get columns, to each format. */
static libjson_status make_table(const libjson_allocator *allocator, size_t way, text *out) {
    text log = {0};
    for (int i = 0; i < 12; i++)
        add_format(&log,
                   "{\"a\":[{\"b\":\"x\"}],\"m\":{\"u%d\":1,\"u%d\":2},\"j\":%s,\"_rest\":1}\n", i,
                   i, i ? "1" : "[]");
    libjson_doc *own = libjson_doc_new(allocator);
    libjson_survey *survey = libjson_survey_new(allocator), *merged = libjson_survey_new(allocator);
    libjson_stream *stream = stream_on(&log, allocator);
    libjson_columns_options options = {way % 3 == 1 ? merged : NULL, .threads = 1 + way / 3};
    struct ArrowArrayStream batches;
    libjson_status status = libjson_survey_read(survey, stream, &options);
    status = status ? status : libjson_survey_merge(merged, libjson_survey_save(own, survey));
    status = status ? status : libjson_status_of(libjson_survey_fields(own, merged));
    const libjson_value described = libjson_survey_schema(own, merged);
    libjson_schema *schema =
        libjson_status_of(described) ? NULL : libjson_schema_new(doc, described, NULL);
    status = status ? status : libjson_status_of(described);
    options.schema = way % 3 == 2 ? schema : NULL;
    status = status ? status : libjson_stream_open_buffer(stream, log.data, log.size, NULL);
    status = status ? status : libjson_columns_open(&batches, stream, &options);
    status =
        status ? status
               : libjson_columns_write(&batches, way % 2 ? LIBJSON_TABLE_CSV : LIBJSON_TABLE_ARROW,
                                       collect, out);
    libjson_schema_free(schema), libjson_stream_free(stream), libjson_doc_free(own);
    libjson_survey_free(survey), libjson_survey_free(merged);
    release(&log);
    return status;
}

TEST(any_allocation_may_fail) {
    for (size_t way = 0; way < 6; way++) {
        text expected = {0};
        assert_ok(make_table(NULL, way, &expected));
        for (size_t call = 1, calls = 1; call <= calls; call++) {
            ledger l = {.refuse_from = call, .refuse_until = way % 2 ? SIZE_MAX : call + 1};
            const libjson_allocator allocator = allocator_of(&l);
            text table = {0};
            const libjson_status status = make_table(&allocator, way, &table);
            if (status ? status != LIBJSON_ERROR_MEMORY
                       : table.size != expected.size ||
                             memcmp(table.data, expected.data, table.size) != 0)
                fail_msg("way %zu, call %zu: status %d", way, call, (int)status);
            assert_int_equal(l.live, 0);
            calls = l.calls + (status != 0);
            release(&table);
        }
        release(&expected);
    }
}

/* Over 32 MiB of batches, of which each third is kept. `rare` is in the first record alone. */
TEST(batches_that_are_kept_stay_whole_while_others_come_and_go) {
    enum { ROWS = 40000, LENGTH = 1000, MOST = 200 };
    text log = {0};
    for (int i = 0; i < ROWS; i++)
        add_format(&log, "{\"n\":%d,\"s\":\"%0*d\"%s}\n", i, LENGTH, 0, i ? "" : ",\"rare\":\"x\"");
    libjson_survey *survey = survey_of(&log, 1, 0);
    for (size_t threads = 1; threads <= 2; threads++) {
        libjson_stream *stream = stream_on(&log, NULL);
        struct ArrowArrayStream batches;
        struct ArrowArray kept[MOST], batch;
        int64_t firsts[MOST], rows = 0;
        size_t count = 0;
        assert_ok(libjson_columns_open(&batches, stream,
                                       &(libjson_columns_options){survey, .threads = threads}));
        for (size_t i = 0; !batches.get_next(&batches, &batch) && batch.release; i++) {
            firsts[count] = rows;
            rows += batch.length;
            if (i % 3 == 2)
                kept[count++] = batch;
            else
                batch.release(&batch);
        }
        batches.release(&batches);
        libjson_stream_free(stream);
        assert_true(rows == ROWS && count > 5);
        while (count--) {
            struct ArrowArray **columns = kept[count].children;
            const int64_t last = kept[count].length - 1;
            assert_int_equal(((const int64_t *)columns[0]->buffers[1])[last], firsts[count] + last);
            assert_int_equal(((const int32_t *)columns[1]->buffers[1])[last], last * LENGTH);
            assert_int_equal(columns[2]->null_count, last + 1);
            assert_int_equal(((const uint8_t *)columns[2]->buffers[0])[last / 8], 0);
            assert_int_equal(((const int32_t *)columns[2]->buffers[1])[last + 1], 0);
            kept[count].release(&kept[count]);
        }
    }
    libjson_survey_free(survey);
    release(&log);
}
