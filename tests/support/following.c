#include "following.h"
#include "agreement.h"

#include "bind/binding.h"

#include <stdlib.h>

void begin_sequence(sequence *s, uint64_t seed) {
    static const char *const pointers[] = {
        "/a",   "/b",   "/0",   "/1",      "/id",       "/é",          "/",    "/a/a",
        "/b/0", "/0/0", "/0/b", "/id/1/a", "/unknown1", "/unknown0/0", "/q\"", "/a/20"};
    rng r = {seed};
    *s = (sequence){.unfollowed = libjson_doc_new(NULL),
                    libjson_doc_new(NULL),
                    libjson_doc_new(NULL),
                    libjson_doc_new(NULL)};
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
    libjson_doc *docs[] = {s->unfollowed,  s->long_way,    s->plain,      s->kept,
                           s->followed[0], s->followed[1], s->followed[2]};
    for (size_t i = 0; i < COUNT_OF(docs) - (s->followed[0] == s->followed[1] ? 2 : 0); i++)
        libjson_doc_free(docs[i]);
}

libjson_doc *awake(libjson_doc *doc) {
    doc->policy = (lj_policy){.credit = MOST_CREDIT, .is_following = true};
    return doc;
}

libjson_doc *asleep(libjson_doc *doc) {
    doc->policy = (lj_policy){.rested = INT64_MIN / 2};
    return doc;
}

/* Resets the document, as a public call would. */
static libjson_parse_options begin(libjson_doc *doc, const libjson_parse_options *options) {
    libjson_parse_options settled;
    if (lj_begin_parse(doc) || lj_settle_options(&settled, options, &doc->error))
        abort();
    return settled;
}

static bool is_same_error(const libjson_doc *a, const libjson_doc *b) {
    const libjson_error *x = libjson_doc_error(a), *y = libjson_doc_error(b);
    return x->code == y->code && x->offset == y->offset && x->line == y->line &&
           x->column == y->column && !strcmp(x->message, y->message) && !strcmp(x->path, y->path);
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

static bool can_follow(const libjson_parse_options *settled, size_t length) {
    return lj_active_kernel()->follow_to_shapes && readers_may_convert(settled) &&
           length <= settled->max_size;
}

static const char *struct_differs(sequence *s, const char *json, size_t length,
                                  const libjson_parse_options *options, libjson_status syntax,
                                  twin v, void *object) {
    const libjson_struct *type = s->schema.structs;
    const libjson_status expected = syntax                        ? syntax
                                    : struct_holds(type, v, NULL) ? LIBJSON_OK
                                                                  : LIBJSON_ERROR_SHAPE;
    const lj_program *program = &s->binding->program;
    const lj_passage passage = lj_whole_passage(json, length);
    libjson_doc *followed = s->followed[FOR_STRUCTS];
    const libjson_parse_options settled = begin(s->long_way, options);
    if (lj_parse(s->long_way, &passage, &settled,
                 (lj_goal){true, program, memset(object, 0, type->size)}) != expected)
        return "the reference's verdict";
    if (!expected && !struct_holds(type, v, object))
        return "the reference's struct";
    s->fitting += !expected;

    libjson_parse_struct(asleep(s->unfollowed), json, length, s->binding, object, options);
    if (!is_same_error(s->unfollowed, s->long_way))
        return "the error, after the direct reader";
    if (expected ? !is_all_zeros(object, type->size) : !struct_holds(type, v, object))
        return "the direct reader's struct";
    begin(s->unfollowed, options);
    s->fitting_and_direct += read_quickly(s->unfollowed, NULL, passage.text, length, &settled,
                                          (lj_goal){true, program, memset(object, 0, type->size)});

    begin(awake(followed), options);
    memset(object, 0, type->size);
    const bool said_yes = can_follow(&settled, length) &&
                          lj_follow_text(followed, passage.text, length, &settled, program, object);
    s->fitting_and_followed += said_yes;
    if (said_yes ? expected || !struct_holds(type, v, object) : !is_all_zeros(object, type->size))
        return expected ? "the follower's verdict" : "the follower's struct";
    return said_yes && !is_written_alike(s, object) ? "the text of the struct" : NULL;
}

static const char *tape_differs(sequence *s, const char *json, size_t length,
                                const libjson_parse_options *options, libjson_status syntax) {
    libjson_doc *followed = awake(s->followed[FOR_TAPES]);
    const libjson_parse_options settled = begin(followed, options);
    if (!can_follow(&settled, length) ||
        !lj_follow_text(followed, (const uint8_t *)json, length, &settled, &lj_tape_program, NULL))
        return NULL;
    s->taped++;
    return syntax                                        ? "the follower's verdict, for a tape"
           : same_tape(&followed->tape, &s->plain->tape) ? NULL
                                                         : "the follower's tape";
}

static const char *picked_differs(sequence *s, const char *json, size_t length,
                                  libjson_parse_options options, libjson_value root) {
    options.picker = s->picker;
    libjson_doc *docs[] = {asleep(s->unfollowed), awake(s->followed[FOR_PICKING])};
    for (size_t i = 0; i < COUNT_OF(docs); i++) {
        const libjson_status status = libjson_parse(docs[i], json, length, &options);
        if (!is_same_error(docs[i], s->plain))
            return "the error with a picker";
        if (!status && !has_picked(s, root, libjson_root(docs[i])))
            return i ? "what the follower has picked" : "what the direct reader has picked";
    }
    /* A follower that has said no must be set up again. */
    s->valid_and_picked += !libjson_doc_error(s->plain)->code && docs[1]->follower.ready_for &&
                           docs[1]->follower.state->program == lj_program_of_picker(s->picker);
    return NULL;
}

const char *text_differs(sequence *s, const char *json, size_t length,
                         libjson_parse_options options) {
    twin v;
    const libjson_status syntax = parse_twin(s, json, length, options, &v);
    s->valid += !syntax;
    const char *difference = tape_differs(s, json, length, &options, syntax);
    difference = difference ? difference : picked_differs(s, json, length, options, v.value);
    void *object = malloc(s->schema.structs->size);
    difference =
        difference ? difference : struct_differs(s, json, length, &options, syntax, v, object);
    free(object);
    return difference;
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
    for (int round = 0; round < 6 && !difference; round++) {
        const int way = round % 3;
        const bool wakes = round < 3;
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
                (wakes ? awake : asleep)(ours->doc);
            if (plain)
                asleep(plain->doc);
        }
        free(f.chunk);
    }
    libjson_stream_free(streams[0]);
    libjson_stream_free(streams[1]);
    return difference;
}
