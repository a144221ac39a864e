/* The settings of the process that the C library's own conversions depend on. */
#include "support/support.h"

#include <fenv.h>
#include <inttypes.h>
#include <locale.h>

/* What is read and written, and the bits of every number. */
static text outcome_of(const text *json, uint32_t flags) {
    text outcome = {0};
    libjson_value root = parsed_with(json->data, flags), item;
    add(&outcome, json_of(root, NULL));
    for (libjson_iter it = libjson_iterate(root); libjson_next(&it, NULL, &item);) {
        int64_t whole = 0;
        double real = 0;
        uint64_t bits;
        assert_true(libjson_as_double(item, &real));
        memcpy(&bits, &real, sizeof bits);
        libjson_as_int64(item, &whole);
        add_format(&outcome, " %" PRIx64 " %" PRId64, bits, whole);
    }
    return outcome;
}

static void assert_unchanged_by(void (*change)(int), int setting, int normal) {
    rng r = {5};
    text json = {0};
    for (size_t i = 0; i < 3000; i++) {
        add(&json, i ? "," : "[");
        add_random_number(&json, &r);
    }
    add(&json, "]");
    for (uint32_t flags = 0; flags <= LIBJSON_KEEP_NUMBERS; flags++) {
        text expected = outcome_of(&json, flags);
        change(setting);
        text actual = outcome_of(&json, flags);
        change(normal);
        assert_true(strcmp(actual.data, expected.data) == 0);
        release(&actual);
        release(&expected);
    }
    release(&json);
}

static void set_rounding(int mode) {
    assert_int_equal(fesetround(mode), 0);
}

TEST(the_rounding_mode_changes_nothing) {
    assert_unchanged_by(set_rounding, FE_UPWARD, FE_TONEAREST);
    assert_unchanged_by(set_rounding, FE_DOWNWARD, FE_TONEAREST);
    assert_unchanged_by(set_rounding, FE_TOWARDZERO, FE_TONEAREST);
}

/* The nearest double to 0.3 is below it, and that to 0.1 is above. */
TEST(changing_the_rounding_mode_between_records_changes_nothing) {
    text log = {0};
    add_repeated(&log, "{\"a\":0.3,\"b\":0.1}\n", 20000);
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/a", "/b"}, 2, NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    for (int way = 0; way < 4; way++) {
        libjson_stream_open_buffer(
            stream, log.data, log.size,
            &(libjson_stream_options){.parse.picker = way % 2 ? picker : NULL});
        size_t count = 0;
        for (const libjson_record *record; !libjson_stream_next(stream, &record);) {
            double a = 0, b = 0;
            libjson_as_double(
                way % 2 ? libjson_get_at(record->value, 0) : libjson_get(record->value, "a"), &a);
            libjson_as_double(
                way % 2 ? libjson_get_at(record->value, 1) : libjson_get(record->value, "b"), &b);
            assert_true(a == 0x1.3333333333333p-2 && b == 0x1.999999999999ap-4);
            if (++count == 15000)
                set_rounding(way < 2 ? FE_UPWARD : FE_DOWNWARD);
        }
        set_rounding(FE_TONEAREST);
        assert_int_equal(count, 20000);
    }
    libjson_stream_free(stream);
    libjson_picker_free(picker);
    release(&log);
}

static void set_decimal_comma(int wanted) {
    assert_non_null(setlocale(LC_ALL, wanted ? "de_DE.UTF-8" : "C"));
    assert_string_equal(localeconv()->decimal_point, wanted ? "," : ".");
}

TEST(a_decimal_comma_changes_nothing) {
    if (!setlocale(LC_ALL, "de_DE.UTF-8") ||
        *localeconv()->decimal_point != ',') /* musl has none */
        skip();
    set_decimal_comma(0);
    assert_unchanged_by(set_decimal_comma, 1, 0);
}
