#include "pcre2_engine.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

/* A pattern such as (a*)*b can backtrack for ever, so each match has limits. */
enum { STEPS = 1000000, STEPS_PER_BYTE = 100, HEAP_KIB = 64 << 10, MOST_STATES = 100 };

/* The limit would not count the steps of a repeat that PCRE2 has made possessive. */
static void *compile(void *user, const char *pattern) {
    int error;
    PCRE2_SIZE offset;
    (void)user;
    return pcre2_compile((PCRE2_SPTR)pattern, PCRE2_ZERO_TERMINATED,
                         PCRE2_UTF | PCRE2_NO_AUTO_POSSESS, &error, &offset, NULL);
}

static void limit_steps(pcre2_match_context *limits, uint64_t steps) {
    pcre2_set_match_limit(limits, steps < UINT32_MAX ? (uint32_t)steps : UINT32_MAX);
}

static bool has_given_up(int result) {
    return result < 0 && result != PCRE2_ERROR_NOMATCH && result != PCRE2_ERROR_NOMEMORY;
}

/* Backtracking is the quickest for most patterns, but takes quadratic time for one as plain as
 * ".*timeout". So it gets only a short try. PCRE2's other matcher takes linear time, if the states
 * of the pattern fit in its workspace. If they do not, backtracking gets its full allowance. */
static libjson_status match(void *user, const void *regex, const char *text, size_t length) {
    const uint64_t steps = STEPS + (uint64_t)STEPS_PER_BYTE * length;
    const PCRE2_SPTR subject = (PCRE2_SPTR)text;
    pcre2_match_context *limits = pcre2_match_context_create(NULL);
    pcre2_match_data *data = pcre2_match_data_create(1, NULL);
    int result = PCRE2_ERROR_NOMEMORY, workspace[6 * MOST_STATES];
    (void)user;
    if (limits && data) {
        pcre2_set_heap_limit(limits, HEAP_KIB);
        limit_steps(limits, 1000 + (uint64_t)4 * length);
        result = pcre2_match(regex, subject, length, 0, PCRE2_NO_UTF_CHECK, data, limits);
        limit_steps(limits, steps);
    }
    if (has_given_up(result))
        result = pcre2_dfa_match(regex, subject, length, 0, PCRE2_NO_UTF_CHECK | PCRE2_DFA_SHORTEST,
                                 data, limits, workspace, sizeof workspace / sizeof *workspace);
    if (has_given_up(result))
        result = pcre2_match(regex, subject, length, 0, PCRE2_NO_UTF_CHECK, data, limits);
    pcre2_match_data_free(data);
    pcre2_match_context_free(limits);
    return result >= 0                      ? LIBJSON_OK
           : result == PCRE2_ERROR_NOMATCH  ? LIBJSON_ERROR_NOT_FOUND
           : result == PCRE2_ERROR_NOMEMORY ? LIBJSON_ERROR_MEMORY
                                            : LIBJSON_ERROR_WORK;
}

static void release(void *user, void *regex) {
    (void)user;
    pcre2_code_free(regex);
}

const libjson_regex_engine pcre2_engine = {compile, match, release, NULL};
