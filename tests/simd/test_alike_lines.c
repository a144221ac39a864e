/* Lines that are all alike, where the follower is most at home, have the reference's results. */
#include "support/following.h"
#include "support/support.h"

#include "stream/record.h"

#include <libjson/query.h>
#include <unistd.h>

enum { FEW_LINES = 8 };

static bool has_follower(void) {
    return lj_active_kernel()->follow_to_shapes != NULL;
}

static void assert_same_stream(sequence *s, const text *log, libjson_parse_options options,
                               uint64_t seed) {
    rng r = {seed};
    const char *difference = stream_differs(s, log, (libjson_stream_options){options}, &r);
    if (difference)
        fail_msg("with the seed %zu, %s differs", (size_t)seed, difference);
}

static libjson_stream *open_log(const text *log, const libjson_stream_options *options,
                                const libjson_allocator *allocator) {
    libjson_stream *stream = libjson_stream_new(allocator);
    assert_ok(libjson_stream_open_buffer(stream, log->data, log->size, options));
    return stream;
}

/* The follower is woken at once, so that a short log will do. */
static libjson_status next(libjson_stream *stream, const libjson_record **record) {
    const libjson_status status = libjson_stream_next(stream, record);
    if (!status)
        awake((*record)->doc);
    return status;
}

/* A follower that has said no must be set up again. */
static bool was_followed(const libjson_record *record) {
    return record->doc->follower.ready_for != 0;
}

/* Holds a stream that picks against a parse of each line. Returns how many were followed. */
static size_t assert_picks_right(const text *log, const char *const pointers[3]) {
    libjson_picker *picker = libjson_picker_new(NULL, pointers, 3, NULL);
    libjson_stream *stream = open_log(log, &(libjson_stream_options){.parse.picker = picker}, NULL);
    const libjson_record *record = NULL;
    size_t rows = 0, line = 0;
    for (const char *at = log->data, *lf; at < log->data + log->size; at = lf + 1) {
        lf = memchr(at, '\n', (size_t)(log->data + log->size - at));
        const size_t length = (size_t)(lf - at) - (lf[-1] == '\r');
        assert_ok(next(stream, &record));
        assert_int_equal(record->line, ++line);
        assert_ptr_equal(record->raw, at);
        assert_int_equal(record->raw_length, length);
        asleep(doc);
        assert_int_equal(record->error ? record->error->code : LIBJSON_OK,
                         libjson_parse(doc, at, length, NULL));
        for (size_t i = 0; !record->error && i < 3; i++)
            assert_true(value_holds(libjson_get_pointer(libjson_root(doc), pointers[i]),
                                    &(libjson_value[]){libjson_get_at(record->value, i)}[0]));
        rows += was_followed(record);
    }
    assert_int_equal(next(stream, &record), LIBJSON_END);
    libjson_stream_free(stream);
    libjson_picker_free(picker);
    return rows;
}

/* A few rows whose leaves are never as long as in the row before. */
static void add_rows(text *log, size_t count, bool are_objects) {
    for (size_t i = 0; i < count; i++)
        add_format(log,
                   are_objects ? "{\"0\":\"%.*s\",\"1\":%d,\"é\":\"%.*s\",\"3\":%s,\"n\":%d}\r\n"
                               : "[\"%.*s\",%d,\"%.*s\",%s,\"\",%d]\n",
                   (int)(i % 3), "abc", i % 2 ? 7 : -250, (int)(i % 4), "wxyz",
                   i % 2 ? "true" : "false", i % 2 ? 10 : 3);
}

static const char *const some[] = {"/0", "/1", "/3"}, *const others[] = {"/2", "/5", "/n"};

TEST(a_byte_changed_added_or_lost_at_every_place_in_a_row) {
    static const char *const rows[] = {"[\"a\\\"é\",-1.5e1,\"\\u00e9\\\\\",true,\"\",20]",
                                       "{\"0\":\"\",\"1\":0,\"é\":\"x\",\"3\":false,\"n\":1}\r"};
    static const char bytes[] = "\"\\01:.e-,]} u\x1f\x80\xff";
    text log = {0};
    for (size_t kind = 0; kind < 2; kind++) {
        for (size_t i = 0; i < 2 * strlen(rows[kind]); i++) {
            for (size_t which = 0; which <= strlen(bytes); which++) {
                clear(&log);
                add_rows(&log, 3 * FEW_LINES, kind);
                add_bytes(&log, rows[kind], i / 2);
                add_bytes(&log, bytes + which, which < strlen(bytes));
                add_format(&log, "%s\n", rows[kind] + i / 2 + i % 2);
                add_rows(&log, 6, kind);
                assert_picks_right(&log, (i / 2 + which) % 3 ? some : others);
            }
        }
        clear(&log);
        add_rows(&log, 3 * FEW_LINES, kind);
        add_format(&log, "%s\n", rows[kind]);
        add_rows(&log, 6, kind);
        assert_true(!has_follower() || assert_picks_right(&log, some) > 2 * FEW_LINES);
    }
    release(&log);
}

TEST(every_kind_of_number_in_a_column) {
    static const char *const numbers[] = {"0",
                                          "-0",
                                          "-0.0",
                                          "1e2",
                                          "1E-400",
                                          "1e400",
                                          "0.1",
                                          "123456789",
                                          "9007199254740993",
                                          "9007199254740993.0",
                                          "9223372036854775808",
                                          "-9223372036854775809",
                                          "0.30000000000000004",
                                          "123456789012345678901234567890",
                                          "",
                                          "-",
                                          "01",
                                          "1.",
                                          ".5",
                                          "+1",
                                          "1e",
                                          "1 ",
                                          " 1",
                                          "1,1",
                                          "1.2.3",
                                          "null",
                                          "[]"};
    text log = {0};
    for (size_t i = 0; i < 2 * COUNT(numbers); i++) {
        clear(&log);
        add_rows(&log, 3 * FEW_LINES, false);
        add_format(&log, "[\"\",%s,\"\",true,\"\",1]\n", numbers[i / 2]);
        add_rows(&log, 6, false);
        const size_t rows = assert_picks_right(&log, i % 2 ? some : others);
        assert_true(!has_follower() || i / 2 >= 14 || rows > 2 * FEW_LINES);
    }
    release(&log);
}

TEST(glue_that_overlaps_where_a_number_should_be) {
    text log = {0};
    for (size_t i = 0; i < 2; i++) {
        clear(&log);
        add_rows(&log, 3 * FEW_LINES, false);
        add(&log, "[\"\",\"\",true,\"\",1]\n");
        add_rows(&log, 6, false);
        assert_picks_right(&log, i ? some : others);
    }
    release(&log);
}

TEST(a_lone_surrogate_in_a_column_that_is_skipped) {
    text log = {0};
    add_rows(&log, 3 * FEW_LINES, false);
    add(&log, "[\"\",1,\"\\ud800\",true,\"\",1]\n");
    add_rows(&log, 6, false);
    libjson_picker *picker = libjson_picker_new(NULL, some, 3, NULL);
    for (uint32_t refuses = 0; refuses < 2; refuses++) {
        const libjson_stream_options options = {
            {refuses * LIBJSON_REJECT_SURROGATES, .picker = picker}};
        libjson_stream *stream = open_log(&log, &options, NULL);
        size_t rows = 0, bad = 0;
        for (const libjson_record *record; !next(stream, &record); rows += was_followed(record))
            bad += record->error != NULL;
        assert_int_equal(bad, refuses);
        assert_true(!has_follower() || rows > FEW_LINES);
        libjson_stream_free(stream);
    }
    libjson_picker_free(picker);
    release(&log);
}

TEST(hard_strings_at_every_place_around_the_end_of_a_view) {
    static const char *const strings[] = {"😀\\ud83d\\ude00", "\\\\\\\\\\\"", "\\u12", "\\",
                                          "\xf0\x9f\x98",    "\xc3",         "\\x"};
    text log = {0};
    for (size_t i = 0; i < 4 * COUNT(strings); i++) {
        const size_t seam = (1 + i % 4) * 4096;
        for (size_t before = 0; before < 16; before++) {
            size_t start = 0;
            clear(&log);
            for (size_t row = 0; row < FEW_LINES + 60; row++) {
                start = row == FEW_LINES ? log.size : start;
                add(&log, "[\"");
                const size_t at = log.size - start;
                if (start && at < seam - 16 && at + 400 >= seam - 16) {
                    add_repeated(&log, "x", seam - before - at);
                    add(&log, strings[i / 4]);
                } else {
                    add_repeated(&log, "x", 300 + row);
                }
                add(&log, row % 2 ? "\",1]\n" : "\",10]\n");
            }
            const size_t rows = assert_picks_right(&log, before % 2 ? some : others);
            assert_true(!has_follower() || i / 4 >= 2 || rows > 40);
        }
    }
    release(&log);
}

/* Changes digits and letters, and makes more of some. */
static void add_varied(text *log, const text *line, rng *r) {
    for (size_t i = 0; i < line->size; i++) {
        const char c = line->data[i];
        const bool varies = c >= '1' && c <= '9' && !below(r, 8);
        add_bytes(log, &(char){varies ? (char)('1' + below(r, 9)) : c}, 1);
    }
}

TEST(random_structs_and_pickers_on_lines_that_are_alike) {
    text line = {0}, bad = {0}, log = {0};
    for (uint64_t seed = 0; seed < 400; seed++) {
        sequence s;
        rng r = {seed};
        begin_sequence(&s, seed);
        clear(&line);
        clear(&log);
        add_instance(&line, &s.schema, &r, next_random(&r), 1000, false);
        while (line.size < 600 && log.size < 20000) {
            clear(&bad);
            add_varied(&bad, &line, &r);
            if (!below(&r, 100))
                mutate(&bad, &r);
            add_bytes(&log, bad.data, bad.size);
            add(&log, seed % 3 ? "\n" : "\r\n");
        }
        const libjson_parse_options options = {seed % 5 ? 0 : LIBJSON_REJECT_SURROGATES, 0,
                                               seed % 7 ? 0 : 9 * line.size};
        assert_same_stream(&s, &log, options, seed);
        end_sequence(&s);
    }
    release(&line);
    release(&bad);
    release(&log);
}

typedef struct place {
    float x;
    bool is_seen;
} place;

typedef struct entry {
    const char *name;
    char code[4];
    uint8_t count;
    place at;
    double real;
} entry;

TEST(structs_with_leaves_of_several_forms) {
    static const libjson_field place_fields[] = {LIBJSON_FIELD(place, x),
                                                 LIBJSON_FIELD(place, is_seen)};
    static const libjson_struct place_struct = LIBJSON_STRUCT(place, place_fields);
    static const libjson_field fields[] = {
        LIBJSON_FIELD(entry, name), LIBJSON_FIELD(entry, code), LIBJSON_FIELD(entry, count),
        LIBJSON_FIELD(entry, at, .of = &place_struct), LIBJSON_FIELD(entry, real)};
    static const libjson_struct type = LIBJSON_STRUCT(entry, fields);
    text log = {0};
    for (size_t i = 0; i < 3000; i++)
        add_format(&log,
                   "{\"real\":%zu,\"name\":\"%s\",\"code\":\"%zu\",\"count\":%zu,"
                   "\"at\":{\"x\":16777217.0000000001,\"is_seen\":%s}}\n",
                   i, i % 2 ? "a\\nb" : "é", i == 1000 ? i : i % 1000, i == 2000 ? 256 : i % 256,
                   i % 3 ? "true" : "false");
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_binding *binding = libjson_binding_new(NULL, &type, NULL);
    libjson_stream *stream =
        open_log(&log, &(libjson_stream_options){.binding = binding}, &allocator);
    size_t rows = 0, calls = 0, i = 0;
    for (const libjson_record *record; !next(stream, &record); i++) {
        calls = i == 2 ? l.calls : calls;
        assert_true(i <= 2 || i >= 1000 || l.calls == calls);
        assert_int_equal(record->error != NULL, i == 1000 || i == 2000);
        const entry *e = record->object;
        if (!e)
            continue;
        assert_string_equal(e->name, i % 2 ? "a\nb" : "é");
        assert_int_equal(strtoul(e->code, NULL, 10), i % 1000);
        assert_int_equal(e->count, i % 256);
        assert_true(e->at.x == 16777218.0F && e->at.is_seen == (i % 3 != 0));
        assert_true(e->real == (double)i);
        rows += was_followed(record);
    }
    assert_int_equal(i, 3000);
    assert_true(!has_follower() || rows > 2000);
    libjson_stream_free(stream);
    libjson_binding_free(binding);
    release(&log);
}

TEST(editing_a_row_leaves_the_next_alone_and_takes_no_lasting_memory) {
    text log = {0};
    add_rows(&log, 20000, false);
    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_picker *picker = libjson_picker_new(NULL, some, 3, NULL);
    libjson_stream *stream =
        open_log(&log, &(libjson_stream_options){.parse.picker = picker}, &allocator);
    size_t rows = 0, i = 0;
    for (const libjson_record *record; !next(stream, &record); i++) {
        char expected[40];
        (void)snprintf(expected, sizeof expected, "[\"%.*s\",%s]", (int)(i % 3), "abc",
                       i % 2 ? "7,true" : "-250,false");
        assert_json(record->value, expected);
        assert_ok(libjson_remove_at(record->value, i % 3));
        for (size_t more = 0; more < i % 5; more++)
            assert_ok(libjson_append(record->value, libjson_string_n(record->doc, log.data, 9000)));
        rows += was_followed(record);
    }
    assert_true(!has_follower() || rows > 15000);
    assert_in_range(l.peak, 1, 1500000);
    libjson_stream_free(stream);
    libjson_picker_free(picker);
    release(&log);
}

TEST(a_row_that_is_too_much_for_the_filter_is_bad_alone) {
    text log = {0};
    for (size_t i = 0; i < 2000; i++) {
        add(&log, "{\"a\":\"");
        add_repeated(&log, "x", i % 100 == 50 ? 3000 : 100 + i % 2);
        add_format(&log, "\",\"b\":%zu}\n", i);
    }
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/b"}, 1, NULL);
    libjson_query *filter = libjson_filter_new(doc, "length(@.a) > 0 && @.b != 7",
                                               &(libjson_query_options){.max_work = 20});
    assert_non_null(filter);
    libjson_stream *stream =
        open_log(&log, &(libjson_stream_options){.parse.picker = picker, .where = filter}, NULL);
    size_t rows = 0, i = 0;
    for (const libjson_record *record; !next(stream, &record); i += 1 + (i == 6)) {
        uint64_t b = 0;
        assert_int_equal(record->line, i + 1);
        assert_int_equal(record->error != NULL, i % 100 == 50);
        assert_true(record->error ||
                    (libjson_size(record->value) == 1 &&
                     libjson_as_uint64(libjson_get_at(record->value, 0), &b) && b == i));
        rows += record->error && was_followed(record);
    }
    assert_int_equal(i, 2000);
    assert_true(!has_follower() || rows > 0);
    libjson_stream_free(stream);
    libjson_query_free(filter);
    libjson_picker_free(picker);
    release(&log);
}

TEST(ranges_have_each_row_once) {
    text log = {0};
    add_rows(&log, 20000, true);
    const int fd = temporary_file(&log);
    libjson_picker *picker = libjson_picker_new(NULL, some, 3, NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    size_t rows = 0, offset = 0;
    rng r = {1};
    for (uint64_t start = 0, end; start < log.size; start = end) {
        end = start + below(&r, 30000);
        assert_ok(libjson_stream_open_range(stream, fd, start, end,
                                            &(libjson_stream_options){.parse.picker = picker}));
        for (const libjson_record *record; !next(stream, &record);) {
            assert_int_equal(record->offset, offset);
            assert_true(!record->error && offset < end);
            offset += record->size + 2;
            rows += was_followed(record);
        }
    }
    assert_int_equal(offset, log.size);
    assert_true(!has_follower() || rows > 10000);
    libjson_stream_free(stream);
    libjson_picker_free(picker);
    assert_int_equal(close(fd), 0);
    release(&log);
}

typedef struct named {
    const char *s;
    int n;
} named;

/* Odd lines nearly fill the model, and an unfinished one overflows it. That
 * line is tried again and again, as there is no memory to hold it. */
TEST(a_line_that_overflows_the_model_can_be_tried_again) {
    static const libjson_field fields[] = {LIBJSON_FIELD(named, s), LIBJSON_FIELD(named, n)};
    static const libjson_struct type = LIBJSON_STRUCT(named, fields);
    enum { LINES = 100000, REFUSALS = 200 };
    text log = {0};
    for (int i = 0; i < LINES; i++) {
        if (i > 1000 && i % 40 == 0 && i < 1000 + 560 * 40)
            add_format(&log, "{\"s\":\"a\",\"n\":1,\"u%d\":null}\n", i);
        else
            add_format(&log, "{\"s\":\"%.*s\",\"n\":%d}\n", i * 7 % 19, "abcdefghijklmnopqrs", i);
    }
    for (int i = 0; i < 150; i++)
        add_format(&log, "%c\"k%d\":1", i ? ',' : '{', i);
    add_format(&log, ",\"n\":1,\"s\":\"%01000d", 0);

    ledger l = {0};
    const libjson_allocator allocator = allocator_of(&l);
    libjson_binding *binding = libjson_binding_new(NULL, &type, NULL);
    libjson_stream *stream = libjson_stream_new(&allocator);
    assert_ok(libjson_stream_open(stream, &(libjson_stream_options){.binding = binding}));
    assert_ok(libjson_stream_feed(stream, log.data, log.size));
    const libjson_record *record = NULL;
    for (int i = 0; i < LINES; i++)
        assert_ok(libjson_stream_next(stream, &record));
    l.cap = 1;
    for (int i = 0; i < REFUSALS; i++)
        assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_ERROR_MEMORY);
    l.cap = 0;
    assert_int_equal(libjson_stream_next(stream, &record), LIBJSON_NEED_INPUT);
    libjson_stream_free(stream);
    libjson_binding_free(binding);
    release(&log);
}
