/* JSONPath (RFC 9535), and filters on streams. */
#include "support/support.h"
#include "support/transcript.h"

#include <libjson/extra.h>

#define ENGINE libjson_pcre2()

/* The matches, or their paths, as an array in `doc`. `status` gets how the search ended. */
static libjson_value all_of(const libjson_query *query, libjson_value root, bool paths,
                            libjson_status *status) {
    libjson_search *search = libjson_search_new(NULL);
    libjson_value all = libjson_array(doc), match;
    libjson_search_start(search, query, root);
    while ((*status = libjson_search_next(search, &match)) == LIBJSON_OK) {
        size_t length;
        const char *path = libjson_search_path(search, &length);
        assert_ok(libjson_append(all, paths ? libjson_string_n(doc, path, length) : match));
    }
    assert_int_equal(libjson_search_next(search, NULL), *status);
    assert_int_equal(libjson_search_error(search)->code, *status == LIBJSON_END ? 0 : *status);
    libjson_search_free(search);
    return all;
}

static libjson_status outcome_of(const char *path, libjson_value root, uint64_t max_work,
                                 const char *expected) {
    libjson_query *query = libjson_query_new(doc, path, &(libjson_query_options){ENGINE, max_work});
    libjson_status status;
    if (!query)
        fail_msg("%s: %s", path, libjson_doc_error(doc)->message);
    const libjson_value all = all_of(query, root, false, &status);
    if (expected)
        assert_json(all, expected);
    libjson_query_free(query);
    return status;
}

/* On the parsed value, and on an editable copy. */
static void expect(const char *json, const char *path, const char *expected) {
    const libjson_value root = parsed(json);
    assert_int_equal(outcome_of(path, root, 0, expected), LIBJSON_END);
    assert_int_equal(outcome_of(path, libjson_copy(doc, root), 0, expected), LIBJSON_END);
}

/* ---- The compliance suite ---- */

/* A case has one right result, or a list of them. */
static bool is_right(libjson_value test, const libjson_query *query, libjson_value root) {
    libjson_status status;
    const libjson_value values = all_of(query, root, false, &status),
                        paths = all_of(query, root, true, &status);
    bool found = is_equal(values, libjson_get(test, "result")) &&
                 is_equal(paths, libjson_get(test, "result_paths"));
    for (size_t i = 0; i < libjson_size(libjson_get(test, "results")); i++)
        found |= is_equal(values, libjson_get_at(libjson_get(test, "results"), i)) &&
                 is_equal(paths, libjson_get_at(libjson_get(test, "results_paths"), i));
    return found && status == LIBJSON_END;
}

static void check_suite(const char *name, const text *contents) {
    size_t passed = 0, need_engine = 0, length = 0;
    const char *path = "";
    libjson_value test;
    for (libjson_iter it = libjson_iterate(libjson_get(parsed(contents->data), "tests"));
         libjson_next(&it, NULL, &test);) {
        assert_true(libjson_as_string(libjson_get(test, "selector"), &path, &length));
        save_seed(path, length);
        libjson_query *query =
            libjson_query_new_n(doc, path, length, &(libjson_query_options){ENGINE});
        const libjson_value root = libjson_get(test, "document");
        if (!ENGINE && libjson_doc_error(doc)->code == LIBJSON_ERROR_MISUSE)
            need_engine++;
        else if (libjson_kind_of(root) == LIBJSON_UNDEFINED
                     ? !query
                     : query && is_right(test, query, root) &&
                           is_right(test, query, libjson_copy(doc, root)))
            passed++;
        else
            print_error("%s: %s\n", name, json_of(test, NULL));
        libjson_query_free(query);
    }
    assert_int_equal(passed + need_engine, 703);
    assert_in_range(need_engine, 0, 100);
}

TEST(the_compliance_suite_passes) {
    assert_int_equal(for_each_file("jsonpath", "cts", check_suite), 1);
}

/* ---- What the suite leaves out ---- */

TEST(numbers_compare_exactly) {
    const char *ids = "[9007199254740992,9007199254740993,18446744073709551615,"
                      "18446744073709551617,-1,0.5,1e400]";
    expect(ids, "$[?@ == 9007199254740993]", "[9007199254740993]");
    expect(ids, "$[?@ > 9007199254740992.0 && @ < 18446744073709551616]",
           "[9007199254740993,18446744073709551615]");
    expect(ids, "$[?@ > 18446744073709551616]", "[18446744073709551617,1e400]");
    expect(ids, "$[?@ < 1]", "[-1,0.5]");
}

TEST(a_name_finds_the_last_repeat_and_a_wildcard_all) {
    const libjson_value root = parsed("{\"a\":1,\"a\":2}");
    outcome_of("$.a", root, 0, "[2]");
    outcome_of("$.*", root, 0, "[1,2]");
}

TEST(slices_go_both_ways_over_containers) {
    expect("[[0],{\"a\":[1]},2,[[3]],4]", "$[::-2,-2:0:-1,1:4:2]",
           "[4,2,[0],[[3]],2,{\"a\":[1]},{\"a\":[1]},[[3]]]");
}

TEST(a_bad_query_gets_its_column_and_cause) {
    static const struct {
        const char *path;
        size_t column;
        const char *cause;
    } faults[] = {{"a.b", 1, "$"},
                  {"$.é[", 5, "found the end"},
                  {"$[?@.a = 1]", 8, "=="},
                  {"$[?size(@)]", 4, "function"},
                  {"$[?@.* == 1]", 4, "several matches"},
                  {"$[01]", 3, "leading zero"},
                  {"$[?!@.a != 1]", 9, "parentheses"},
                  {"$[?!@.a<1]", 8, "parentheses"}};
    for (size_t i = 0; i < COUNT(faults); i++) {
        assert_null(libjson_query_new(doc, faults[i].path, NULL));
        const libjson_error *error = libjson_doc_error(doc);
        if (error->column != faults[i].column || !strstr(error->message, faults[i].cause))
            fail_msg("%s: column %zu: %s", faults[i].path, error->column, error->message);
        assert_fit_for_a_client(error);
    }
    assert_null(libjson_query_new(doc, "$[?match(@, 'a')]", NULL));
    assert_int_equal(libjson_doc_error(doc)->code, LIBJSON_ERROR_MISUSE);
}

TEST(the_length_and_the_nesting_of_a_query_are_limited) {
    text t = {0};
    add(&t, "$");
    add_repeated(&t, ".a", 32 << 10);
    assert_null(libjson_query_new(doc, t.data, NULL));
    assert_int_equal(libjson_doc_error(doc)->code, LIBJSON_ERROR_SIZE);
    t.data[t.size - 2] = '\0';
    expect("{}", t.data, "[]");
    static const char *const nests[] = {"(", "@[?", "!(", "length("};
    for (size_t i = 0; i < COUNT(nests); i++) {
        clear(&t);
        add_repeated(&t, nests[i], 5000);
        assert_null(libjson_filter_new(doc, t.data, NULL));
        assert_int_equal(libjson_doc_error(doc)->code, LIBJSON_ERROR_DEPTH);
    }
    release(&t);
}

/* Without the limit, each of these would take years. */
TEST(work_is_limited) {
    text t = {0};
    add_repeated(&t, "[", 1000);
    add_repeated(&t, "]", 1000);
    const libjson_value root = parsed(t.data);
    assert_int_equal(outcome_of("$..*..*..*..*..*..*..x", root, 100000, "[]"), LIBJSON_ERROR_WORK);
    assert_int_equal(outcome_of("$..[?@..[?@..[?@..[?@..[?@.x]]]]]", root, 100000, "[]"),
                     LIBJSON_ERROR_WORK);
    assert_int_equal(outcome_of("$..x", root, 100000, "[]"), LIBJSON_END);
    release(&t);
}

TEST(a_path_from_the_root_is_followed_once_for_a_search) {
    text t = {0};
    add_repeated(&t, "[", 1);
    add_repeated(&t, "{\"i\":1},", 5000);
    add_repeated(&t, "{\"i\":2,\"z\":2}]", 1);
    const libjson_value root = parsed(t.data);
    assert_int_equal(outcome_of("$[?@.i == $[-1].i].z", root, 200000, "[2]"), LIBJSON_END);
    assert_int_equal(
        outcome_of("$[?@.i == value($..z) && count($[*]) == 5001 && $..z].z", root, 200000, "[2]"),
        LIBJSON_END);
    release(&t);
}

TEST(a_cycle_and_a_value_that_is_gone_end_the_search) {
    libjson_value outer = libjson_array(doc), inner = libjson_array(doc);
    assert_ok(libjson_append(outer, inner));
    assert_ok(libjson_append(inner, outer));
    assert_int_equal(outcome_of("$..x", outer, 0, "[]"), LIBJSON_ERROR_CYCLE);
    assert_int_equal(outcome_of("$[0][0][0].x", outer, 0, "[]"), LIBJSON_END);
    assert_int_equal(outcome_of("$", libjson_fail(doc, "no"), 0, "[]"),
                     libjson_status_of(libjson_fail(doc, "no")));
}

TEST(patterns_are_those_of_i_regexp) {
    if (!ENGINE)
        skip();
    const char *texts = "[\"a\\n\",\"a\",\"1\",\"é\",\"a\\u0000b\",\"\\r\"]";
    expect(texts, "$[?match(@, '.')]", "[\"a\",\"1\",\"é\"]");
    expect(texts, "$[?search(@, 'b')]", "[\"a\\u0000b\"]");
    expect(texts,
           "$[?match(@, '\\\\d') || match(@, '(?i)A') || match(@, 'a*?') || match(@, '(a)\\\\1')]",
           "[]");
    expect("[{\"t\":\"ab\",\"p\":\"a.\"},{\"t\":\"ab\",\"p\":\"b.\"},{\"t\":\"b\",\"p\":\"(\"}]",
           "$[?match(@.t, @.p)].p", "[\"a.\"]");
    expect("[\"\",\"a\",\"aa\",\"aaa\"]", "$[?match(@, 'a+') && !match(@, '[a]{2,}')]", "[\"a\"]");

    /* Backtracking alone would give up on each of these. The last also has too many states. */
    text t = {0};
    add_repeated(&t, "[\"", 1);
    add_repeated(&t, "a", 5000);
    add_repeated(&t, " bob@example timeout\"]", 1);
    const libjson_value root = parsed(t.data);
    assert_int_equal(outcome_of("$[?search(@, '[a-z]+@[a-z]{2,}')]", root, 0, t.data), LIBJSON_END);
    assert_int_equal(outcome_of("$[?search(@, '.*(error|timeout)')]", root, 0, t.data),
                     LIBJSON_END);
    assert_int_equal(outcome_of("$[?search(@, '.*error.*')]", root, 0, "[]"), LIBJSON_END);
    assert_int_equal(outcome_of("$[?match(@, '(a*)*[bc]')]", root, 0, "[]"), LIBJSON_END);
    assert_int_equal(outcome_of("$[?match(@, '(a*)*a{500}[bc]')]", root, 0, "[]"),
                     LIBJSON_ERROR_WORK);
    release(&t);
}

/* ---- Streams ---- */

static bool emit_record(void *user, const libjson_record *record) {
    text line = {0};
    note_record(&line, record);
    const bool is_taken = libjson_emit(record, add_to_text, user, line.data, line.size);
    release(&line);
    return is_taken;
}

/* What a stream with no filter gives, if each record is then tested by itself. */
static text sifted_by_hand(const text *log, libjson_stream_options options) {
    libjson_stream *whole = libjson_stream_new(NULL), *picked = libjson_stream_new(NULL);
    libjson_search *search = libjson_search_new(NULL);
    const libjson_query *filter = options.where;
    const libjson_record *record, *shown;
    text kept = {0};
    add(&kept, "");
    options.where = NULL;
    libjson_stream_open_buffer(picked, log->data, log->size, &options);
    options.parse.picker = NULL;
    libjson_stream_open_buffer(whole, log->data, log->size, &options);
    while (!libjson_stream_next(whole, &record) && !libjson_stream_next(picked, &shown))
        if (record->error || (!libjson_search_start(search, filter, record->value) &&
                              !libjson_search_next(search, NULL)))
            note_record(&kept, shown);
    libjson_search_free(search);
    libjson_stream_free(whole);
    libjson_stream_free(picked);
    return kept;
}

TEST(a_stream_keeps_the_records_for_which_its_filter_holds) {
    static const char *const filters[] = {"@.n >= 500 && @.m == 'GET'",
                                          "!@.u",
                                          "@.u.k == 1 || $.u['a/b']",
                                          "@.l[-1] == 2",
                                          "@.l['0'] || @.u[0]",
                                          "count(@.*) > 3",
                                          "@..k",
                                          "@.l[?@ > $.u.k]",
                                          "length(@.m) == 4",
                                          "@.u == @.l",
                                          "1 == 1",
                                          "@.u && @.u.k",
                                          "@[0] == 7"};
    static const char *const extras[] = {"",
                                         ",\"u\":{\"k\":1}",
                                         ",\"u\":{\"a/b\":null,\"0\":1}",
                                         ",\"l\":[1,2],\"u\":{\"k\":0}",
                                         ",\"u\":[1],\"l\":[1]",
                                         ",\"n\":0",
                                         ",oops"};
    rng r = {1};
    text log = {0};
    for (size_t i = 0; i < 3000; i++)
        if (below(&r, 100))
            add_format(&log, "{\"n\":%zu,\"m\":\"%s\"%s}\n", below(&r, 1000),
                       below(&r, 2) ? "GET" : "POST", extras[below(&r, i < 2900 ? 6 : 7)]);
        else
            add(&log, "[7]\n");
    libjson_picker *picker = libjson_picker_new(NULL, (const char *[]){"/m", "/u/k"}, 2, NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    for (size_t i = 0; i < 4 * COUNT(filters); i++) {
        libjson_query *filter = libjson_filter_new(doc, filters[i / 4], NULL);
        const libjson_stream_options options = {.parse.picker = i & 1 ? picker : NULL,
                                                .framing = i & 2 ? LIBJSON_FRAMING_MIXED : 0,
                                                .where = filter};
        text expected = sifted_by_hand(&log, options), threaded = {0};
        transcript t = feed_in_chunks(&log, options, 30000, &r);
        assert_true(filter && t.bad && (t.good || i / 4 == COUNT(filters) - 1));
        assert_true(!strcmp(t.records.data, expected.data));
        libjson_stream_open_buffer(stream, log.data, log.size, &options);
        assert_ok(libjson_stream_run(stream, 2, emit_record, &threaded));
        assert_true(!strcmp(threaded.data, expected.data));
        release_transcript(&t), release(&expected), release(&threaded);
        libjson_query_free(filter);
    }
    libjson_stream_free(stream);
    libjson_picker_free(picker);
    release(&log);
}

TEST(a_record_that_needs_too_much_work_is_a_bad_one) {
    libjson_query *filter =
        libjson_filter_new(doc, "@..x", &(libjson_query_options){.max_work = 20});
    const char *log = "[[[[[[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]]]]]]\n{\"x\":1}\n{}\n";
    transcript t = feed_in_chunks(&(text){(char *)log, strlen(log)},
                                  (libjson_stream_options){.where = filter}, 9, NULL);
    assert_string_equal(t.records.data, "0+44@1 !19 0:1:1\n45+7@2 {\"x\":1}\n");
    assert_int_equal(t.rejects.size, 45);
    release_transcript(&t);
    libjson_query_free(filter);
}

TEST(where_must_be_a_filter) {
    libjson_query *query = libjson_query_new(doc, "$.a", NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    assert_int_equal(libjson_stream_open(stream, &(libjson_stream_options){.where = query}),
                     LIBJSON_ERROR_MISUSE);
    libjson_stream_free(stream);
    libjson_query_free(query);
}

/* ---- Patterns that are no I-Regexp, and the work of those that are ---- */

TEST(a_literal_that_is_no_pattern_gives_one_warning_that_shows_how_to_write_it) {
    static const char *const cases[][2] = {
        {"'\\\\d+'", "the pattern \"\\\\d+\" is not I-Regexp (RFC 9485), so it matches nothing: "
                     "write \"[0-9]+\""},
        {"'[\\\\w.]\\\\S\\\\/'", "write \"[A-Za-z0-9_.][^ \\\\t\\\\n\\\\r]/\""},
        {"'(?:a|b)+?\\\\p{L}?c{2,}?'", "write \"(a|b)+\\\\p{L}?c{2,}\""},
        {"'(?i)a'", "[Aa]"},
        {"404", "put it in quotes"}};
    if (!ENGINE)
        skip();
    text filter = {0};
    for (size_t i = 0; i < COUNT(cases); i++) {
        clear(&filter);
        add_format(&filter, "match(@, 'a') || search(@, %s) || match(@, %s) || match(@, @)",
                   cases[i][0], cases[i][0]);
        libjson_query *query =
            libjson_filter_new(doc, filter.data, &(libjson_query_options){ENGINE});
        assert_non_null(libjson_query_warning(query, 0));
        assert_contains(libjson_query_warning(query, 0)->message, cases[i][1]);
        assert_int_equal(libjson_query_warning(query, 0)->column, 18);
        assert_null(libjson_query_warning(query, 1));
        libjson_query_free(query);
    }
    assert_null(libjson_query_warning(NULL, 0));
    release(&filter);
}

static libjson_status search_in(const text *subject, const char *pattern, size_t times,
                                uint64_t max_work, bool matches) {
    text path = {0};
    for (size_t i = 0; i < times; i++)
        add_format(&path, "%ssearch(@,'%s')", i ? "||" : "$[?", pattern);
    add(&path, "]");
    const libjson_value list = libjson_array(doc);
    libjson_append(list, libjson_string(doc, subject->data));
    const libjson_status status =
        outcome_of(path.data, list, max_work, matches ? json_of(list, NULL) : "[]");
    release(&path);
    return status;
}

TEST(the_work_of_patterns_counts_and_has_a_limit_in_any_case) {
    if (!ENGINE)
        skip();
    text subject = {0};
    add(&subject, "b");
    add_repeated(&subject, "a", 20);
    assert_int_equal(search_in(&subject, "a(a{1,30}){1,30}b", 1, 0, false), LIBJSON_END);
    assert_int_equal(search_in(&subject, "a(a{1,30}){1,30}b", 1, 1000, false), LIBJSON_ERROR_WORK);
    assert_int_equal(search_in(&subject, "a{3}b", 1, 1000, false), LIBJSON_END);
    assert_int_equal(search_in(&subject, "a(a{1,30}){1,30}b", 1000, 0, false), LIBJSON_ERROR_WORK);
    add_repeated(&subject, "a", 20000);
    assert_int_equal(search_in(&subject, "a(a|aa){1,200}b", 1, 0, false), LIBJSON_ERROR_WORK);
    assert_int_equal(search_in(&subject, "a(a|a){1,200}b", 1, 0, false), LIBJSON_END);
    assert_int_equal(search_in(&subject, "a.{0,900}b.", 256, 0, false), LIBJSON_ERROR_WORK);
    assert_int_equal(search_in(&subject, "(a|a){1,200}b", 1, 0, false), LIBJSON_END);
    assert_int_equal(search_in(&subject, "(a{1,30}){1,30}b", 1, 0, false), LIBJSON_END);
    release(&subject);
}

TEST(a_choice_of_single_characters_means_what_any_group_means) {
    static const struct {
        const char *pattern, *subject;
        bool matches;
    } cases[] = {{"^(.|\\n){3}$", "a\n\xF4\x8F\xBF\xBF", true},
                 {"^(.|\\n)+$", "a\r", false},
                 {"^(.)$", "\n", false},
                 {"^([-b-d]|\\\\p{Lu}|x)+$", "-cQx", true},
                 {"^([b-d]|x)+$", "ca", false},
                 {"^(a|-|z)$", "m", false},
                 {"^([^a]|b)$", "c", true},
                 {"^(a|)b", "b", true},
                 {"(^|x)a", "a", true},
                 {"a(x|$)", "a", true}};
    if (!ENGINE)
        skip();
    for (size_t i = 0; i < COUNT(cases); i++) {
        text subject = {0};
        add(&subject, cases[i].subject);
        assert_int_equal(search_in(&subject, cases[i].pattern, 1, 0, cases[i].matches),
                         LIBJSON_END);
        release(&subject);
    }
}

TEST(an_ordinary_pattern_gets_an_answer_on_a_long_text) {
    static const char *const patterns[] = {
        ".{0,200}error",     "e(.|\\n){0,200}error", "(.{0,200})error",   "[a-z].{0,200}error",
        "user.*fail.*error", "([a-z]+ ){3,50}error", "x?.{0,5000}error.*"};
    if (!ENGINE)
        skip();
    text subject = {0};
    for (int matches = 0; matches < 2; matches++) {
        add_repeated(&subject, matches ? "error" : "a rare user has failed ", matches ? 1 : 500);
        for (size_t i = 0; i < COUNT(patterns); i++)
            assert_int_equal(search_in(&subject, patterns[i], 1, 0, matches), LIBJSON_END);
    }
    release(&subject);
}

/* A search for X is a match of .*(X).*, in which nothing is at an end. */
TEST(leaving_out_repeats_at_the_ends_of_a_search_changes_no_result) {
    static const char *const atoms[] = {"a", "b", ".", "(ab)", "(a|b?)", "(b*a)", "[ab]"},
                             *const repeats[] = {"",    "",      "?",     "*",    "+",
                                                 "{2}", "{0,2}", "{2,3}", "{2,}", "{0}"};
    if (!ENGINE)
        skip();
    const libjson_value texts =
        parsed("[\"\",\"a\",\"b\",\"ab\",\"ba\",\"aab\",\"abab\",\"cbbac\",\"aacbb\",\"bababb\"]");
    rng r = {9};
    text pattern = {0}, path = {0};
    for (size_t round = 0; round < 1000; round++) {
        clear(&pattern);
        for (size_t count = 1 + below(&r, 4); count; count--)
            add_format(&pattern, "%s%s%s", atoms[below(&r, COUNT(atoms))],
                       repeats[below(&r, COUNT(repeats))], below(&r, 6) ? "" : "|");
        clear(&path);
        add_format(
            &path,
            "$[?search(@,'%s') && !match(@,'.*(%s).*') || !search(@,'%s') && match(@,'.*(%s).*')]",
            pattern.data, pattern.data, pattern.data, pattern.data);
        assert_int_equal(outcome_of(path.data, texts, 0, "[]"), LIBJSON_END);
    }
    release(&pattern);
    release(&path);
}

TEST(the_operator_of_other_dialects_points_to_the_functions) {
    assert_null(libjson_filter_new(doc, "@.url =~ /api/", NULL));
    assert_contains(libjson_doc_error(doc)->message, "match(");
    assert_contains(libjson_doc_error(doc)->message, "search(");
    assert_int_equal(libjson_doc_error(doc)->column, 7);
}
