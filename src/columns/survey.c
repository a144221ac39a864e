#include "columns/intake.h"
#include "schema/schema.h"

const lj_tape *lj_tape_with(libjson_value value, size_t *at, libjson_doc *doc, lj_tape *made) {
    const bool is_there = is_on_tape(value) && !is_dead(value);
    *at = is_there ? index_of(value) : 0;
    return is_there ? tape_of(value) : lj_flatten(doc, value, made) ? NULL : made;
}

enum lj_sort lj_sort_number(libjson_value number, uint32_t *traits) {
    int64_t integer;
    uint64_t size;
    if (type_of(number) != TYPE_MINUS_ZERO && !libjson_is_integer(number)) {
        *traits |= is_double(number) || lj_survives_as_double(number) ? 0 : NEEDS_JSON;
        return SORT_REAL;
    }
    if (libjson_as_int64(number, &integer)) {
        size = integer < 0 ? -(uint64_t)integer : (uint64_t)integer;
        *traits |= integer < 0 ? HAS_NEGATIVE : 0;
    } else if (libjson_as_uint64(number, &size)) {
        *traits |= HAS_PAST_INT64;
    } else {
        return *traits |= NEEDS_JSON, SORT_INTEGER;
    }
    *traits |= size && size >> lowest_bit(size) >> 53 ? HAS_PAST_DOUBLE : 0;
    return SORT_INTEGER;
}

/* ---- One record ---- */

typedef struct visit {
    libjson_survey *survey;
    const lj_tape *tape;
    size_t root;
    uint64_t place, serial;
} visit;

static void visit_items(const visit *v, lj_surveyed *p, size_t open);
static void visit_members(const visit *v, lj_surveyed *p, size_t open);

static NOINLINE enum lj_sort sort_rare_leaf(const visit *v, lj_surveyed *p, size_t at) {
    if (tape_unmarked(v->tape->kinds[at]) != TAPE_SURROGATES)
        return lj_sort_number(tape_value(v->tape, at), &p->traits);
    p->traits |= NEEDS_JSON;
    return SORT_STRING;
}

/* Returns the entry after the value. */
INLINE size_t visit_value(const visit *v, lj_surveyed *p, size_t at, uint8_t kind, uint64_t word) {
    static const uint8_t sorts[256] = {[TAPE_TRUE] = SORT_BOOL,
                                       [TAPE_FALSE] = SORT_BOOL,
                                       [TAPE_INT64] = SORT_INTEGER,
                                       [TAPE_DOUBLE] = SORT_REAL,
                                       [TAPE_ROUNDED] = SORT_REAL,
                                       [TAPE_STRING] = SORT_STRING,
                                       [TAPE_ESCAPED] = SORT_STRING,
                                       [TAPE_UINT64] = SORT_COUNT,
                                       [TAPE_MINUS_ZERO] = SORT_COUNT,
                                       [TAPE_NUMBER_TEXT] = SORT_COUNT,
                                       [TAPE_SURROGATES] = SORT_COUNT,
                                       MARKED_OR_NOT(TAPE_ARRAY, SORT_ARRAY),
                                       MARKED_OR_NOT(TAPE_OBJECT, SORT_OBJECT)};
    enum lj_sort sort = sorts[kind];
    if (unlikely((sort == SORT_COUNT) | ((sort == SORT_INTEGER) & (word >> 53 != 0))))
        sort = sort_rare_leaf(v, p, at);
    lj_sighting *seen = &p->sorts[sort];
    seen->count++;
    if (unlikely(v->place <= seen->first)) {
        seen->first = v->place;
        note_place(p, v->place, at - v->root);
    }
    p->records += p->last_record != v->serial;
    p->last_record = v->serial;
    if (likely(sort < SORT_ARRAY))
        return at + 1;
    if (high_half(word))
        (sort == SORT_ARRAY ? visit_items : visit_members)(v, p, at);
    return at + 1 + low_half(word);
}

static void visit_items(const visit *v, lj_surveyed *p, size_t open) {
    const uint8_t *kinds = v->tape->kinds;
    const uint64_t *words = v->tape->words;
    lj_surveyed *items = p->items ? p->items : lj_path_for_items(v->survey, p);
    for (size_t at = open + 1, end = open + low_half(words[open]); items && at < end;)
        at = visit_value(v, items, at, kinds[at], words[at]);
}

/* Sets the guess that was wrong, unless the search has dropped or moved any members. */
static NOINLINE lj_surveyed *find_member(const visit *v, lj_surveyed *p, size_t key,
                                         lj_surveyed **guess) {
    const size_t count = p->count;
    lj_surveyed *member = lj_path_for_key(v->survey, p, tape_value(v->tape, key));
    if (member && p->count >= count && !p->values)
        *guess = member;
    return member;
}

static void visit_members(const visit *v, lj_surveyed *p, size_t open) {
    const uint8_t *kinds = v->tape->kinds, *text = v->tape->text;
    const uint64_t *words = v->tape->words;
    lj_surveyed **guess = &p->first_guess;
    for (size_t at = open + 1, end = open + low_half(words[open]); at < end;) {
        lj_surveyed *member = *guess;
        if (unlikely(!member ||
                     !is_same_column_key(&member->key, column_key_at(text, words[at]))) &&
            !(member = find_member(v, p, at, guess))) {
            guess = &p->first_guess;
            at = tape_skip(v->tape, at + 1);
            continue;
        }
        guess = &member->next_guess;
        at = visit_value(v, member, at + 1, kinds[at + 1], words[at + 1]);
    }
}

libjson_status lj_survey_value(libjson_survey *s, libjson_doc *doc, libjson_value value,
                               uint64_t place) {
    lj_tape made;
    size_t at;
    const lj_tape *tape = lj_tape_with(value, &at, doc, &made);
    if (!tape)
        return doc->error.shown.code;
    visit_value(&(visit){s, tape, at, place, ++s->serial}, s->root, at, tape->kinds[at],
                tape->words[at]);
    return s->lacks_memory ? lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY) : LIBJSON_OK;
}

/* ---- A stream. Each thread has a survey of its own. ---- */

typedef struct surveyor {
    libjson_survey survey;
    libjson_doc doc;
} surveyor;

typedef struct surveying {
    lj_intake intake;
    surveyor *all;
} surveying;

static bool survey_record(void *user, const libjson_record *record) {
    surveying *s = user;
    surveyor *own = &s->all[record->thread];
    const libjson_value value = intake_value(&s->intake, record);
    if (is_undefined(value))
        return !is_failure(value);
    lj_doc_reset(&own->doc);
    return !lj_survey_value(&own->survey, &own->doc, value, intake_place(&s->intake, record)) ||
           lj_intake_fail(&s->intake, record, &own->doc.error);
}

static void survey_inputs(surveying *s, libjson_survey *survey) {
    lj_intake *in = &s->intake;
    const size_t threads = in->options.threads;
    bool is_ready = true;
    for (size_t i = 0; i < threads; i++) {
        lj_doc_init(&s->all[i].doc, &survey->allocator);
        is_ready &= lj_survey_init(&s->all[i].survey, &survey->allocator);
    }
    while (is_ready && lj_intake_go_on(in, lj_intake_run(in, survey_record, NULL, s)))
        ;
    for (size_t i = 0; i < threads; i++) {
        survey->lacks_memory |= s->all[i].survey.lacks_memory;
        if (is_ready && !in->error.shown.code)
            lj_merge_paths(survey, survey->root, s->all[i].survey.root);
        lj_survey_destroy(&s->all[i].survey);
        lj_doc_destroy(&s->all[i].doc);
    }
}

libjson_status libjson_survey_read(libjson_survey *survey, libjson_stream *stream,
                                   const libjson_columns_options *options) {
    surveying s;
    const libjson_status status = lj_intake_open(&s.intake, stream, options);
    if (status)
        return status;
    s.intake.passes_bad_records = true;
    lj_buffer all = {0};
    if (survey && !survey->lacks_memory &&
        !(survey->lacks_memory = !lj_buffer_resize(
              &survey->allocator, &all, size_of_many(s.intake.options.threads, sizeof *s.all)))) {
        s.all = all.data;
        survey_inputs(&s, survey);
        lj_buffer_free(&survey->allocator, &all);
    }
    if (!survey || survey->lacks_memory)
        lj_fail_plainly(&s.intake.error, LIBJSON_ERROR_MEMORY);
    return lj_intake_close(&s.intake);
}
