/* The grammar of RFC 9535, by recursive descent, with the types of its section 2.4. */
#include "dom/build.h"
#include "dom/node.h"
#include "dom/pointer.h"
#include "query/regex.h"
#include "query/tokens.h"

typedef struct compiler {
    lj_scanner s;
    libjson_query *query;
    size_t depth;
    size_t filters; /* how many selectors that it is in are filters */
    size_t constants;
    bool finds_fields; /* it compiles a filter on its own */
} compiler;

static lj_expression *parse_or(compiler *c);

static void *refuse(compiler *c, const uint8_t *where, const char *message) {
    lj_query_fault(&c->s, where, LIBJSON_ERROR_SYNTAX, message);
    return NULL;
}

static void *expected(compiler *c, const char *what) {
    lj_query_expected(&c->s, what);
    return NULL;
}

static bool nest(compiler *c) {
    return ++c->depth <= DEEPEST_QUERY || lj_query_fault(&c->s, c->s.at, LIBJSON_ERROR_DEPTH,
                                                         "a query may nest only 32 levels deep");
}

/* ---- Segments ---- */

static bool starts_number(const compiler *c) {
    return is_digit(scanner_peek(&c->s)) || scanner_peek(&c->s) == '-';
}

static bool starts_string(const compiler *c) {
    return scanner_peek(&c->s) == '"' || scanner_peek(&c->s) == '\'';
}

static bool parse_bound(compiler *c, int64_t *bound) {
    scanner_skip_space(&c->s);
    return !starts_number(c) || lj_scan_integer(&c->s, bound);
}

static bool parse_index_or_slice(compiler *c, lj_selector *selector) {
    *selector = (lj_selector){SELECT_INDEX, .start = NO_BOUND, .end = NO_BOUND, .step = 1};
    if (!parse_bound(c, &selector->start))
        return false;
    if (!scanner_take_spaced(&c->s, ":"))
        return selector->start != NO_BOUND ||
               expected(c, "a name in quotes, an index, a slice, '*' or '?'");
    selector->kind = SELECT_SLICE;
    return parse_bound(c, &selector->end) &&
           (!scanner_take_spaced(&c->s, ":") || parse_bound(c, &selector->step));
}

static bool parse_selector(compiler *c, lj_selector *selector) {
    scanner_skip_space(&c->s);
    if (starts_string(c))
        return !is_undefined(selector->name = lj_scan_quoted(&c->s));
    if (scanner_take(&c->s, "*")) {
        selector->kind = SELECT_ALL;
        return true;
    }
    if (!scanner_take(&c->s, "?"))
        return parse_index_or_slice(c, selector);
    selector->kind = SELECT_FILTER;
    c->filters++;
    selector->filter = parse_or(c);
    c->filters--;
    return selector->filter != NULL;
}

/* After the '['. */
static const lj_selector *parse_brackets(compiler *c) {
    const lj_selector *first = NULL, **link = &first;
    do {
        lj_selector *selector = lj_query_take(&c->s, sizeof *selector);
        if (!selector || !parse_selector(c, selector))
            return NULL;
        *link = selector;
        link = &selector->next;
    } while (scanner_take_spaced(&c->s, ","));
    scanner_skip_space(&c->s);
    return scanner_take(&c->s, "]") ? first : expected(c, "',' or ']'");
}

/* After the dot. */
static const lj_selector *parse_shorthand(compiler *c) {
    lj_selector *selector = lj_query_take(&c->s, sizeof *selector);
    if (selector && scanner_take(&c->s, "*"))
        selector->kind = SELECT_ALL;
    else if (!selector || is_undefined(selector->name = lj_scan_bare_name(&c->s)))
        return NULL;
    return selector;
}

static bool is_singular(const lj_segment *segment) {
    return !segment->descends && !segment->selectors->next &&
           segment->selectors->kind <= SELECT_INDEX;
}

static bool parse_segments(compiler *c, lj_route *route) {
    route->is_singular = true;
    for (const lj_segment **link = &route->segments;;) {
        const bool descends = scanner_take_spaced(&c->s, ".."),
                   has_dot = descends || scanner_take_spaced(&c->s, ".");
        const bool has_bracket =
            descends ? scanner_take(&c->s, "[") : !has_dot && scanner_take_spaced(&c->s, "[");
        if (!has_dot && !has_bracket)
            return true;
        lj_segment *segment = lj_query_take(&c->s, sizeof *segment);
        if (!segment ||
            !(segment->selectors = has_bracket ? parse_brackets(c) : parse_shorthand(c)))
            return false;
        segment->descends = descends;
        route->is_singular &= is_singular(segment);
        *link = segment;
        link = &segment->next;
    }
}

/* ---- The fields of a filter on its own, which a stream can pick ---- */

/* A JSON Pointer cannot hold a NUL, and does not tell the name "0" from the index. */
static bool is_step_of_pointer(const lj_segment *segment) {
    const libjson_value name = segment->selectors->name;
    return is_singular(segment) && segment->selectors->kind == SELECT_NAME && !has_nul(name) &&
           !read_index(text_of(name), length_of(name), &(size_t){0});
}

static const char *pointer_for(compiler *c, const lj_route *route) {
    size_t size = 1;
    for (const lj_segment *s = route->segments; s != route->after_field; s = s->next)
        size += 1 + 2 * length_of(s->selectors->name);
    uint8_t *pointer = lj_query_take(&c->s, size), *to = pointer;
    for (const lj_segment *s = route->segments; pointer && s != route->after_field; s = s->next)
        to = lj_spell_step(to, s->selectors->name);
    return (const char *)pointer;
}

/* The last of the fields is kept for the root, where all the routes that find no room start. */
static bool find_field(compiler *c, lj_route *route) {
    libjson_query *q = c->query;
    route->has_field = true;
    route->after_field = route->segments;
    while (q->field_count < MOST_FIELDS - 1 && route->after_field &&
           is_step_of_pointer(route->after_field))
        route->after_field = route->after_field->next;
    const char *pointer = pointer_for(c, route);
    while (pointer && route->field < q->field_count &&
           strcmp(q->fields[route->field], pointer) != 0)
        route->field++;
    if (pointer && route->field == q->field_count)
        q->fields[q->field_count++] = pointer;
    return pointer != NULL;
}

/* ---- Operands ---- */

static lj_expression *make(compiler *c, enum lj_operator op, lj_expression *first,
                           lj_expression *second) {
    lj_expression *e = lj_query_take(&c->s, sizeof *e);
    if (e)
        *e = (lj_expression){.op = op, first};
    if (first)
        first->next = second;
    return e;
}

static lj_expression *make_literal(compiler *c, libjson_value value) {
    lj_expression *e = is_undefined(value) ? NULL : make(c, OP_LITERAL, NULL, NULL);
    if (e)
        e->literal = value;
    return e;
}

static lj_expression *parse_route(compiler *c) {
    lj_expression *e = make(c, OP_ROUTE, NULL, NULL);
    if (!e)
        return NULL;
    e->route.is_absolute = *c->s.at++ == '$';
    if (e->route.is_absolute && c->filters && c->constants < MOST_CONSTANTS)
        e->route.constant = ++c->constants;
    const bool is_from_root = c->finds_fields && (e->route.is_absolute || !c->filters);
    return parse_segments(c, &e->route) && (!is_from_root || find_field(c, &e->route)) ? e : NULL;
}

static lj_expression *parse_operand(compiler *c);

/* One that has a value. */
static lj_expression *check_value(compiler *c, lj_expression *e, const uint8_t *start) {
    if (!e || e->op > OP_ROUTE || (e->op == OP_ROUTE && e->route.is_singular))
        return e;
    return refuse(c, start,
                  e->op == OP_ROUTE
                      ? "a value is needed here, and this query may have several matches"
                      : "a value is needed here, and this function is only true or false");
}

static lj_expression *parse_value(compiler *c) {
    scanner_skip_space(&c->s);
    const uint8_t *start = c->s.at;
    return check_value(c, parse_operand(c), start);
}

static lj_expression *parse_matches(compiler *c) {
    scanner_skip_space(&c->s);
    return scanner_peek(&c->s) == '@' || scanner_peek(&c->s) == '$'
               ? parse_route(c)
               : expected(c, "a query that starts with '@' or '$'");
}

/* For a literal that is no pattern. The same one is not named twice. */
static bool warn_of_pattern(compiler *c, libjson_value pattern, const uint8_t *start) {
    libjson_query *q = c->query;
    if (q->warning_count == MOST_WARNINGS)
        return true;
    lj_error warning;
    lj_warn_of_pattern(&warning, pattern);
    for (size_t i = 0; i < q->warning_count; i++)
        if (!strcmp(q->warnings[i]->message, warning.message))
            return true;
    lj_error *kept = lj_query_take(&c->s, sizeof *kept);
    if (!kept)
        return false;
    lj_error_copy(kept, &warning);
    lj_error_locate(kept, FIRST_PLACE, c->s.text, (size_t)(c->s.end - c->s.text),
                    (size_t)(start - c->s.text));
    q->warnings[q->warning_count++] = kept;
    return true;
}

/* A pattern that is a literal is compiled once. */
static lj_expression *prepare_regex(compiler *c, lj_expression *e, const uint8_t *start) {
    libjson_query *q = c->query;
    if (!q->engine.plain.compile) {
        lj_query_fault(&c->s, start, LIBJSON_ERROR_MISUSE,
                       "match() and search() need regular expressions, which this program lacks");
        return NULL;
    }
    const libjson_value pattern = e->operands->next->literal;
    if (libjson_kind_of(pattern) == LIBJSON_STRING &&
        lj_compile_regex(&q->memory, &q->engine, pattern, e->op == OP_MATCH, &e->regex,
                         &(uint64_t){0})) {
        lj_query_fault(&c->s, start, q->memory.error.shown.code, q->memory.error.shown.message);
        return NULL;
    }
    e->other_regex = q->regexes;
    q->regexes = e;
    q->regex_count++;
    return e->regex.compiled || is_undefined(pattern) || warn_of_pattern(c, pattern, start) ? e
                                                                                            : NULL;
}

/* After the '('. */
static lj_expression *parse_call(compiler *c, enum lj_operator op, const uint8_t *start) {
    const bool has_pattern = op == OP_MATCH || op == OP_SEARCH;
    lj_expression *first = !nest(c)                           ? NULL
                           : op == OP_COUNT || op == OP_VALUE ? parse_matches(c)
                                                              : parse_value(c),
                  *second = NULL;
    if (first && has_pattern)
        second =
            scanner_take_spaced(&c->s, ",") ? parse_value(c) : expected(c, "',' and a pattern");
    if (!first || (has_pattern && !second))
        return NULL;
    c->depth--;
    scanner_skip_space(&c->s);
    lj_expression *e = scanner_take(&c->s, ")") ? make(c, op, first, second) : expected(c, "')'");
    return e && has_pattern ? prepare_regex(c, e, start) : e;
}

static lj_expression *parse_operand(compiler *c) {
    static const struct {
        const char *name;
        enum lj_operator op;
    } functions[] = {{"length(", OP_LENGTH},
                     {"count(", OP_COUNT},
                     {"value(", OP_VALUE},
                     {"match(", OP_MATCH},
                     {"search(", OP_SEARCH}};
    lj_scanner *s = &c->s;
    const uint8_t *start = s->at;
    if (scanner_peek(s) == '@' || scanner_peek(s) == '$')
        return parse_route(c);
    if (starts_string(c) || starts_number(c))
        return make_literal(c, starts_string(c) ? lj_scan_quoted(s) : lj_scan_number(s));
    if (scanner_take(s, "true") || scanner_take(s, "false") || scanner_take(s, "null"))
        return make_literal(c, *start == 'n' ? libjson_null() : libjson_bool(*start == 't'));
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (scanner_take(s, functions[i].name))
            return parse_call(c, functions[i].op, start);
    if ((scanner_peek(s) | 0x20U) - 'a' < 26)
        return refuse(c, start,
                      "an unknown word: a string needs quotes, a member needs '@.', and the "
                      "functions are length(), count(), value(), match() and search()");
    return expected(c, "'@', '$', a literal or a function");
}

/* ---- Logic ---- */

static lj_expression *negated(compiler *c, lj_expression *e) {
    return e ? make(c, OP_NOT, e, NULL) : NULL;
}

static lj_expression *check_test(compiler *c, lj_expression *e, const uint8_t *start) {
    static const char *const signs[] = {"==", "!=", "<", ">"}; /* these are left only after a '!' */
    for (size_t i = 0; e && i < COUNT_OF(signs); i++)
        if (scanner_take_spaced(&c->s, signs[i]))
            return refuse(c, c->s.at - strlen(signs[i]),
                          "'!' needs parentheses around a comparison");
    if (e && (scanner_take_spaced(&c->s, "=~") || scanner_take_spaced(&c->s, "!~")))
        return refuse(c, c->s.at - 2,
                      "JSONPath has no such operator: write match(@.name, 'pattern') to test a "
                      "whole string, or search(@.name, 'pattern') to test any part of it");
    if (e && scanner_take_spaced(&c->s, "="))
        return refuse(c, c->s.at - 1, "expected '==', found '='");
    return !e || e->op <= OP_ROUTE
               ? e
               : refuse(c, start,
                        "a value is not true or false by itself: compare it with something");
}

static lj_expression *parse_comparison_or_test(compiler *c) {
    static const struct {
        const char *sign;
        enum lj_operator op;
    } comparisons[] = {{"==", OP_EQUAL},         {"!=", OP_EQUAL}, {"<=", OP_LESS_OR_EQUAL},
                       {">=", OP_LESS_OR_EQUAL}, {"<", OP_LESS},   {">", OP_LESS}};
    const uint8_t *start = c->s.at;
    lj_expression *left = parse_operand(c);
    for (size_t i = 0; left && i < COUNT_OF(comparisons); i++) {
        const char *sign = comparisons[i].sign;
        if (!scanner_take_spaced(&c->s, sign))
            continue;
        lj_expression *right = check_value(c, left, start) ? parse_value(c) : NULL;
        lj_expression *e = !right         ? NULL
                           : *sign == '>' ? make(c, comparisons[i].op, right, left)
                                          : make(c, comparisons[i].op, left, right);
        return *sign == '!' ? negated(c, e) : e;
    }
    return check_test(c, left, start);
}

static lj_expression *parse_basic(compiler *c) {
    const bool is_negated = scanner_take_spaced(&c->s, "!");
    scanner_skip_space(&c->s);
    const uint8_t *start = c->s.at;
    if (!scanner_take(&c->s, "("))
        return is_negated ? negated(c, check_test(c, parse_operand(c), start))
                          : parse_comparison_or_test(c);
    lj_expression *e = parse_or(c);
    scanner_skip_space(&c->s);
    if (e && !scanner_take(&c->s, ")"))
        return expected(c, "')'");
    return is_negated ? negated(c, e) : e;
}

/* Any number of operands with a sign between them are one expression, so that its length is no
 * depth. */
static lj_expression *parse_series(compiler *c, enum lj_operator op, const char *sign,
                                   lj_expression *(*parse)(compiler *)) {
    lj_expression *first = parse(c), *last = first;
    while (last && scanner_take_spaced(&c->s, sign))
        last = last->next = parse(c);
    return last && last != first ? make(c, op, first, first->next) : last;
}

static lj_expression *parse_and(compiler *c) {
    return parse_series(c, OP_AND, "&&", parse_basic);
}

static lj_expression *parse_or(compiler *c) {
    lj_expression *e = nest(c) ? parse_series(c, OP_OR, "||", parse_and) : NULL;
    c->depth--;
    return e;
}

/* ---- A query's life ---- */

static bool parse_whole(compiler *c) {
    lj_scanner *s = &c->s;
    if (c->finds_fields) {
        c->query->filter = parse_or(c);
        scanner_skip_space(s);
        return c->query->filter &&
               (s->at == s->end || expected(c, "a comparison, '&&', '||' or the end"));
    }
    lj_route route = {0};
    if (!scanner_take(s, "$"))
        return expected(c, "'$' to start the query");
    if (!parse_segments(c, &route))
        return false;
    c->query->segments = route.segments;
    return s->at == s->end || expected(c, "'.', '[' or the end");
}

static libjson_status check_arguments(libjson_doc *doc, const char *text, size_t length,
                                      const libjson_query_options *options, lj_engine *engine) {
    if (!text && length)
        return lj_fail(&doc->error, LIBJSON_ERROR_MISUSE, "the text is NULL");
    if (!all_zero(options->reserved_, COUNT_OF(options->reserved_)) ||
        !lj_take_engine(engine, options->regex))
        return lj_fail_hinting(&doc->error, LIBJSON_ERROR_MISUSE, "unknown query options",
                               "start them from zero, and give an engine all its functions");
    return length > LONGEST_QUERY
               ? lj_fail(&doc->error, LIBJSON_ERROR_SIZE, "a query may have only 64 KiB")
               : LIBJSON_OK;
}

static libjson_query *compile(libjson_doc *doc, const char *text, size_t length,
                              const libjson_query_options *options, bool is_filter) {
    static const libjson_query_options defaults;
    options = options ? options : &defaults;
    lj_engine engine;
    if (!doc || check_arguments(doc, text, length, options, &engine))
        return NULL;
    lj_error_clear(&doc->error);
    libjson_query *query = doc->allocator.allocate(doc->allocator.user, sizeof *query);
    if (!query) {
        lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
        return NULL;
    }
    *query = (libjson_query){.engine = engine, .max_work = options->max_work};
    lj_doc_init(&query->memory, &doc->allocator);
    const uint8_t *start = (const uint8_t *)(text ? text : "");
    compiler c = {{start, start, start + length, &query->memory, &doc->error},
                  query,
                  .finds_fields = is_filter};
    if (parse_whole(&c))
        return query;
    libjson_query_free(query);
    return NULL;
}

libjson_query *libjson_query_new_n(libjson_doc *doc, const char *text, size_t length,
                                   const libjson_query_options *options) {
    return compile(doc, text, length, options, false);
}

libjson_query *libjson_query_new(libjson_doc *doc, const char *text,
                                 const libjson_query_options *options) {
    return compile(doc, text, length_or_invalid(text), options, false);
}

libjson_query *libjson_filter_new_n(libjson_doc *doc, const char *text, size_t length,
                                    const libjson_query_options *options) {
    return compile(doc, text, length, options, true);
}

libjson_query *libjson_filter_new(libjson_doc *doc, const char *text,
                                  const libjson_query_options *options) {
    return compile(doc, text, length_or_invalid(text), options, true);
}

const libjson_error *libjson_query_warning(const libjson_query *query, size_t index) {
    return is_made(query) && index < query->warning_count ? &query->warnings[index]->shown : NULL;
}

void libjson_query_free(libjson_query *query) {
    if (!is_made(query))
        return;
    for (lj_expression *e = query->regexes; e; e = e->other_regex)
        lj_release_regex(&query->engine, &e->regex);
    const libjson_allocator allocator = query->memory.allocator;
    lj_doc_destroy(&query->memory);
    allocator.release(allocator.user, query, sizeof *query);
}
