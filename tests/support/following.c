#include "following.h"
#include "agreement.h"

#include "bind/binding.h"
#include "stream/rows.h"

#include <stdlib.h>

void begin_sequence(sequence *s, uint64_t seed) {
    static const char *const pointers[] = {
        "/a",   "/b",   "/0",   "/1",      "/id",       "/é",          "/",    "/a/a",
        "/b/0", "/0/0", "/0/b", "/id/1/a", "/unknown1", "/unknown0/0", "/q\"", "/a/20"};
    rng r = {seed};
    *s = (sequence){.unfollowed = libjson_doc_new(NULL),
                    libjson_doc_new(NULL),
                    libjson_doc_new(NULL),
                    .hurries = seed & 2};
    for (size_t i = 0; i < COUNT_OF(s->followed); i++)
        s->followed[i] = i && seed % 2 ? s->followed[0] : libjson_doc_new(NULL);
    make_schema(&s->schema, seed);
    for (size_t i = 0; i < COUNT_OF(s->pointers); i++)
        s->pointers[i] = pointers[below(&r, COUNT_OF(pointers))];
    s->binding = libjson_binding_new(NULL, s->schema.structs, NULL);
    s->picker = libjson_picker_new(NULL, s->pointers, COUNT_OF(s->pointers), NULL);
    if (!s->binding || !s->picker)
        abort();
}

void pick_instead(sequence *s, const char *first, const char *second, const char *third) {
    libjson_picker_free(s->picker);
    memcpy(s->pointers, (const char *[]){first, second, third}, sizeof s->pointers);
    s->picker = libjson_picker_new(NULL, s->pointers, 3, NULL);
}

void end_sequence(sequence *s) {
    libjson_binding_free(s->binding);
    libjson_picker_free(s->picker);
    libjson_doc *docs[] = {s->unfollowed,  s->plain,       s->kept,
                           s->followed[0], s->followed[1], s->followed[2]};
    for (size_t i = 0; i < COUNT_OF(docs) - (s->followed[0] == s->followed[1] ? 2 : 0); i++)
        libjson_doc_free(docs[i]);
}

static libjson_doc *awake(const sequence *s, libjson_doc *doc) {
    const lj_follower *f = doc->follower.state;
    for (lj_step *step = f && s->hurries ? f->cache.newest : NULL; step;
         step = step->details->older)
        step->steadiness = RIPE_STEADINESS - 1;
    doc->follower.credit = MOST_CREDIT;
    return doc;
}

static libjson_doc *asleep(libjson_doc *doc) {
    doc->follower.credit = INT64_MIN / 2;
    return doc;
}

/* Parses it both ways. */
static libjson_status parse_twin(sequence *s, const char *json, size_t length,
                                 libjson_parse_options options, twin *v) {
    const libjson_status status = libjson_parse(asleep(s->plain), json, length, &options);
    options.flags |= LIBJSON_KEEP_NUMBERS;
    libjson_parse(s->kept, json, length, &options);
    *v = (twin){libjson_root(s->plain), libjson_root(s->kept)};
    return status;
}

static bool has_picked(const sequence *s, libjson_value root, libjson_value picked) {
    bool same = libjson_size(picked) == COUNT_OF(s->pointers);
    for (size_t i = 0; same && i < COUNT_OF(s->pointers); i++)
        same = value_holds(libjson_get_pointer(root, s->pointers[i]),
                           &(libjson_value[]){libjson_get_at(picked, i)}[0]);
    return same;
}

static bool is_all_zeros(const uint8_t *object, size_t size) {
    return !*object && !memcmp(object, object + 1, size - 1);
}

/* The kernel writes a struct unless there is an indent, and the two must say the same. */
static bool is_written_alike(sequence *s, const void *object) {
    libjson_writer *compact = libjson_writer_new(NULL), *indented = libjson_writer_new(NULL);
    const libjson_status status = libjson_stringify_struct(compact, s->binding, object, NULL);
    bool alike = status == libjson_stringify_struct(indented, s->binding, object,
                                                    &(libjson_write_options){.indent = 1});
    if (alike && !status) {
        size_t size = 0;
        const char *json = libjson_writer_text(indented, &size);
        alike =
            !libjson_parse(s->kept, json, size, &(libjson_parse_options){LIBJSON_KEEP_NUMBERS}) &&
            !libjson_stringify(indented, libjson_root(s->kept), NULL) &&
            !strcmp(libjson_writer_text(compact, NULL), libjson_writer_text(indented, NULL));
    }
    libjson_writer_free(compact);
    libjson_writer_free(indented);
    return alike && status <= LIBJSON_NO_TEXT;
}

static const char *struct_differs(sequence *s, const char *json, size_t length,
                                  const libjson_parse_options *options, libjson_status syntax,
                                  twin v, void *object) {
    const libjson_struct *type = s->schema.structs;
    const libjson_status expected = syntax                        ? syntax
                                    : struct_holds(type, v, NULL) ? LIBJSON_OK
                                                                  : LIBJSON_ERROR_SHAPE;
    if (libjson_parse_struct(asleep(s->unfollowed), json, length, s->binding, object, options) !=
        expected)
        return "the reference's verdict";
    if (expected ? !is_all_zeros(object, type->size) : !struct_holds(type, v, object))
        return "the reference's struct";

    libjson_parse_options settled;
    const lj_passage passage = lj_whole_passage(json, length);
    lj_begin_text(awake(s, s->followed[FOR_STRUCTS]), json, length, &settled, options);
    const bool said_yes = lj_follow_text(s->followed[FOR_STRUCTS], &passage, &settled,
                                         &s->binding->program, memset(object, 0, type->size));
    s->fitting += !expected;
    s->fitting_and_followed += said_yes;
    if (said_yes ? expected || !struct_holds(type, v, object) : !is_all_zeros(object, type->size))
        return expected ? "the follower's verdict" : "the follower's struct";
    return said_yes && !is_written_alike(s, object) ? "the text of the struct" : NULL;
}

static const char *tape_differs(sequence *s, const char *json, size_t length,
                                const libjson_parse_options *options, libjson_status syntax) {
    libjson_parse_options settled;
    const lj_passage passage = lj_whole_passage(json, length);
    lj_begin_text(awake(s, s->followed[FOR_TAPES]), json, length, &settled, options);
    if (!lj_follow_text(s->followed[FOR_TAPES], &passage, &settled, &lj_tape_program, NULL))
        return NULL;
    s->taped++;
    return syntax ? "the follower's verdict, for a tape"
           : same_tape(&s->followed[FOR_TAPES]->tape, &s->plain->tape) ? NULL
                                                                       : "the follower's tape";
}

const char *text_differs(sequence *s, const char *json, size_t length,
                         libjson_parse_options options) {
    twin v;
    const libjson_status syntax = parse_twin(s, json, length, options, &v);
    void *object = malloc(s->schema.structs->size);
    const char *difference = struct_differs(s, json, length, &options, syntax, v, object);
    free(object);
    if (difference)
        return difference;

    if ((difference = tape_differs(s, json, length, &options, syntax)))
        return difference;

    options.picker = s->picker;
    s->followed[FOR_PICKING]->tape.count = SIZE_MAX;
    if (libjson_parse(awake(s, s->followed[FOR_PICKING]), json, length, &options) != syntax)
        return "the verdict with a picker";
    s->valid += !syntax;
    s->valid_and_picked += !syntax && s->followed[FOR_PICKING]->tape.count == SIZE_MAX;
    return syntax || has_picked(s, v.value, libjson_root(s->followed[FOR_PICKING]))
               ? NULL
               : "what is picked";
}

/* ---- Streams ---- */

typedef struct feeder {
    libjson_stream *stream;
    const text *input;
    size_t fed, longest;
    char *chunk;
} feeder;

static libjson_status next_record(feeder *f, rng *r, const libjson_record **record) {
    libjson_status status;
    while ((status = libjson_stream_next(f->stream, record)) == LIBJSON_NEED_INPUT) {
        const size_t size = min_size(1 + below(r, f->longest), f->input->size - f->fed);
        free(f->chunk);
        f->chunk = size ? memcpy(malloc(size), f->input->data + f->fed, size) : NULL;
        f->fed += size;
        size ? libjson_stream_feed(f->stream, f->chunk, size) : libjson_stream_feed_end(f->stream);
    }
    return status;
}

static const char *record_differs(sequence *s, const libjson_record *plain,
                                  const libjson_record *ours,
                                  const libjson_stream_options *options) {
    const bool may_be_early =
        plain->error && ours->size < plain->size &&
        (options->framing == LIBJSON_FRAMING_VALUES || options->framing == LIBJSON_FRAMING_ARRAY);
    if (ours->offset != plain->offset || ours->line != plain->line ||
        (!may_be_early && (ours->size != plain->size || ours->raw_length != plain->raw_length)) ||
        (plain->raw_length && ours->raw_length > plain->raw_length) ||
        (plain->raw_length && memcmp(ours->raw, plain->raw, ours->raw_length) != 0))
        return "the place of a record";
    if (plain->error)
        return !ours->error || ours->object || ours->error->code != plain->error->code ||
                       ours->error->offset != plain->error->offset ||
                       ours->error->line != plain->error->line ||
                       ours->error->column != plain->error->column
                   ? "the error of a record"
                   : NULL;
    if (!options->binding && !options->parse.picker)
        return ours->error || !value_holds(plain->value, &ours->value) ? "the value of a record"
                                                                       : NULL;
    if (!options->binding)
        return ours->error || !has_picked(s, plain->value, ours->value)
                   ? "what is picked from a record"
                   : NULL;
    twin v;
    libjson_parse_options whole = {options->parse.flags};
    if (parse_twin(s, plain->raw, plain->raw_length, whole, &v))
        return "the text of a record";
    if (!struct_holds(s->schema.structs, v, NULL))
        return ours->object || !ours->error || ours->error->code != LIBJSON_ERROR_SHAPE
                   ? "a record that does not fit"
                   : NULL;
    return !ours->object || !struct_holds(s->schema.structs, v, ours->object)
               ? "the struct of a record"
               : NULL;
}

const char *stream_differs(sequence *s, const text *input, libjson_stream_options options, rng *r) {
    libjson_stream *streams[] = {libjson_stream_new(NULL), libjson_stream_new(NULL)};
    const char *difference = NULL;
    for (int way = 0; way < 3 && !difference; way++) {
        libjson_stream_options aimed = options;
        aimed.binding = way == 0 ? s->binding : NULL;
        aimed.parse.picker = way == 1 ? s->picker : NULL;
        feeder f = {streams[1], input, .longest = (size_t)1 << (4 + below(r, 16))};
        libjson_stream_open_buffer(streams[0], input->data, input->size, &options);
        libjson_stream_open(streams[1], &aimed);
        for (libjson_status status = LIBJSON_OK; !status && !difference;) {
            const libjson_record *plain = NULL, *ours = NULL;
            status = libjson_stream_next(streams[0], &plain);
            if (next_record(&f, r, &ours) != status)
                difference = "the end of a stream";
            else if (!status && !(difference = record_differs(s, plain, ours, &aimed)) &&
                     below(r, 8))
                awake(s, ours->doc);
            if (ours && way < 2)
                s->rows[way] += has_row((const lj_recorder *)(const void *)ours);
            if (plain)
                asleep(plain->doc);
        }
        free(f.chunk);
    }
    libjson_stream_free(streams[0]);
    libjson_stream_free(streams[1]);
    return difference;
}
