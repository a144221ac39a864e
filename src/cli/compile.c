/* Queries and filters, with PCRE2 for their regular expressions if the build has it. */
#include "cli.h"

#include <libjson/extra.h>

libjson_query *compile_query(const arguments *a, const char *text) {
    libjson_query_options options = a->query;
    options.regex = libjson_pcre2();
    const bool is_filter = a->command & LOGS;
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_query *query =
        (is_filter ? libjson_filter_new : libjson_query_new)(doc, text, &options);
    if (!query) {
        libjson_error error = *libjson_doc_error(doc);
        if (!options.regex && error.code == LIBJSON_ERROR_MISUSE)
            error.hint = "this ljson was built without PCRE2";
        report_error(a, is_filter ? "--where" : "<query>", &error);
    }
    const libjson_error *warning;
    for (size_t i = 0; (warning = libjson_query_warning(query, i)); i++)
        complain("warning: %s", warning->message);
    libjson_doc_free(doc);
    return query;
}
