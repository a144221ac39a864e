#include "schema/trial.h"

/* What a trial may take by default; and what an ordinary one does not. */
enum { BASE_STEPS = 1000000, STEPS_PER_ENTRY = 500, STEPS_PER_BYTE = 100, USUAL_SHARE = 32 };

INLINE lj_trial start_trial(libjson_doc *doc, const libjson_schema *schema, const lj_tape *tape,
                            size_t at, size_t length) {
    const uint64_t usual = BASE_STEPS + STEPS_PER_ENTRY * (uint64_t)(tape_skip(tape, at) - at) +
                           STEPS_PER_BYTE * (uint64_t)length;
    const int64_t fuel = (int64_t)(schema->max_work ? schema->max_work : usual);
    return (lj_trial){
        doc,
        schema,
        tape,
        fuel,
        fuel - (int64_t)((uint64_t)fuel < usual ? (uint64_t)fuel : usual) / USUAL_SHARE,
        .stack_floor = stack_position() - STACK_FOR_CHILDREN,
        .verdicts = {doc, SCRATCH_CHOICES, .first = doc->call ? doc->call->choices : 0}};
}

static libjson_status judge(libjson_doc *doc, const libjson_schema *schema, const lj_tape *tape,
                            size_t at, size_t length, bool *is_in_doubt) {
    lj_trial t = start_trial(doc, schema, tape, at, length);
    const int64_t fuel = t.fuel;
    const bool verdict = decide(&t, schema->root, at);
    *is_in_doubt = t.is_in_doubt;
    if (t.fuel >= 0 && verdict)
        return LIBJSON_OK;
    if (t.fuel >= 0) {
        t.fuel = t.remember_below = 4 * fuel; /* each level asks again about those within it */
        lj_explain(&t, schema->root, at);
    } else if (!t.failure) {
        lj_fail_hinting(&doc->error, LIBJSON_ERROR_WORK,
                        "checking it against the schema takes too much work",
                        "raise the limit with max_work");
    }
    return t.failure == LIBJSON_ERROR_MEMORY ? lj_fail_plainly(&doc->error, t.failure)
                                             : doc->error.shown.code;
}

libjson_status lj_judge_tape(libjson_doc *doc, const libjson_schema *schema, size_t length,
                             bool *is_in_doubt) {
    return judge(doc, schema, &doc->tape, 0, length, is_in_doubt);
}

/* A yes takes the short way. The long one, of the parse option, also explains a no. */
libjson_status libjson_schema_parse(libjson_doc *doc, const char *text, size_t length,
                                    const libjson_schema *schema,
                                    const libjson_parse_options *options) {
    if (likely(!options && is_made(schema))) {
        const libjson_status status = libjson_parse(doc, text, length, NULL);
        if (unlikely(status))
            return status;
        lj_trial t = start_trial(doc, schema, &doc->tape, 0, length);
        if (likely(decide(&t, schema->root, 0) && t.fuel >= 0) &&
            (likely(!t.is_in_doubt) ||
             !lj_may_have_long_number(&doc->tape, (const uint8_t *)text, length)))
            return LIBJSON_OK;
    }
    libjson_parse_options with_schema = options ? *options : (libjson_parse_options){0};
    with_schema.schema = libjson_required_schema(schema);
    return libjson_parse(doc, text, length, &with_schema);
}

/* About how long its text is. */
static size_t length_within(const lj_tape *tape, size_t at) {
    size_t length = 0;
    for (const size_t end = tape_skip(tape, at); at < end; at++)
        length += has_own_text(tape_value(tape, at)) ? length_of(tape_value(tape, at)) + 1 : 1;
    return length;
}

libjson_status libjson_schema_validate(libjson_doc *doc, libjson_value value,
                                       const libjson_schema *schema) {
    if (!doc)
        return LIBJSON_ERROR_MEMORY;
    if (!is_made(schema))
        return lj_fail_not_made(&doc->error, "schema");
    lj_error_clear(&doc->error);
    const lj_arena_mark before = doc->arena.top;
    const bool is_parsed = is_on_tape(value) && !is_dead(value);
    const size_t at = is_parsed ? index_of(value) : 0;
    lj_tape own;
    const lj_tape *tape = is_parsed ? tape_of(value) : &own;
    libjson_status status = is_parsed ? LIBJSON_OK : lj_flatten(doc, value, &own);
    if (!status)
        status = judge(doc, schema, tape, at, length_within(tape, at), &(bool){false});
    for (lj_error *e = &doc->error; status && e; e = error_after(e))
        e->shown.offset = 0;
    doc->arena.top = before;
    return status;
}

libjson_value libjson_schema_output(libjson_doc *doc, const libjson_error *error) {
    if (!error)
        return failure(LIBJSON_ERROR_MISUSE, "the error is NULL");
    const libjson_value output = libjson_object(doc), units = libjson_array(doc);
    libjson_status status = libjson_set(output, "valid", libjson_bool(!error->code));
    if (!status && error->code)
        status = libjson_set(output, "errors", units);
    for (; !status && error && error->code; error = error->next) {
        const char *const members[][2] = {
            {"keywordLocation", error->keyword_path},
            {"absoluteKeywordLocation", *error->schema_path == '#' ? "" : error->schema_path},
            {"instanceLocation", error->path},
            {"error", error->message}};
        const libjson_value unit = libjson_object(doc);
        status = libjson_set(unit, "valid", libjson_bool(false));
        for (size_t i = 0; !status && i < COUNT_OF(members); i++)
            if (i != 1 || *members[i][1])
                status =
                    libjson_set(unit, members[i][0], libjson_mended_string(doc, members[i][1]));
        status = status ? status : libjson_append(units, unit);
    }
    return status ? failure(status, NULL) : output;
}
