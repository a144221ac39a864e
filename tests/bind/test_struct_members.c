/* Each type that a member can have, and the descriptions that are refused. */
#include "support/structs.h"

#include <float.h>
#include <math.h>

/* Parses and writes a struct whose one member, "v", is declared like this. */
#define ONE(name, declaration, ...)                                                                \
    typedef struct name {                                                                          \
        declaration;                                                                               \
    } name;                                                                                        \
    DESCRIBE(name, __VA_ARGS__)

/* The text of the member as it is written back, or else the message. */
static const char *through(const libjson_struct *type, const char *json) {
    static text t;
    clear(&t);
    add_format(&t, "{\"v\":%s}", json);
    const char *result = rewritten(type, t.data);
    const bool failed = libjson_doc_error(doc)->code;
    clear(&t);
    if (strcmp(result, "{}") != 0)
        add_bytes(&t, failed ? strstr(result, ": ") + 2 : result + 5,
                  failed ? strlen(strstr(result, ": ") + 2) : strlen(result) - 6);
    add(&t, "");
    return t.data;
}

#define assert_kept(name, json) assert_string_equal(through(&name##_struct, json), json)
#define assert_gives(name, json, expected)                                                         \
    assert_string_equal(through(&name##_struct, json), expected)
#define assert_misfit(name, json)                                                                  \
    (through(&name##_struct, json),                                                                \
     assert_int_equal(libjson_doc_error(doc)->code, LIBJSON_ERROR_SHAPE))

TEST(one_of_each_kind_holds_its_value) {
    medley m;
    assert_ok(parse_into(&medley_struct, MEDLEY, &m, NULL));
    assert_true(m.flag && m.tiny == -128 && m.huge == UINT64_MAX && m.narrow == (float)19.99F &&
                m.colour == BLUE);
    assert_true(!strcmp(m.string, "é\n") && m.text.length == 3 && !memcmp(m.text.data, "a\0b", 4) &&
                !strcmp(m.code, "EUR"));
    assert_true(m.time.seconds == 1797773400 && m.time.nanoseconds == 250000000 &&
                m.time.offset_minutes == 60);
    assert_json(m.free_form, "{\"a\":[1.5,null]}");
    assert_true(m.address == 0x0A0000FF && m.pair[0] == 1 && m.pair[1] == -2 && m.retries == 4 &&
                m.has_retries);
    assert_true(m.score_count == 2 && !strcmp(m.scores[1].key, "y") && m.scores[1].value == 2);
    assert_true(m.child_count == 2 && m.children[1].address == m.address && !m.next->next &&
                !m.next->children);
    assert_string_equal(text_of_struct(&medley_struct, &m, NULL), MEDLEY);
}

/* ---- Numbers ---- */

ONE(i8, int8_t v, LIBJSON_FIELD(i8, v));
ONE(u8, uint8_t v, LIBJSON_FIELD(u8, v));
ONE(i16, int16_t v, LIBJSON_FIELD(i16, v));
ONE(u16, uint16_t v, LIBJSON_FIELD(u16, v));
ONE(i32, int32_t v, LIBJSON_FIELD(i32, v));
ONE(u32, uint32_t v, LIBJSON_FIELD(u32, v));
ONE(i64, int64_t v, LIBJSON_FIELD(i64, v));
ONE(u64, uint64_t v, LIBJSON_FIELD(u64, v));
ONE(f32, float v, LIBJSON_FIELD(f32, v));
ONE(f64, double v, LIBJSON_FIELD(f64, v));
ONE(truth, bool v, LIBJSON_FIELD(truth, v));

TEST(an_integer_takes_its_whole_range_and_nothing_past_it) {
    static const struct {
        const libjson_struct *type;
        const char *below, *least, *most, *above;
    } ranges[] = {{&i8_struct, "-129", "-128", "127", "128"},
                  {&u8_struct, "-1", "0", "255", "256"},
                  {&i16_struct, "-32769", "-32768", "32767", "32768"},
                  {&u16_struct, "-1", "0", "65535", "65536"},
                  {&i32_struct, "-2147483649", "-2147483648", "2147483647", "2147483648"},
                  {&u32_struct, "-1", "0", "4294967295", "4294967296"},
                  {&i64_struct, "-9223372036854775809", "-9223372036854775808",
                   "9223372036854775807", "9223372036854775808"},
                  {&u64_struct, "-1", "0", "18446744073709551615", "18446744073709551616"}};
    for (size_t i = 0; i < COUNT(ranges); i++) {
        assert_string_equal(through(ranges[i].type, ranges[i].least), ranges[i].least);
        assert_string_equal(through(ranges[i].type, ranges[i].most), ranges[i].most);
        for (size_t side = 0; side < 2; side++) {
            char message[200];
            const char *number = side ? ranges[i].above : ranges[i].below;
            (void)snprintf(message, sizeof message,
                           "expected a whole number from %s to %s, found %s", ranges[i].least,
                           ranges[i].most, number);
            assert_string_equal(through(ranges[i].type, number), message);
        }
    }
    assert_gives(u8, "2.50e1", "25");
    assert_gives(u8, "-0", "0");
    assert_misfit(i64, "1.5");
    assert_contains(through(&i64_struct, "1.0000000000000000001"),
                    "found a number that is only close to 1");
    assert_misfit(i32, "\"1\"");
    assert_misfit(i32, "true");
    assert_gives(truth, "1", "expected true or false, found 1");
    assert_kept(truth, "false");
}

TEST(a_float_is_rounded_once_from_the_decimal) {
    /* Each is just off the tie between two floats, and a double cannot tell it from that tie. */
    assert_gives(f32, "1.00000005960464477539062500001", "1.0000001");
    assert_gives(f32, "1.00000017881393432617187499999", "1.0000001");
    assert_gives(f32, "1.000000059604644775390625", "1");
    assert_gives(f32, "16777217", "16777216");
    assert_gives(f32, "9007199791611905", "9007200000000000");
    assert_gives(f32, "7e-46", "0");
    assert_gives(f32, "7.1e-46", "1e-45");
    assert_kept(f32, "3.4028235e+38");
    assert_misfit(f32, "3.4028236e38");
    assert_misfit(f64, "1e309");
    assert_kept(f64, "-0");
}

ONE(reals, float *v; size_t count; double *wide;
    size_t wide_count, LIBJSON_LIST(reals, v, count), LIBJSON_LIST(reals, wide, wide_count));

TEST(the_default_of_a_list_of_floats_is_rounded_once_too) {
    typedef reals defaulted;
    DESCRIBE(defaulted,
             LIBJSON_LIST(defaulted, v, count, .default_json = "[1.00000005960464477539062501]"));
    assert_string_equal(rewritten(&defaulted_struct, "{}"), "{\"v\":[1.0000001]}");
}

static void add_near_a_tie(text *t, rng *r) {
    const float low = ldexpf((float)(below(r, 1 << 23) | 1 << 23), (int)below(r, 60) - 50);
    add_format(t, "%.*g", 8 + (int)below(r, 20), ((double)low + nextafterf(low, INFINITY)) / 2);
}

TEST(reals_are_those_of_strtof_and_strtod) {
    rng r = {5};
    text numbers = {0}, t = {0};
    for (size_t i = 0; i < 20000; i++) {
        do {
            clear(&t);
            below(&r, 2) ? add_near_a_tie(&t, &r) : add_random_number(&t, &r);
        } while (isinf(strtof(t.data, NULL)));
        add_format(&numbers, "%s%s", i ? "," : "", t.data);
    }
    clear(&t);
    add_format(&t, "{\"v\":[%s],\"wide\":[%s]}", numbers.data, numbers.data);
    reals got;
    assert_ok(parse_into(&reals_struct, t.data, &got, NULL));
    assert_true(got.count == 20000 && got.wide_count == 20000);
    char *at = numbers.data;
    for (size_t i = 0; i < got.count; i++, at++) {
        const float narrow = strtof(at, NULL);
        const double wide = strtod(at, &at);
        assert_memory_equal(&got.v[i], &narrow, sizeof narrow);
        assert_memory_equal(&got.wide[i], &wide, sizeof wide);
    }
    release(&numbers);
    release(&t);
}

/* ---- Strings, enums and times ---- */

ONE(c_string, const char *v, LIBJSON_FIELD(c_string, v));
ONE(chars, char v[4], LIBJSON_FIELD(chars, v));
ONE(moment, libjson_time v, LIBJSON_FIELD(moment, v));
static const libjson_name colours[] = {{"red", RED}, {"green", GREEN}, {"verde", GREEN}};
ONE(paint, colour v, LIBJSON_FIELD(paint, v, .names = LIBJSON_NAMES(colours)));

TEST(a_string_is_never_cut) {
    assert_kept(chars, "\"aé\"");
    assert_gives(chars, "\"\\u0061\\u0062\\u0063\"", "\"abc\"");
    assert_gives(chars, "\"abé\"", "expected a string of at most 3 bytes, found \"abé\"");
    assert_misfit(chars, "\"a\\u0000\"");
    assert_misfit(c_string, "\"a\\u0000b\"");
    assert_kept(c_string, "\"\\ud800\"");
}

TEST(an_enum_goes_by_its_names) {
    assert_kept(paint, "\"red\"");
    assert_gives(paint, "\"verde\"", "\"green\"");
    assert_gives(paint, "\"Red\"", "expected \"red\", \"green\" or \"verde\", found \"Red\"");
    assert_misfit(paint, "0");
}

TEST(a_time_is_one_of_rfc_3339) {
    /* The first five are the RFC's examples. The seconds are from GNU date. */
    static const struct {
        const char *text;
        libjson_time time;
        const char *written;
    } times[] = {
        {"\"1985-04-12T23:20:50.52Z\"", {482196050, 520000000, 0}, "\"1985-04-12T23:20:50.520Z\""},
        {"\"1996-12-19T16:39:57-08:00\"", {851042397, 0, -480}},
        {"\"1990-12-31T23:59:60Z\"", {662688000, 0, 0}, "\"1991-01-01T00:00:00Z\""},
        {"\"1990-12-31T15:59:60-08:00\"", {662688000, 0, -480}, "\"1990-12-31T16:00:00-08:00\""},
        {"\"1937-01-01T12:00:27.87+00:20\"",
         {-1041337173, 870000000, 20},
         "\"1937-01-01T12:00:27.870+00:20\""},
        {"\"0000-01-01T00:00:00Z\"", {-62167219200, 0, 0}},
        {"\"9999-12-31T23:59:59.999999999Z\"", {253402300799, 999999999, 0}},
        {"\"2000-02-29t00:00:00.0000000019z\"",
         {951782400, 1, 0},
         "\"2000-02-29T00:00:00.000000001Z\""}};
    for (size_t i = 0; i < COUNT(times); i++) {
        char json[80];
        moment got;
        (void)snprintf(json, sizeof json, "{\"v\":%s}", times[i].text);
        assert_ok(parse_into(&moment_struct, json, &got, NULL));
        assert_memory_equal(&got.v, &times[i].time, sizeof got.v);
        assert_gives(moment, times[i].text, times[i].written ? times[i].written : times[i].text);
    }
    static const char *const wrong[] = {"\"1900-02-29T00:00:00Z\"",
                                        "\"2026-04-31T00:00:00Z\"",
                                        "\"2026-13-01T00:00:00Z\"",
                                        "\"2026-01-00T00:00:00Z\"",
                                        "\"2026-01-01T24:00:00Z\"",
                                        "\"2026-01-01T00:60:00Z\"",
                                        "\"2026-01-01T00:00:61Z\"",
                                        "\"2026-01-01T00:00:00\"",
                                        "\"2026-01-01T00:00:00.Z\"",
                                        "\"2026-01-01T00:00:00+0100\"",
                                        "\"2026-01-01T00:00:00+24:00\"",
                                        "\"2026-01-01T00:00:00Z \"",
                                        "\"2026-01-01\"",
                                        "\"\"",
                                        "1797773400"};
    for (size_t i = 0; i < COUNT(wrong); i++)
        assert_misfit(moment, wrong[i]);
}

/* ---- Containers ---- */

typedef struct label {
    libjson_text key;
    const char *value;
} label;

ONE(labels, label *v; size_t count, LIBJSON_MAP(labels, v, count, label));
ONE(codes, char v[2][3], LIBJSON_FIXED_LIST(codes, v));
ONE(few, bool *v; int8_t count, LIBJSON_LIST(few, v, count));
ONE(maybe, int **v; size_t count, LIBJSON_LIST(maybe, v, count));
ONE(perhaps, const double *v, LIBJSON_FIELD(perhaps, v));

TEST(a_map_has_each_key_once_where_it_first_stood) {
    assert_gives(labels, "{\"b\":\"1\",\"\\u0000\":\"2\",\"b\":\"3\"}",
                 "{\"b\":\"3\",\"\\u0000\":\"2\"}");
    assert_kept(labels, "{}");
    assert_string_equal(rewritten(&labels_struct, "{\"v\":{\"a/\":1}}"),
                        "/v/a~1: expected a string, found 1");
}

TEST(an_array_must_fit_its_size_or_its_count) {
    assert_kept(codes, "[\"no\",\"se\"]");
    assert_gives(codes, "[\"no\"]", "expected an array of 2 elements, found an array of 1 element");
    assert_misfit(codes, "[\"\",\"\",\"\"]");
    text t = {0};
    add(&t, "[");
    add_repeated(&t, "true,", 126);
    add(&t, "false]");
    assert_kept(few, t.data);
    t.size--;
    add(&t, ",true]");
    assert_gives(few, t.data, "expected an array of at most 127, found an array of 128 elements");
    release(&t);
}

TEST(a_pointer_is_null_for_null) {
    assert_kept(maybe, "[1,null,0]");
    assert_kept(perhaps, "0");
    assert_gives(perhaps, "null", "");
}

/* ---- Codecs ---- */

static libjson_status read_as_told(void *user, libjson_doc *in, libjson_value value, void *member) {
    (void)value;
    libjson_doc_reset(in); /* which must do nothing */
    *(char **)member = memcpy(libjson_allocate(in, 3), "ok", 3);
    return *(libjson_status *)user;
}

TEST(a_codec_may_allocate_and_may_fail) {
    static libjson_status outcome;
    static const libjson_codec codec = {read_as_told, .user = &outcome, .expected = "luck"};
    typedef struct handle {
        struct hidden *v;
    } handle;
    DESCRIBE(handle, LIBJSON_OPAQUE(handle, v, .codec = &codec));
    handle h;
    assert_ok(parse_into(&handle_struct, "{\"v\":[1]}", &h, NULL));
    assert_string_equal((const char *)h.v, "ok");
    assert_int_equal(libjson_stringify_struct(writer, bound(&handle_struct), &h, NULL),
                     LIBJSON_ERROR_MISUSE);
    outcome = LIBJSON_ERROR_SHAPE;
    assert_gives(handle, "{}", "expected luck, found an object");
    outcome = LIBJSON_ERROR_IO;
    assert_int_equal(parse_into(&handle_struct, "{\"v\":1}", &h, NULL), LIBJSON_ERROR_CALLBACK);
    assert_string_equal(libjson_doc_error(doc)->path, "/v");
}

/* ---- Wrong descriptions ---- */

typedef struct pair {
    int a, b;
    bool flag;
    i64 inner;
    int array[2];
    int *list;
    double real;
} pair;

static void assert_wrong(libjson_field first, libjson_field second, const char *words) {
    const libjson_field fields[] = {first, second};
    const libjson_struct type = LIBJSON_STRUCT(pair, fields);
    libjson_status status = LIBJSON_OK;
    assert_null(libjson_binding_new(NULL, &type, &status));
    assert_int_equal(status, LIBJSON_ERROR_MISUSE);
    assert_int_equal(libjson_check_struct(doc, &type), LIBJSON_ERROR_MISUSE);
    assert_contains(libjson_doc_error(doc)->message, words);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): it is a list in braces */
#define WRONG(field, words)                                                                        \
    assert_wrong((libjson_field)LIBJSON_FIELD(pair, a), (libjson_field)field, words)
/* NOLINTEND(bugprone-macro-parentheses) */

TEST(a_wrong_description_is_refused_and_the_field_is_named) {
    static const libjson_name twice[] = {{"x", 1}, {"x", 2}}, large[] = {{"x", INT64_MAX}};
    static const libjson_codec wide = {.size = 8};
    WRONG(LIBJSON_FIELD(pair, b, .key = "a"), "pair.b: \"a\" is given twice");
    WRONG(LIBJSON_FIELD(pair, a, .key = "c"), "overlaps");
    WRONG(LIBJSON_FIELD(pair, b, .key = "\xFF"), "not UTF-8");
    WRONG(LIBJSON_FIELD(pair, inner), "needs `of`");
    WRONG(LIBJSON_FIELD(pair, array), "LIBJSON_FIXED_LIST");
    WRONG(LIBJSON_FIELD(pair, inner, .of = &i32_struct), "8 bytes, but what `of` describes has 4");
    WRONG(LIBJSON_FIELD(pair, b, .of = &i32_struct), "only for a struct");
    WRONG(LIBJSON_FIELD(pair, b, .codec = &wide), "its codec is for 8");
    WRONG(LIBJSON_FIELD(pair, b, .names = LIBJSON_NAMES(twice)), "twice");
    WRONG(LIBJSON_FIELD(pair, b, .names = LIBJSON_NAMES(large)), "does not fit");
    WRONG(LIBJSON_FIELD(pair, real, .names = LIBJSON_NAMES(large)), "only for an enum");
    WRONG(LIBJSON_FIELD(pair, b, .default_json = "1.5"), "its default");
    WRONG(LIBJSON_FIELD(pair, b, .default_json = "{"), "its default");
    WRONG(LIBJSON_FIELD(pair, b, .default_json = "1", .omit_empty = true),
          "read back as the default");
    WRONG(LIBJSON_FIELD(pair, b, .present = 1000), "within the struct");
    WRONG(LIBJSON_FIELD(pair, b, .reserved_ = {1}), "does not know");
    WRONG(LIBJSON_LIST(pair, list, real), "no integer");
    WRONG(LIBJSON_LIST(pair, list, a), "overlaps");
    assert_wrong((libjson_field){0}, (libjson_field){0}, "sizes disagree");
    assert_null(libjson_binding_new(NULL, NULL, NULL));
    assert_ok(libjson_check_struct(doc, &medley_struct));
}

TEST(a_description_that_never_ends_is_refused) {
    static libjson_struct loop;
    libjson_field field = LIBJSON_FIELD(pair, inner, .of = &loop);
    field.offset = 0;
    for (int bare = 0; bare < 2; bare++) {
        loop =
            (libjson_struct){.bare = bare, .size = sizeof(i64), .fields = &field, .field_count = 1};
        assert_int_equal(libjson_check_struct(doc, &loop), LIBJSON_ERROR_MISUSE);
    }
    field = (libjson_field)LIBJSON_FIELD(perhaps, v, .of = &loop, .default_json = "{}");
    field.value.type = LIBJSON_TYPE_OTHER;
    loop = (libjson_struct){.size = sizeof(double), .fields = &field, .field_count = 1};
    assert_int_equal(libjson_check_struct(doc, &loop), LIBJSON_ERROR_MISUSE);
}

TEST(a_size_whose_product_could_wrap_round_is_refused) {
    typedef struct holder {
        score *scores;
        size_t count;
    } holder;
    for (size_t i = 0; i < 4; i++) {
        libjson_field f[] = {LIBJSON_MAP(holder, scores, count, score)};
        const size_t huge = (size_t)-8;
        if (i == 0)
            f->stride = huge;
        else if (i == 1)
            f->layout = LIBJSON_LAYOUT_LIST,
            f->value = (libjson_member){0, f->stride = huge, LIBJSON_TYPE_CHARS};
        else if (i == 2)
            f->value.size = sizeof(void *), f->value.type = LIBJSON_TYPE_CHARS,
            f->pointee_size = huge;
        else
            f->value.type = LIBJSON_TYPE_SIGNED, f->names.list = &(libjson_name){"a"},
            f->names.count = huge / 2 + 5;
        assert_int_equal(libjson_check_struct(doc, &(libjson_struct)LIBJSON_STRUCT(holder, f)),
                         LIBJSON_ERROR_MISUSE);
    }
}
