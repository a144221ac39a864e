/* Any text compiles or gets an error. A query finds the same in parsed and in built values, and the
 * path of each match finds it again. */
#include "fuzz.h"

#include <libjson/query.h>

/* A pattern must be ASCII. This engine matches texts of an even length. */
static void *compile(void *user, const char *pattern) {
    for (const char *at = pattern; *at; at++)
        REQUIRE(*at > ' ' && *at < 0x7F);
    (void)user;
    return malloc(1);
}

static libjson_status match(void *user, const void *regex, const char *subject, size_t length) {
    REQUIRE(!user && regex && subject);
    return length % 2 ? LIBJSON_ERROR_NOT_FOUND : LIBJSON_OK;
}

static void release_regex(void *user, void *regex) {
    (void)user;
    free(regex);
}

static void require_path_finds(libjson_doc *doc, libjson_search *search, libjson_value root,
                               libjson_value found) {
    libjson_query *path = libjson_query_new(doc, libjson_search_path(search, NULL), NULL);
    libjson_search *again = libjson_search_new(NULL);
    libjson_value value;
    bool same = false;
    REQUIRE(!libjson_search_start(again, path, root) && !libjson_search_next(again, &value));
    REQUIRE(!libjson_equal(doc, value, found, &same) && same);
    libjson_search_free(again);
    libjson_query_free(path);
}

static void run(libjson_doc *doc, const libjson_query *query) {
    libjson_search *a = libjson_search_new(NULL), *b = libjson_search_new(NULL);
    libjson_search_start(a, query, libjson_root(doc));
    libjson_search_start(b, query, libjson_copy(doc, libjson_root(doc)));
    libjson_value found;
    for (size_t count = 0; count < 50; count++) {
        const libjson_status first = libjson_search_next(a, &found),
                             second = libjson_search_next(b, NULL);
        REQUIRE(first == second || first == LIBJSON_ERROR_WORK || second == LIBJSON_ERROR_WORK);
        if (first || second)
            break;
        REQUIRE(!strcmp(libjson_search_path(a, NULL), libjson_search_path(b, NULL)));
        require_path_finds(doc, a, libjson_root(doc), found);
    }
    libjson_search_free(a);
    libjson_search_free(b);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char json[] = "[{\"a\":1,\"b\":[1,[2.5],{\"a\":\"x.\"}],\"'\\n\":null},[[],{},"
                               "\"é\",true],\"ab\",18446744073709551616,{\"a\":{\"a\":\"[a\"}}]";
    const libjson_regex_engine engine = {compile, match, release_regex};
    libjson_doc *doc = libjson_doc_new(NULL);
    REQUIRE(!libjson_parse(doc, json, sizeof json - 1, NULL));
    libjson_query *query = (size && *data == '$' ? libjson_query_new_n : libjson_filter_new_n)(
        doc, (const char *)data, size, &(libjson_query_options){&engine, 5000});
    const libjson_error *error = libjson_doc_error(doc);
    REQUIRE(query ? !error->code
                  : error->code && *error->message && error->column && error->offset <= size);
    if (query)
        run(doc, query);
    libjson_query_free(query);
    libjson_doc_free(doc);
    return 0;
}
