/* PCRE2 as an engine that counts its work. */
#include <libjson/extra.h>

#ifdef HAVE_PCRE2

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { HEAP_KIB = 64 << 10, FEW_STATES = 32, MOST_STATES = 512, SHORT_RUN = 16, MOST_SPARES = 64 };
enum { MANY_USES = 100, SHORT_TEXT = 256 };

/* What one match needs to itself. PCRE2 keeps its frames there for the next. */
typedef struct workshop {
    pcre2_match_context *limits;
    pcre2_match_data *data;
} workshop;

typedef struct regex {
    pcre2_code *code;
    pcre2_code *_Atomic native; /* a copy in machine code, once it has been used much */
    _Atomic unsigned uses;
    uint64_t weight;       /* how many of libjson's steps one of PCRE2's may be */
    uint64_t class_weight; /* the part of that which its widest class explains */
    bool has_long_steps;
    int needed;                            /* a byte that every match has, or -1 */
    workshop *_Atomic spares[MOST_SPARES]; /* about one for each thread that has used it */
} regex;

/* Its last byte. libjson has written every bracket or brace that stands for itself as \x{...}. */
static const char *end_of_atom(const char *at) {
    const bool has_braces =
        *at == '{' || (*at == '\\' && at[1] && at[2] == '{' && strchr("xpP", at[1]));
    const char *end = *at == '[' ? strchr(at, ']') : has_braces ? strchr(at, '}') : NULL;
    return end ? end : at;
}

/* To PCRE2, a run of atoms with no choice among them is one step, however long it is. So is leaving
 * a group that may stand up to 200 times, which it has made into 200, one within another. */
static uint64_t weight_of(const char *pattern) {
    uint64_t run = 0, longest = 0, levels = 0, depth = 0, deepest = 0;
    for (const char *at = pattern; *at; at++) {
        if (*at == '{') {
            char *rest;
            run += strtoul(at + 1, &rest, 10);
            levels += at[-1] == ')' && *rest == ',' ? strtoul(rest + 1, NULL, 10) : 0;
        }
        run = strchr("|*?", *at) ? 0 : run + 1;
        longest = run > longest ? run : longest;
        depth = *at == '(' ? depth + 1 : *at == ')' ? depth - 1 : depth;
        deepest = depth > deepest ? depth : deepest;
        at = end_of_atom(at);
    }
    return 1 + (longest > SHORT_RUN ? longest - SHORT_RUN : 0) / 4 + levels / 2 + deepest / 8;
}

/* PCRE2 tries the members of a class one by one. */
static uint64_t weight_of_classes(const char *pattern) {
    size_t widest = 0;
    for (const char *at = pattern; *at; at = end_of_atom(at) + 1)
        widest = (size_t)(end_of_atom(at) - at) > widest ? (size_t)(end_of_atom(at) - at) : widest;
    return widest / 256;
}

/* Whether steps that each pass over the whole text can be taken again and again: those of a
 * backreference, or of a lookaround with a repeat, if that is tried in many places. */
static bool has_long_steps(const char *pattern) {
    size_t depth = 0, around = 0; /* the depth of the outermost lookaround that is open, or 0 */
    bool may_move = false;
    for (const char *at = pattern; *at; at = end_of_atom(at) + 1) {
        const bool repeats = strchr("*+{", *at);
        depth += *at == '(';
        if (!around && !strncmp(at, "(?", 2) && at[2] && strchr("=!<", at[2]))
            around = depth;
        else if (around && *at == '(' && at[1] == '?' && at[2] && strchr("=!<", at[2]))
            may_move = true;
        if (!strncmp(at, "\\g", 2) || (repeats && around && (may_move || around > 2)))
            return true;
        may_move |= repeats && !around;
        around = *at == ')' && depth == around ? 0 : around;
        depth -= *at == ')';
    }
    return false;
}

/* The limit would not count the steps of a repeat that PCRE2 has made possessive. */
static void *compile(void *user, const char *pattern) {
    int error;
    PCRE2_SIZE offset;
    uint32_t has_needed = 0, needed = 0;
    (void)user;
    pcre2_code *code = pcre2_compile((PCRE2_SPTR)pattern, PCRE2_ZERO_TERMINATED,
                                     PCRE2_UTF | PCRE2_NO_AUTO_POSSESS, &error, &offset, NULL);
    regex *r = code ? malloc(sizeof *r) : NULL;
    if (!r) {
        pcre2_code_free(code);
        return NULL;
    }
    pcre2_pattern_info(code, PCRE2_INFO_LASTCODETYPE, &has_needed);
    pcre2_pattern_info(code, PCRE2_INFO_LASTCODEUNIT, &needed);
    *r = (regex){.code = code,
                 .weight = weight_of(pattern) + weight_of_classes(pattern),
                 .class_weight = weight_of_classes(pattern),
                 .has_long_steps = has_long_steps(pattern),
                 .needed = has_needed ? (int)needed : -1};
    return r;
}

static bool has_given_up(int result) {
    return result < 0 && result != PCRE2_ERROR_NOMATCH && result != PCRE2_ERROR_NOMEMORY;
}

/* The matcher that follows all ways at once has no limit but the room for its states, and at each
 * character it compares each of those with the others. */
static size_t states_within(uint64_t steps, size_t length) {
    size_t states = FEW_STATES;
    while (states < MOST_STATES && (states / 2 + states * states / 64) * (length + 1ULL) < steps)
        states += 4;
    return states;
}

/* Backtracking is the quickest for most patterns, but takes quadratic time for one as plain as
 * "a.*b". PCRE2's other matcher takes linear time, but is slow with many states. Neither says how
 * much work it has done. So they take turns, under a limit that grows until one of them ends. */
static int take_turns(const regex *r, PCRE2_SPTR text, size_t length, uint64_t *steps,
                      pcre2_match_context *limits, pcre2_match_data *data) {
    int result = PCRE2_ERROR_MATCHLIMIT, workspace[6 * MOST_STATES];
    const uint64_t weight = r->weight + (r->has_long_steps ? length / 16 : 0);
    pcre2_code *native = length <= SHORT_TEXT ? r->native : NULL;
    pcre2_set_heap_limit(limits, HEAP_KIB);
    for (uint64_t turn = 64 + 2ULL * length; has_given_up(result) && *steps; turn *= 8) {
        turn = turn < *steps / 4 ? turn : *steps;
        const uint64_t own = turn / weight;
        pcre2_set_match_limit(limits, own < UINT32_MAX ? (uint32_t)own : UINT32_MAX);
        result = native ? pcre2_jit_match(native, text, length, 0, 0, data, limits)
                        : pcre2_match(r->code, text, length, 0, PCRE2_NO_UTF_CHECK, data, limits);
        native = NULL;
        if (has_given_up(result) && !r->has_long_steps && r->class_weight * length <= turn)
            result =
                pcre2_dfa_match(r->code, text, length, 0, PCRE2_NO_UTF_CHECK | PCRE2_DFA_SHORTEST,
                                data, limits, workspace, 6 * states_within(turn, length));
        *steps -= has_given_up(result) ? turn : turn / 4;
    }
    return result;
}

static void close_workshop(workshop *w) {
    if (!w)
        return;
    pcre2_match_data_free(w->data);
    pcre2_match_context_free(w->limits);
    free(w);
}

static workshop *take_workshop(regex *r) {
    workshop *w;
    for (size_t i = 0; i < MOST_SPARES; i++)
        if (r->spares[i] && (w = atomic_exchange(&r->spares[i], NULL)))
            return w;
    if (!(w = malloc(sizeof *w)))
        return NULL;
    *w = (workshop){pcre2_match_context_create(NULL), pcre2_match_data_create(1, NULL)};
    return w->limits && w->data ? w : (close_workshop(w), NULL);
}

static void give_back(regex *r, workshop *w) {
    for (size_t i = 0; w && i < MOST_SPARES; i++)
        if (!r->spares[i])
            w = atomic_exchange(&r->spares[i], w);
    close_workshop(w);
}

/* Machine code is several times as fast, but counts fewer of its steps. So it only has the first
 * turn on a short text. Where the system allows none, all goes on as before. */
static void count_use(regex *r) {
    if (r->uses > MANY_USES || atomic_fetch_add(&r->uses, 1) != MANY_USES)
        return;
    pcre2_code *copy = pcre2_code_copy(r->code);
    if (copy && pcre2_jit_compile(copy, PCRE2_JIT_COMPLETE) == 0)
        r->native = copy;
    else
        pcre2_code_free(copy);
}

static libjson_status match(void *user, const void *compiled, const char *text, size_t length,
                            uint64_t *steps) {
    regex *r = (regex *)compiled;
    (void)user;
    if (r->needed >= 0 && !memchr(text, r->needed, length))
        return LIBJSON_ERROR_NOT_FOUND;
    count_use(r);
    workshop *w = take_workshop(r);
    const uint64_t before = *steps;
    const int result = w ? take_turns(r, (PCRE2_SPTR)text, length, steps, w->limits, w->data)
                         : PCRE2_ERROR_NOMEMORY;
    if (before - *steps < 1 << 16) /* or else its frames may be many */
        give_back(r, w);
    else
        close_workshop(w);
    return result >= 0                      ? LIBJSON_OK
           : result == PCRE2_ERROR_NOMATCH  ? LIBJSON_ERROR_NOT_FOUND
           : result == PCRE2_ERROR_NOMEMORY ? LIBJSON_ERROR_MEMORY
                                            : LIBJSON_ERROR_WORK;
}

static void release(void *user, void *compiled) {
    regex *r = compiled;
    (void)user;
    for (size_t i = 0; i < MOST_SPARES; i++)
        close_workshop(r->spares[i]);
    pcre2_code_free(r->native);
    pcre2_code_free(r->code);
    free(r);
}

const libjson_regex_engine *libjson_pcre2(void) {
    static const libjson_metered_engine metered = {compile, match, release, .user = NULL};
    static const libjson_regex_engine engine = LIBJSON_METERED(&metered);
    return &engine;
}

#else

const libjson_regex_engine *libjson_pcre2(void) {
    return NULL;
}

#endif
