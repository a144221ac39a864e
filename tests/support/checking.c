#include "checking.h"

#include "parse/checker.h"

#include <stdlib.h>

const char *checker_differs(const char *json, size_t length, uint32_t flags, size_t longest,
                            rng *r) {
    libjson_doc *doc = libjson_doc_new(NULL);
    const libjson_parse_options options = {
        flags, .max_depth = below(r, 8) ? 1024 : 1 + (uint32_t)below(r, 4)};
    lj_parser expected, parser;
    const bool is_valid = lj_reference_parse(
        &expected, &doc->tape,
        &(lj_input){(const uint8_t *)json, length, options.max_depth, .flags = flags}, false, NULL);

    /* Each step gets its own block, with none of the bytes that the checker has left behind. */
    lj_checker checker = lj_checker_start(0, &options, true);
    lj_progress progress = CHECK_GOES_ON;
    size_t start = 0, end = 0, fault = 0;
    for (size_t wholes = 0; progress != CHECK_FAULT && wholes < 2;
         wholes += progress == CHECK_WHOLE) {
        end = progress == CHECK_GOES_ON ? min_size(end + 1 + below(r, longest), length) : end;
        const size_t done = min_size(checker.at, checker.comma);
        checker_shift(&checker, done);
        start += done;
        uint8_t *text = memcpy(malloc(end - start + 1), json + start, end - start);
        progress = lj_check(&checker, doc, &parser, text, end - start, end == length);
        fault = start + checker.at;
        free(text);
        if (progress == CHECK_GOES_ON && end == length)
            break;
    }
    libjson_doc_free(doc);
    if (progress != (is_valid ? CHECK_WHOLE : CHECK_FAULT))
        return "the verdict";
    return is_valid || (parser.problem == expected.problem &&
                        fault == (size_t)(expected.at - expected.text))
               ? NULL
               : "the fault";
}
