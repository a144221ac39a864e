/* From the public calls to a quick reader; and when that says no, to the reference parser. */
#include "parse/parse.h"

#include "core/utf8.h"
#include "dom/node.h"
#include "dom/pointer.h"
#include "parse/reference.h"
#include "parse/revive.h"

#define PARSE_FLAGS (2U * LIBJSON_ALLOW_TRUNCATED - 1)

static const libjson_parse_options defaults = {.max_depth = LJ_DEFAULT_DEPTH,
                                               .max_size = LONGEST_TEXT};

INLINE libjson_status settle_options(libjson_parse_options *settled,
                                     const libjson_parse_options *options, lj_error *error) {
    *settled = options ? *options : defaults;
    if (options && unlikely(options->flags & ~PARSE_FLAGS || options->reserved32_[0] ||
                            options->reserved32_[1] ||
                            options->reserved32_[COUNT_OF(options->reserved32_) - 1] ||
                            !all_zero(options->reserved_, COUNT_OF(options->reserved_))))
        return lj_fail_hinting(error, LIBJSON_ERROR_MISUSE, "unknown parse options",
                               "start them from zero, and use only parsing flags");
    if (is_stand_in(settled->picker) || is_stand_in(settled->schema))
        return lj_fail_not_made(error, is_stand_in(settled->picker) ? "picker" : "schema");
    if (!settled->max_depth)
        settled->max_depth = LJ_DEFAULT_DEPTH;
    if (!settled->max_size || settled->max_size > LONGEST_TEXT)
        settled->max_size = LONGEST_TEXT;
    return LIBJSON_OK;
}

libjson_status lj_settle_options(libjson_parse_options *settled,
                                 const libjson_parse_options *options, lj_error *error) {
    return settle_options(settled, options, error);
}

libjson_status lj_fail_too_large(lj_error *error, size_t limit) {
    if (limit != LONGEST_TEXT) {
        lj_fail(error, LIBJSON_ERROR_SIZE, "too large: the limit is %zu bytes", limit);
        lj_hint(error, "raise it with max_size");
    } else {
        lj_fail_hinting(error, LIBJSON_ERROR_SIZE, "too large: a document must be " UNDER_THE_LIMIT,
                        "read it in parts with LIBJSON_FRAMING_ARRAY");
    }
    error->shown.line = error->shown.column = 1;
    return LIBJSON_ERROR_SIZE;
}

libjson_status lj_fail_at_unit(lj_error *error, lj_encoding encoding) {
    lj_fail(error, LIBJSON_ERROR_ENCODING, "invalid %s: a lone surrogate or a broken unit",
            lj_encoding_name(encoding));
    return lj_hint(error, "within a string, LIBJSON_REPLACE_INVALID mends it");
}

static libjson_status run_reference(libjson_doc *doc, const lj_input *input, lj_place start,
                                    bool build, bool with_sources) {
    lj_parser parser;
    lj_buffer *sources = with_sources ? &doc->scratch[SCRATCH_SOURCES] : NULL;
    if (lj_reference_parse(&parser, &doc->tape, input, build, sources))
        return LIBJSON_OK;
    /* Validating takes next to no memory, and a fault in the text is the more useful answer. */
    if (build && parser.problem == PROBLEM_MEMORY &&
        lj_reference_parse(&parser, &doc->tape, input, false, NULL))
        parser.problem = PROBLEM_MEMORY;
    return lj_diagnose(&parser, start, &doc->error);
}

INLINE bool run_kernel(libjson_doc *doc, const lj_input *input, bool build) {
    return build ? lj_read_tape(&doc->tape, input) : lj_read_verdict(&doc->tape, input);
}

static void locate_entry(libjson_doc *doc, const lj_input *input, lj_place start, size_t entry) {
    const uint64_t span = ((const uint64_t *)doc->scratch[SCRATCH_SOURCES].data)[entry];
    lj_error_locate(&doc->error, start, input->text, input->length, low_half(span));
}

/* Gives an error that is about an entry of the tape its place and its path. */
static COLD libjson_status blame(libjson_doc *doc, const lj_input *input, lj_place start,
                                 size_t entry) {
    if (is_the_systems(doc->error.shown.code) || run_reference(doc, input, start, true, true))
        return doc->error.shown.code;
    locate_entry(doc, input, start, entry);
    lj_trail trail = {.doc = doc};
    lj_trail_add_entries(&trail, &doc->tape, 0, entry);
    return trail.out_of_memory ? lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY)
                               : lj_trail_finish(&trail);
}

/* It parses the text for this alone, so that the numbers keep their text. But then JSON5's
 * hexadecimal ones look like integers of any size, which they are not, so those take a second
 * parse. */
static NOINLINE libjson_status reject_rounding(libjson_doc *doc, const lj_input *input,
                                               lj_place start) {
    lj_input again = *input;
    again.flags = (input->flags & ~SKIM) | LIBJSON_KEEP_NUMBERS;
    for (int passes = input->flags & LIBJSON_JSON5 ? 2 : 1; passes--;
         again.flags = input->flags & ~SKIM) {
        size_t entry;
        if (!run_kernel(doc, &again, true) && run_reference(doc, &again, start, true, false))
            return doc->error.shown.code;
        if (lj_refuse_rounding(doc, input->flags, &entry))
            return blame(doc, input, start, entry);
    }
    return LIBJSON_OK;
}

/* The offset of each error is that of its entry, until it is given its place here. */
static COLD libjson_status locate_faults(libjson_doc *doc, const lj_input *input, lj_place start) {
    if (run_reference(doc, input, start, true, true))
        return doc->error.shown.code;
    const uint64_t *spans = doc->scratch[SCRATCH_SOURCES].data;
    for (lj_error *e = &doc->error; e; e = error_after(e))
        lj_error_locate(e, start, input->text, input->length, low_half(spans[e->shown.offset]));
    return doc->error.shown.code;
}

/* A double keeps 15 digits, unless it is so small that its exponent's bits are zero. */
bool lj_may_have_long_number(const lj_tape *tape, const uint8_t *text, size_t length) {
    for (size_t i = 0; i < tape->count; i++)
        if (tape->kinds[i] == TAPE_ROUNDED ||
            (tape->kinds[i] == TAPE_DOUBLE && tape->words[i] << 1 &&
             !(tape->words[i] & DOUBLE_INFINITY)))
            return true;
    for (size_t start = 0, end; start + 16 <= length; start = end) {
        for (end = start + 16; end > start && (is_digit(text[end - 1]) || text[end - 1] == '.');)
            end--;
        if (end == start)
            return true;
    }
    return false;
}

/* `*has_tape` is set if the document is left with the tape that the input asks for. */
static NOINLINE libjson_status conform(libjson_doc *doc, const lj_input *input, lj_place start,
                                       const libjson_schema *schema, bool *has_tape) {
    lj_input own = *input;
    for (own.flags &= ~SKIM;; own.flags |= LIBJSON_KEEP_NUMBERS) {
        bool is_in_doubt = false;
        if (!run_kernel(doc, &own, true) && run_reference(doc, &own, start, true, false))
            return doc->error.shown.code;
        const libjson_status status =
            ((const lj_judge *)(const void *)schema)->judge(doc, schema, own.length, &is_in_doubt);
        *has_tape = own.flags == input->flags;
        if (!is_in_doubt || own.flags & LIBJSON_KEEP_NUMBERS ||
            !lj_may_have_long_number(&doc->tape, own.text, own.length))
            return !status || is_the_systems(status) ? status : locate_faults(doc, &own, start);
        lj_error_clear(&doc->error);
    }
}

static void shift_places(libjson_doc *doc, size_t offset) {
    for (lj_error *e = &doc->error; e; e = error_after(e))
        e->shown.offset += offset;
}

/* Gives an error that has a path its place: that of the value there, or of the last one on the
 * way. */
static COLD libjson_status locate_path(libjson_doc *doc, const lj_input *input, lj_place start,
                                       bool from_root) {
    lj_doc_reset(doc);
    libjson_status status = run_reference(doc, input, start, true, true);
    if (status)
        return status;
    locate_entry(doc, input, start, from_root ? lj_entry_toward(doc, doc->error.shown.path) : 0);
    return doc->error.shown.code;
}

static bool run_kernel_for_reviver(libjson_doc *doc, lj_input input) {
    input.flags |= SKIM;
    return run_kernel(doc, &input, true) && lj_find_sources(doc, input.text, input.length);
}

static libjson_status parse_utf8(libjson_doc *doc, const uint8_t *text, size_t length,
                                 lj_place start, const libjson_parse_options *options,
                                 lj_goal goal) {
    const bool check_keys = options->flags & LIBJSON_REJECT_REPEATED_KEYS, build = goal.build;
    const bool revive = build && options->reviver,
               thaw = revive || options->flags & LIBJSON_ECMASCRIPT;
    const bool skim = goal.program && goal.program->needs_digits && !options->picker && !thaw &&
                      !(options->flags & LIBJSON_KEEP_NUMBERS); /* left for it to convert */
    const lj_input input = {text, length, options->max_depth, options->flags | (skim ? SKIM : 0),
                            NULL};

    libjson_status status =
        options->flags & LIBJSON_REJECT_ROUNDING ? reject_rounding(doc, &input, start) : LIBJSON_OK;
    bool has_tape = false;
    if (!status && options->schema)
        status = conform(doc, &input, start, options->schema, &has_tape);
    if (!status && !(revive ? run_kernel_for_reviver(doc, input)
                            : has_tape || run_kernel(doc, &input, build || check_keys)))
        status = run_reference(doc, &input, start, build || check_keys, revive);
    size_t entry;
    if (!status && check_keys && lj_refuse_repeated_key(doc, &entry))
        status = blame(doc, &input, start, entry);
    if (status || !build)
        return status;

    libjson_value root = thaw ? lj_revive(doc, text, options) : tape_value(&doc->tape, 0);
    if (options->picker && !is_failure(root))
        root = lj_pick(doc, options->picker, root);
    if (is_failure(root))
        return lj_fail_with(&doc->error, root);
    lj_error_clear(&doc->error); /* which a reviver may have set */
    if (!goal.program) {
        doc->root = root;
        return LIBJSON_OK;
    }
    const lj_part part = goal.program->root;
    doc->call = &(lj_call){.flags = options->flags & LIBJSON_REJECT_ROUNDING};
    status = goal.program->bind(doc, part.shape, root, (uint8_t *)goal.result + part.offset, skim);
    doc->call = NULL;
    return !status || is_the_systems(status) ? status
                                             : locate_path(doc, &input, start, !options->picker);
}

static libjson_status parse_maybe_cut(libjson_doc *doc, const uint8_t *text, size_t length,
                                      lj_place start, const libjson_parse_options *options,
                                      lj_goal goal) {
    lj_input input = input_for(text, length, options);
    bool is_cut = false;
    if (unlikely(options->flags & LIBJSON_ALLOW_TRUNCATED) && !run_kernel(doc, &input, false) &&
        !lj_mend_cut_text(doc, &input, &is_cut))
        return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
    const libjson_status status = parse_utf8(doc, input.text, input.length, start, options, goal);
    doc->is_cut = !status && is_cut;
    return status;
}

/* How many bytes to skip at the start of the passage's text in UTF-8. */
static size_t size_of_bom(const lj_passage *passage, const uint8_t *text, size_t length) {
    return !passage->is_inner && starts_with_bom(text, length) ? 3 : 0;
}

static libjson_status parse_after_bom(libjson_doc *doc, const lj_passage *passage,
                                      const uint8_t *text, size_t length,
                                      const libjson_parse_options *options, lj_goal goal) {
    size_t bom = size_of_bom(passage, text, length);
    libjson_status status =
        parse_maybe_cut(doc, text + bom, length - bom, passage->place, options, goal);
    if (status && doc->error.shown.line)
        shift_places(doc, bom);
    return status;
}

static libjson_status parse_transcoded(libjson_doc *doc, const lj_passage *passage,
                                       lj_encoding encoding, const libjson_parse_options *options,
                                       lj_goal goal) {
    lj_buffer *utf8 = &doc->scratch[SCRATCH_UTF8];
    const bool may_be_cut = options->flags & LIBJSON_ALLOW_TRUNCATED;
    const size_t size =
        may_be_cut ? lj_length_of_whole_characters(passage->text, passage->length, encoding)
                   : passage->length;
    const size_t length = lj_transcode(NULL, passage->text, size, encoding);
    if (length > LONGEST_TEXT)
        return lj_fail_too_large(&doc->error, LONGEST_TEXT);
    if (!lj_buffer_reserve(&doc->allocator, utf8, size_of_many(length, may_be_cut ? 2 : 1) + 1))
        return lj_fail_plainly(&doc->error, LIBJSON_ERROR_MEMORY);
    const uint8_t *text = utf8->data;
    lj_transcode(utf8->data, passage->text, size, encoding);

    libjson_status status = parse_after_bom(doc, passage, text, length, options, goal);
    doc->is_cut |= !status && size < passage->length;
    libjson_error *error = &doc->error.shown;
    if (status && error->line) {
        size_t offset = error->offset;
        if (offset < length && text[offset] == INVALID_UNIT) {
            status = lj_fail_at_unit(&doc->error, encoding);
            size_t bom = size_of_bom(passage, text, length);
            lj_error_locate(&doc->error, passage->place, text + bom,
                            (options->flags & TERSE ? offset + 1 : length) - bom, offset - bom);
        }
        error->offset = offset;
        for (lj_error *e = &doc->error; e; e = error_after(e))
            e->shown.offset =
                min_size(lj_original_length(text, e->shown.offset, encoding), passage->length);
    }
    return status;
}

/* A text in UTF-16 or UTF-32 always fails as UTF-8, with a message that would not help. */
static libjson_status name_the_encoding(libjson_doc *doc, const lj_passage *passage) {
    lj_encoding encoding = lj_detect_encoding(passage->text, passage->length, WHOLE_DOCUMENT);
    bool only_a_nul_too_many = passage->length == 2 && passage->text[1] == '\0';
    if (encoding.unit > 1 && !only_a_nul_too_many) {
        lj_fail(&doc->error, LIBJSON_ERROR_ENCODING, "this is %s, not UTF-8",
                lj_encoding_name(encoding));
        lj_hint(&doc->error, "read it with LIBJSON_DETECT_ENCODING");
        lj_error_locate(&doc->error, passage->place, passage->text, passage->length, 0);
    }
    return doc->error.shown.code;
}

libjson_status lj_parse(libjson_doc *doc, const lj_passage *passage,
                        const libjson_parse_options *settled, lj_goal goal) {
    if (unlikely(passage->length > settled->max_size))
        return lj_fail_too_large(&doc->error, settled->max_size);
    lj_encoding encoding = passage->encoding;
    if (!encoding.unit && settled->flags & LIBJSON_DETECT_ENCODING)
        encoding = lj_detect_encoding(passage->text, passage->length, WHOLE_DOCUMENT);

    libjson_status status;
    if (unlikely(encoding.unit > 1))
        status = parse_transcoded(doc, passage, encoding, settled, goal);
    else if (unlikely(settled->flags & LIBJSON_ECMASCRIPT))
        status =
            parse_maybe_cut(doc, passage->text, passage->length, passage->place, settled, goal);
    else
        status = parse_after_bom(doc, passage, passage->text, passage->length, settled, goal);

    if (unlikely(status) && doc->error.shown.line) {
        if (!encoding.unit)
            status = name_the_encoding(doc, passage);
        shift_places(doc, (size_t)passage->offset);
    }
    return status;
}

INLINE libjson_status begin_text(libjson_doc *doc, const char *text, size_t length) {
    libjson_status status = lj_begin_parse(doc);
    if (unlikely(status))
        return status;
    if (unlikely((!text && length) || lj_buffer_holds(&doc->tape.block, text) ||
                 lj_arena_holds(&doc->arena, text)))
        return lj_fail(&doc->error, LIBJSON_ERROR_MISUSE,
                       text ? "the text is a string of the document that it would be parsed into"
                            : "the text is NULL");
    return LIBJSON_OK;
}

libjson_status lj_check_call(libjson_doc *doc, const char *text, size_t length,
                             const libjson_parse_options *options) {
    libjson_parse_options settled;
    const libjson_status status = begin_text(doc, text, length);
    return status ? status : settle_options(&settled, options, &doc->error);
}

static libjson_status parse_anew(libjson_doc *doc, const lj_passage *passage,
                                 const libjson_parse_options *settled, lj_goal goal) {
    lj_doc_reset(doc);
    const libjson_status status = lj_parse(doc, passage, settled, goal);
    if (status && goal.program)
        memset(goal.result, 0, goal.program->size);
    return status;
}

static NOINLINE libjson_status take_long_way(libjson_doc *doc, const char *text, size_t length,
                                             const libjson_parse_options *settled,
                                             const lj_goal *goal) {
    const lj_passage passage = lj_whole_passage(text, length);
    const bool has_filled = readers_may_convert(settled) && (goal->program || settled->picker);
    const libjson_status status = parse_anew(doc, &passage, settled, *goal);
    return status == LIBJSON_ERROR_MEMORY && has_filled && lj_doc_shed(doc)
               ? parse_anew(doc, &passage, settled, *goal)
               : status;
}

INLINE libjson_status parse_settled(libjson_doc *doc, const char *text, size_t length,
                                    const libjson_parse_options *settled, lj_goal goal) {
    doc->tape.max_depth = settled->max_depth;
    if (likely(text &&
               read_quickly(doc, &doc->policy, (const uint8_t *)text, length, settled, goal)))
        return LIBJSON_OK;
    return take_long_way(doc, text, length, settled,
                         &(lj_goal){goal.build, goal.program, goal.result});
}

/* With no options, most of the tests are made at compile time. */
INLINE libjson_status parse_text(libjson_doc *doc, const char *text, size_t length,
                                 const libjson_parse_options *options, lj_goal goal) {
    libjson_status status = begin_text(doc, text, length);
    if (unlikely(status))
        return status;
    if (!options)
        return parse_settled(doc, text, length, &defaults, goal);
    libjson_parse_options settled;
    status = settle_options(&settled, options, &doc->error);
    return status ? status : parse_settled(doc, text, length, &settled, goal);
}

libjson_status libjson_parse(libjson_doc *doc, const char *text, size_t length,
                             const libjson_parse_options *options) {
    return parse_text(doc, text, length, options, TO_BUILD);
}

libjson_status libjson_validate(libjson_doc *doc, const char *text, size_t length,
                                const libjson_parse_options *options) {
    return parse_text(doc, text, length, options, TO_VALIDATE);
}

libjson_status lj_parse_own_text(libjson_doc *doc, const char *text, size_t length, uint32_t flags,
                                 bool spares_stack) {
    const lj_kernel *kernel = lj_active_kernel();
    const lj_input input = {(const uint8_t *)text, length, UINT32_MAX, flags, NULL};
    if (!spares_stack || length > LONGEST_TEXT)
        return libjson_parse(doc, text, length,
                             &(libjson_parse_options){flags, .max_depth = UINT32_MAX});
    lj_doc_reset(doc);
    const libjson_status status = kernel->parse && kernel->direct_to_tape(&doc->tape, &input)
                                      ? LIBJSON_OK
                                      : run_reference(doc, &input, FIRST_PLACE, true, false);
    doc->root = status ? UNDEFINED : tape_value(&doc->tape, 0);
    return status;
}

libjson_status lj_parse_into(libjson_doc *doc, const char *text, size_t length,
                             const lj_program *program, void *result,
                             const libjson_parse_options *options) {
    memset(result, 0, program->size);
    return parse_text(doc, text, length, options, (lj_goal){true, program, result});
}
