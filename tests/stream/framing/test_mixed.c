/* The framing `mixed`: the objects in a text log. */
#include "support/support.h"
#include "support/transcript.h"

#include <unistd.h>

#define MIXED(...) ((libjson_stream_options){{__VA_ARGS__}, LIBJSON_FRAMING_MIXED})

/* Each good record as "<PREFIX> VALUE", and each bad one as "!", with spaces between them. */
static text outline_of(const transcript *t) {
    text outline = {0};
    add(&outline, "");
    for (const char *line = t->records.data; *line; line = strchr(line, '\n') + 1) {
        const char *rest = strchr(line, ' ') + 1;
        add(&outline, outline.size ? " " : "");
        add_bytes(&outline, rest, *rest == '!' ? 1 : strcspn(rest, "\n"));
    }
    return outline;
}

/* It is the same for every size of chunk, and in UTF-16. */
static void expect_with(libjson_stream_options options, const text *input, const char *expected) {
    save_seed(input->data, input->size);
    transcript whole = feed_in_chunks(input, options, SIZE_MAX, NULL);
    text outline = outline_of(&whole);
    assert_string_equal(outline.data, expected);
    assert_int_equal(whole.outcome, LIBJSON_END);
    assert_false(loses_bytes(input, options.framing, &whole));
    for (size_t size = 1; size < input->size; size += 1 + size / 16) {
        transcript t = feed_in_chunks(input, options, size, NULL);
        assert_string_equal(t.records.data, whole.records.data);
        assert_true(same_transcript(&t, &whole));
        release_transcript(&t);
    }
    text marked = {0};
    add(&marked, strncmp(input->data, "\xEF\xBB\xBF", 3) ? "\xEF\xBB\xBF" : "");
    add_bytes(&marked, input->data, input->size);
    text wide = encoded(&marked, 2, input->size % 2);
    options.parse.max_size *= 2;
    transcript t = feed_in_chunks(&wide, options, 7, NULL);
    release(&outline);
    outline = outline_of(&t);
    assert_string_equal(outline.data, expected);
    release_transcript(&t);
    release_transcript(&whole);
    release(&outline);
    release(&marked);
    release(&wide);
}

#define expect(literal, expected) expect_with(MIXED(0), BYTES(literal), expected)

TEST(a_record_may_follow_other_text_and_gives_it_trimmed) {
    expect("10:00 INFO  {\"n\":1}\r\n <14>app[7]: @cee:{\"n\":2}\n\ndata: {}\n",
           "<10:00 INFO> {\"n\":1} <<14>app[7]: @cee:> {\"n\":2} <data:> {}");
    expect("[pool-{3}] Foo{id=1} \"GET /\" é {\"n\":1}",
           "<[pool-{3}] Foo{id=1} \"GET /\" é> {\"n\":1}");
    expect("\033[32mINFO\033[0m,{\"n\":1}\n", "<\033[32mINFO\033[0m,> {\"n\":1}");
    expect("\xEF\xBB\xBF{\"n\":1}\n", "{\"n\":1}");
}

TEST(quotes_in_prose_are_no_keys) {
    expect("T Get \"http://x\": EOF\t{\"n\":1}\nreply for 'x': {\"n\":2}\n",
           "<T Get \"http://x\": EOF> {\"n\":1} <reply for 'x':> {\"n\":2}");
    expect("Error reading \"cfg\":\n{\"n\":1},\n{\"n\":2},\n", "! {\"n\":1} {\"n\":2}");
    expect("\"cfg\":\n{\"n\":1},\n{\"n\":2},\n", "! ! {\"n\":2}");
    expect("200 {\"n\":1} \"curl/8\"\n", "<200> {\"n\":1} !");
}

TEST(the_end_of_a_colour_may_follow_a_record) {
    expect("\033[32m{\"n\":1}\033[0m\n{\"n\":2}\033[m\n{\"n\":3}\033[",
           "<\033[32m> {\"n\":1} {\"n\":2} {\"n\":3} !");
}

TEST(records_may_touch_or_have_a_comma_or_a_nul_after_them) {
    expect("{\"n\":1}{\"n\":2},{\"n\":3} ,\n{\"n\":4}\0{\"n\":5}\0\0at {\"n\":6}at {\"n\":7}",
           "{\"n\":1} {\"n\":2} {\"n\":3} {\"n\":4} {\"n\":5} <at> {\"n\":6} <at> {\"n\":7}");
}

TEST(a_record_may_span_lines) {
    expect("got {\n  \"a\": [\n    {\"n\": 99}\n  ]\n}\n  {\"n\":1}\n{\"n\":2}",
           "<got> {\"a\":[{\"n\":99}]} {\"n\":1} {\"n\":2}");
}

TEST(text_that_leads_to_no_record_is_a_bad_one) {
    expect("Error: x\n\tat f(A.java:1)\nfunction() {\n{\"n\":1} and more\n[DONE]\n7\nend",
           "! ! ! {\"n\":1} ! ! ! !");
    expect("panic: interface {} is nil\n{\"n\":1}\n", "! {\"n\":1}");
    expect("x is map[string]interface {}\n    d = {}\n{}y\"}\nINFO { }\n", "! ! ! <INFO> {}");
    expect("  {},", "!");
}

TEST(a_whole_object_that_ends_the_line_of_a_torn_one_is_saved) {
    static const char *const torn[] = {"{\"m\":\"ab",
                                       "{\"m\":\"a,",
                                       "{\"m\":\"\\",
                                       "{\"m\":\"\\u00",
                                       "{\"m",
                                       "{\"m\"",
                                       "{",
                                       "{\"m\":1",
                                       "{\"m\":1,",
                                       "{\"m\":tr",
                                       "{\"m\":[1",
                                       "{\"m\":{\"k\":1}",
                                       "{\"m\":\"a{\"k\":\"b",
                                       "{\"m\":\"ab10:00 ",
                                       "{\"m\":12-03 data: ",
                                       "{\n  \"m\": \"ab"};
    text log = {0};
    for (size_t i = 0; i < COUNT(torn); i++) {
        clear(&log);
        add_format(&log, "%s{\"n\":3,\"u\":{\"k\":1}}\n{\"n\":4}\n", torn[i]);
        expect_with(MIXED(0), &log, "! {\"n\":3,\"u\":{\"k\":1}} {\"n\":4}");
    }
    release(&log);
}

TEST(a_record_after_a_torn_line_is_read_unless_it_may_be_its_member) {
    expect("{\"m\":\"ab\n{\"n\":3}\n", "! {\"n\":3}");
    expect("{\"m\":1,\n{\"n\":3}\n", "! {\"n\":3}");
    expect("{\"m\":\n{\"n\":3}\n{\"n\":4}\n", "! {\"n\":4}");
    expect("1 {\"m\":[\n2026-03 {\"n\":3}\n", "! <2026-03> {\"n\":3}");
    expect("{\"m\":\n[INFO] {\"n\":3}\n", "! <[INFO]> {\"n\":3}");
    expect("{\"n\":1}{\"n\":x}{\"n\":3},{\"n\":4}", "{\"n\":1} ! {\"n\":3} {\"n\":4}");
}

TEST(a_part_of_a_broken_record_is_never_one) {
    static const char *const broken[] = {
        "{\"a\":{\"n\":99}",
        "{\"a\":oops,\"b\":{\"n\":99}",
        "{\"a\":[oops,{\"n\":99}",
        "{\"a\":[{\"n\":98} {\"n\":99}{\"n\":97}]}",
        "{\"m\":\"got {\"n\":99} back\"}",
        "{\"m\":\"x {}",
        "{'a': {\"n\":99}}",
        "{a: {\"n\":99}, b: 1}",
        "[{\"n\":98},{\"n\":99}]",
        "[\n{\"n\":98},\n{\"n\":99}\n]",
        "ab\",\"user\":{\"n\":99},\"z\":[1,{\"n\":98},{\"n\":97}]}",
        "{\"n\":99},\"z\":1}",
        "    {\"n\":99}\n  ]\n}",
        "{\n  \"a\": oops,\n  \"b\": [\n    {\"n\":98},\n    {\"n\":99}\n  ]\n}",
        "{\n  \"b\": [\n    {\"n\":98}\n    {\"n\":99},\n    {\"n\":97}\n  ]\n}",
        "{\n\"a\": oops,\n\"b\": [\n{\n\"n\": 98\n},\n{\n\"n\": 99\n}\n]\n}",
        "{\n  \"b\": [\n    1,\nworker restarted\n    {\"n\":99},\n    2\n  ]\n}",
        "10 {\n10   \"b\": [\n10     {\"n\":98},\n10     {\"n\":99}\n10   ]\n10 }",
        "T {\nT   \"a\": [\nT     {\nT       \"x\": 1\nT     },\nT     {\"n\":98},\nT     "
        "{\"n\":96}\nT   ]\nT }",
        "{\"a\":[{\"n\":99},WARN x\n{\"n\":98},{\"n\":97},{\"n\":96}]}",
        "{\n  \"id\": 1,\n  \"c: {\"n\": 99},\n  \"d\": 1\n}",
        "{\n  \"a\"WARN x\n: {\n    \"n\": 99\n  },\n  \"b\": 1\n}",
    };
    text log = {0};
    for (size_t i = 0; i < COUNT(broken); i++) {
        clear(&log);
        add_format(&log, "{\"n\":1}\n%s\n{\"n\":2}\n", broken[i]);
        save_seed(log.data, log.size);
        for (size_t size = 1; size < 1000; size *= 30) {
            transcript t = feed_in_chunks(&log, MIXED(0), size, NULL);
            if (!t.bad || strcmp(t.raw.data, "{\"n\":1}{\"n\":2}") != 0)
                fail_msg("%s gives %s", broken[i], t.records.data);
            release_transcript(&t);
        }
    }
    expect_with(MIXED(.max_depth = 1), BYTES("{\"a\":{\"n\":99}\n{\"n\":1}"), "! {\"n\":1}");
    release(&log);
}

/* As after the rotation of a log, or when a line of another program lands in the middle. */
static void check_every_cut(libjson_value record) {
    text log = {0};
    for (int32_t indent = 0; indent <= 2; indent += 2) {
        const char *json = json_of(record, &(libjson_write_options){.indent = indent});
        for (size_t i = 2; i < 2 * strlen(json); i++) {
            clear(&log);
            add_bytes(&log, json, i % 2 ? i / 2 : 0);
            add_format(&log, "%s%s\n{\"n\":1}\n", i % 2 ? "WARN x\n" : "", json + i / 2);
            transcript t = feed_in_chunks(&log, MIXED(0), i % 3 ? SIZE_MAX : 5, NULL);
            if (!t.good || strcmp(t.raw.data, "{\"n\":1}") != 0)
                fail_msg("%s gives %s", log.data, t.records.data);
            release_transcript(&t);
        }
    }
    release(&log);
}

TEST(a_record_that_has_lost_its_start_gives_no_parts) {
    check_every_cut(parsed(
        "{\"id\":7,\"a\":[{\"x\":1},{\"n\":98,\"s\":\"a b\"},{\"c\":{\"n\":97}},{\"n\":96}]}"));
    check_every_cut(parsed("{\"a\":[[{\"n\":99},{\"n\":98}],5,\"s\",{\"b\":[{\"n\":97},{\"n\":96}]}"
                           ",{\"n\":95}],\"z\":{\"n\":94}}"));
}

TEST(a_fragment_behind_a_prefix_on_each_line_is_no_record) {
    expect("data: {\"user\":\ndata: {\"id\":7}\ndata: }\n\ndata: {}\n", "! ! ! <data:> {}");
    expect("data: {\"user\":\nid: 1\ndata: {\"id\":7}\n", "! ! !");
    expect("10:00 I {\"user\":\n10:01 I {\"id\":7}\n10:02 I }\n", "! ! !");
    expect("data: {\"a\":1,\ndata: \"m\":[\"{\",\ndata: {\"id\":7}\ndata: ]}\n\n", "! ! ! !");
    expect("[{\"a\":\"{\"},{\"id\":7}\n]\n", "! !");
    expect("I [{\"a\":\nI [1]},[\nI [{\"id\":7}],{\"id\":8}\nI ]]\n", "! ! ! ! !");
    /* Here the first line was only prose, or torn. */
    expect("items: [a, b,\ndata: {\"n\":1}\n", "! <data:> {\"n\":1}");
    expect("1,0 I {\"user\":\n1,1 I {\"n\":1}\n1,2 [I] {\"n\":2}\n",
           "! <1,1 I> {\"n\":1} <1,2 [I]> {\"n\":2}");
    expect("I {\"user\":\nI {\"n\":1}\n", "! <I> {\"n\":1}");
    expect("I {\"user\":\nI {\"n\":1},\nI {\"n\":2},\n", "! ! <I> {\"n\":2}");
}

TEST(no_way_to_break_a_value_into_prefixed_lines_gives_a_part) {
    static const char *const prefixes[] = {"data: ", "data:", "10:00:00,123 [INFO] ", "web-1  | "};
    static const char value[] =
        "{\"a\":[{\"n\":9},1,\"s\",{\"n\":9},[{\"n\":9},{}]],\"b\":{\"n\":9},"
        "\"c\":{\"d\":{\"n\":9},\"e\":true},\"f\":[[],2,{\"n\":9}]}";
    rng r = {2};
    text log = {0};
    for (size_t round = 0; round < 4000; round++) {
        const char *prefix = prefixes[round % COUNT(prefixes)];
        const size_t odds = 2 + below(&r, 12), sure = 5 + below(&r, 2);
        clear(&log);
        add(&log, prefix);
        for (size_t i = 0; value[i]; i++) {
            if (i && (strchr("{}[],:", value[i]) || strchr("{}[],:", value[i - 1])) &&
                (i == sure || !below(&r, odds)))
                add_format(&log, "\n%s", prefix);
            add_bytes(&log, value + i, 1);
        }
        add_format(&log, "\n\n%s{\"n\":1}\n", prefix);
        transcript t = feed_in_chunks(&log, MIXED(0), round % 3 ? SIZE_MAX : 3, NULL);
        if (!t.good || strcmp(t.raw.data, "{\"n\":1}") != 0)
            fail_msg("%s gives %s", log.data, t.records.data);
        release_transcript(&t);
    }
    release(&log);
}

TEST(an_array_of_objects_is_pointed_to_its_own_framing) {
    static const char *const arrays[] = {"[\n  {\n    \"n\": 1\n  }\n]\n", "[{\"n\":1}]",
                                         "[ {\n  \"n\" : 1\n} ]\n"};
    for (size_t i = 0; i < COUNT(arrays); i++) {
        transcript t =
            feed_in_chunks(&(text){(char *)arrays[i], strlen(arrays[i])}, MIXED(0), 2, NULL);
        assert_int_equal(t.good, 0);
        assert_contains(t.messages.data, "LIBJSON_FRAMING_ARRAY");
        release_transcript(&t);
    }
}

TEST(records_and_faults_have_their_places) {
    transcript t = feed_in_chunks(BYTES("é {\"a\":1}\nx {\n\"b\": é}\nlast"), MIXED(0), 3, NULL);
    assert_string_equal(t.records.data,
                        "3+7@1 <é> {\"a\":1}\n11+12@2 !10 20:3:6\n24+4@4 !10 24:4:1\n");
    assert_string_equal(t.rejects.data, "x {\n\"b\": é}\nlast");
    release_transcript(&t);
}

TEST(the_options_for_parsing_apply) {
    expect_with(MIXED(LIBJSON_JSON5), BYTES("at {a:'}', /* } */ b:[1,],}\n"),
                "<at> {\"a\":\"}\",\"b\":[1]}");
    expect_with(MIXED(LIBJSON_REJECT_REPEATED_KEYS), BYTES("at {\"a\":1,\"a\":2}\n{}"), "! {}");
    expect_with(MIXED(.max_size = 7), BYTES("a long prefix {\"n\":1}\n{\"a\":{\"n\":2}}{\"n\":3}"),
                "<a long prefix> {\"n\":1} ! {\"n\":3}");
}

TEST(what_is_too_large_is_not_held_and_gives_no_parts) {
    static const char *const parts[][3] = {{"{\"a\":[", "{\"n\":99},", "1]}\n"},
                                           {"{\"a\":\"", "long ", "\n"},
                                           {"text", " text", "\n"},
                                           {"{\"a\":x,\"b\":[", "{\"n\":99},", "\"\n"},
                                           {"", " ", "\n"},
                                           {"{\"a\":1", "0", "}"}};
    text log = {0};
    for (size_t i = 0; i < COUNT(parts); i++) {
        clear(&log);
        add(&log, parts[i][0]);
        add_repeated(&log, parts[i][1], 2000000 / strlen(parts[i][1]));
        add_format(&log, "%s{\"n\":1}\n", parts[i][2]);
        transcript whole = feed_in_chunks(&log, MIXED(.max_size = 10000), SIZE_MAX, NULL);
        transcript cut = feed_in_chunks(&log, MIXED(.max_size = 10000), 3000, NULL);
        assert_true(same_transcript(&whole, &cut) &&
                    !loses_bytes(&log, LIBJSON_FRAMING_MIXED, &cut));
        assert_int_equal(cut.bad, 1);
        assert_string_equal(cut.raw.data, "{\"n\":1}");
        release_transcript(&whole);
        release_transcript(&cut);

        ledger l = {0};
        const libjson_allocator allocator = allocator_of(&l);
        libjson_stream *stream = libjson_stream_new(&allocator);
        const int fd = temporary_file(&log);
        transcript t = {0};
        libjson_stream_open_fd(stream, fd, &MIXED(.max_size = 10000));
        take_records(&t, stream);
        assert_in_range(l.peak, 1, 500000);
        libjson_stream_free(stream);
        release_transcript(&t);
        close(fd);
    }
    release(&log);
}

/* Were it quadratic, this would take hours. */
TEST(time_is_linear_on_lines_full_of_braces) {
    static const char *const fills[] = {"{",          "{\"",         "{\"a\":",   "{\"a\":\"",
                                        "{}x",        "{\"a\":[",    "{\n",       "{\"a\":\n",
                                        "{\"\":1} x", "{\"\":1}, x", "{\"\":1},{"};
    text log = {0};
    for (size_t i = 0; i < COUNT(fills); i++) {
        clear(&log);
        add_repeated(&log, fills[i], 1000000 / strlen(fills[i]));
        transcript t = feed_in_chunks(&log, MIXED(.max_depth = i % 2 ? 0 : UINT32_MAX), 1000, NULL);
        assert_true(t.bad && !loses_bytes(&log, LIBJSON_FRAMING_MIXED, &t));
        release_transcript(&t);
    }
    release(&log);
}

/* ---- Logs that are prefixed, glued, indented and torn at random ---- */

typedef struct log {
    text all;
    span whole[64];
    bool is_sure[64]; /* nothing before it gives a reason for doubt */
    size_t count;
} log;

static void add_record(log *l, rng *r, libjson_value value, size_t *doubts) {
    static const char *const prefixes[] = {"",
                                           "",
                                           "",
                                           "2026-03-01T10:00:00Z ",
                                           "[INFO] ",
                                           "data: ",
                                           "<14>Mar  1 box app[7]: @cee:",
                                           "t=1 \"GET /é\"\t"};
    static const char *const ends[] = {
        "\n", "\n", "\n", "\n", "\r\n", ",\n", "", "\n\n", "\nError: no\n\tat f(A.java:1)\n"};
    const char *json = json_of(value, &(libjson_write_options){.indent = below(r, 5) ? 0 : 2});
    const char *end = ends[below(r, COUNT(ends))];
    add(&l->all, prefixes[below(r, COUNT(prefixes))]);
    if (!below(r, 6)) {
        add_bytes(&l->all, json, 1 + below(r, strlen(json) - 1));
        add(&l->all, below(r, 2) ? "\n" : "");
        *doubts = 2;
        return;
    }
    l->is_sure[l->count] = !*doubts;
    l->whole[l->count++] = (span){l->all.size, strlen(json)};
    add(&l->all, json);
    add(&l->all, end);
    /* After a comma it may be an element; with no line end, a part of the torn one's line. */
    *doubts -= *doubts && *end && *end != ',';
}

static void check_log(const log *l, rng *r) {
    save_seed(l->all.data, l->all.size);
    transcript whole = feed_in_chunks(&l->all, MIXED(0), SIZE_MAX, NULL);
    transcript cut = feed_in_chunks(&l->all, MIXED(0), (size_t)1 << below(r, 14), r);
    assert_string_equal(cut.records.data, whole.records.data);
    assert_true(same_transcript(&whole, &cut) &&
                !loses_bytes(&l->all, LIBJSON_FRAMING_MIXED, &cut));
    size_t found = 0;
    for (size_t i = 0; i < l->count; i++) {
        const bool is_found = found < cut.good && !memcmp(cut.places.data + found * sizeof(span),
                                                          &l->whole[i], sizeof(span));
        if (!is_found && l->is_sure[i])
            fail_msg("the record at %zu is missed, or a part comes before it, in %s\n%s",
                     (size_t)l->whole[i].offset, l->all.data, cut.records.data);
        found += is_found;
    }
    if (found != cut.good)
        fail_msg("a record is a part of another, in %s\n%s", l->all.data, cut.records.data);
    release_transcript(&whole);
    release_transcript(&cut);
}

TEST(generated_logs_lose_nothing_and_give_no_parts) {
    rng r = {1};
    text json = {0};
    for (size_t round = 0; round < 1500; round++) {
        log l = {0};
        for (size_t i = 0, doubts = 0, count = 1 + below(&r, round % 10 ? 6 : 60); i < count; i++) {
            clear(&json);
            add(&json, "{\"k\":");
            add_random_value(&json, &r, below(&r, 12), false);
            add(&json, ",\"items\":[{\"n\":98},{\"n\":{\"m\":99}}]}");
            add_record(&l, &r, parsed(json.data), &doubts);
        }
        check_log(&l, &r);
        release(&l.all);
    }
    release(&json);
}

TEST(utf16_is_read_as_utf8_is) {
    expect_with(MIXED(0), BYTES("{\"a\":1},\n{\"a\":2},\n"), "{\"a\":1} {\"a\":2}");
    expect_with(MIXED(0), BYTES("{\"a\":1}\u00a0\n\u3000\n"), "{\"a\":1} ! !");
}

static size_t real_logs_checked;

static void check_real_log(const char *name, const text *contents) {
    rng r = {contents->size};
    const char *line = contents->data;
    for (size_t round = 0; strstr(name, ".ndjson") && *line == '{' && round < 60; round++) {
        log l = {0};
        for (size_t i = 0, doubts = 0; i < 12 && *line;
             i++, line += strcspn(line, "\n"), line += *line != '\0') {
            assert_ok(libjson_parse(doc, line, strcspn(line, "\n"), NULL));
            add_record(&l, &r, libjson_root(doc), &doubts);
        }
        check_log(&l, &r);
        release(&l.all);
        real_logs_checked++;
    }
}

TEST(real_logs_lose_nothing_and_give_no_parts) {
    for_each_file("logs", "", check_real_log);
    assert_true(real_logs_checked > 0);
}

/* So many that the kernel takes runs of them, and the follower wakes. */
TEST(the_quick_way_gives_what_the_framing_gives) {
    static const char *const odd[] = {"text",
                                      "",
                                      "\"k\": {\"n\":0}",
                                      " {\"n\":0}",
                                      "a, {\"n\":0}",
                                      "a [{\"n\":0}",
                                      "a {\"n\":0} b",
                                      "a {\"n\":\"",
                                      "a\\\"b {\"n\":0} \r",
                                      "# 'x' {\"n\":0},",
                                      "{\"n\":0},{\"n\":0}",
                                      "a {\"n\":\"a string over the limit\"}",
                                      "a = {}",
                                      ": {\"n\":0}",
                                      "1} {\"n\":0}",
                                      "a },",
                                      "a   {\"n\":0}",
                                      "it's {\"é\":\"\\n\"}"};
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/n"}, 1, NULL);
    rng r = {2};
    text log = {0};
    for (size_t i = 0; i < 30000; i++) {
        if (below(&r, i < 15000 ? 500 : 20))
            add_format(&log, "10:%zu INFO\t{\"n\":%zu,\"s\":\"é\"}\n", i % 60, i);
        else
            add_format(&log, "%s%c", odd[below(&r, COUNT(odd))], below(&r, 9) ? '\n' : '\0');
    }
    for (size_t i = 0; i < 2; i++) {
        const libjson_stream_options options = MIXED(.max_size = 25, .picker = i ? picker : NULL);
        transcript slow = feed_in_chunks(&log, options, 5, NULL),
                   quick = feed_in_chunks(&log, options, 100000, &r);
        assert_true(slow.good > 29000 && same_transcript(&slow, &quick));
        release_transcript(&slow);
        release_transcript(&quick);
    }
    release(&log);
    libjson_picker_free(picker);
}

TEST(glued_objects_are_the_same_by_the_shortcut_and_a_byte_at_a_time) {
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/v"}, 1, NULL);
    rng r = {7};
    for (size_t round = 0; round < 12; round++) {
        text log = {0};
        for (size_t i = 0; i < 1500; i++) {
            add(&log, "{\"v\":");
            add_random_value(&log, &r, round % 2 ? below(&r, 8) : 0, round % 4 == 1);
            add(&log, below(&r, 300) ? "}" : below(&r, 2) ? "}\n" : "} x ");
        }
        for (size_t i = 0; round >= 6 && i < 5; i++)
            mutate(&log, &r);
        const libjson_stream_options options = {{.picker = round % 3 ? NULL : picker},
                                                LIBJSON_FRAMING_MIXED};
        transcript whole = feed_in_chunks(&log, options, SIZE_MAX, NULL),
                   slow = feed_in_chunks(&log, options, 1, NULL);
        assert_true(same_transcript(&whole, &slow) && (round >= 6 || whole.good == 1500));
        release_transcript(&whole), release_transcript(&slow), release(&log);
    }
    libjson_picker_free(picker);
}
