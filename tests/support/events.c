#include "events.h"

#include <libjson/struct.h>
#include <string.h>

typedef struct anything {
    libjson_value value;
} anything;

static const libjson_field anything_fields[] = {LIBJSON_FIELD(anything, value)};
static const libjson_struct anything_struct =
    LIBJSON_STRUCT(anything, anything_fields, .bare = true);

typedef struct trial {
    libjson_stream *stream;
    libjson_binding *binding;
    libjson_writer *writers[2];
    const text *input;
    size_t at, longest, odds; /* one value in `odds` is skipped or taken */
    rng *r;
    text path, parts;
    const libjson_event *event;
} trial;

static libjson_status next_event(trial *t) {
    libjson_status status;
    while ((status = libjson_stream_next_event(t->stream, &t->event)) == LIBJSON_NEED_INPUT) {
        const size_t wanted = 1 + below(t->r, t->longest), left = t->input->size - t->at,
                     size = wanted < left ? wanted : left;
        size ? libjson_stream_feed(t->stream, t->input->data + t->at, size)
             : libjson_stream_feed_end(t->stream);
        t->at += size;
    }
    return status;
}

static bool comes(trial *t, libjson_event_kind kind, size_t depth) {
    return !next_event(t) && t->event->kind == kind && t->event->depth == depth &&
           !strcmp(libjson_stream_path(t->stream), t->path.data);
}

static bool are_alike(const trial *t, libjson_value a, libjson_value b) {
    libjson_stringify(t->writers[0], a, NULL);
    libjson_stringify(t->writers[1], b, NULL);
    return !strcmp(libjson_writer_text(t->writers[0], NULL),
                   libjson_writer_text(t->writers[1], NULL));
}

/* Sets `*is_right`, unless it leaves the value to its events. */
static bool makes_a_wish(trial *t, libjson_value value, size_t depth, bool *is_right) {
    const size_t choice = below(t->r, 8 * t->odds);
    if (choice < 3)
        *is_right = !libjson_stream_skip(t->stream);
    else if (choice < 7)
        *is_right = !libjson_stream_take(t->stream) && comes(t, LIBJSON_EVENT_VALUE, depth) &&
                    are_alike(t, t->event->value, value);
    else if (choice == 7 && t->odds % 2)
        *is_right = !libjson_stream_take_struct(t->stream, t->binding) &&
                    comes(t, LIBJSON_EVENT_VALUE, depth) &&
                    are_alike(t, ((const anything *)t->event->object)->value, value);
    return choice < 7 + t->odds % 2;
}

static void add_step(text *path, libjson_value key, size_t index) {
    const char *name = "";
    size_t length = 0;
    if (libjson_as_string(key, &name, &length))
        add(path, "/");
    else
        add_format(path, "/%zu", index);
    for (size_t i = 0; i < length; i++)
        add(path, name[i] == '~'   ? "~0"
                  : name[i] == '/' ? "~1"
                  : name[i]        ? (char[]){name[i], 0}
                                   : "\xEF\xBF\xBD");
}

static bool string_comes(trial *t, libjson_value value, size_t depth) {
    const char *expected = "", *part = "";
    size_t length = 0, size = 0;
    libjson_as_string(value, &expected, &length);
    clear(&t->parts);
    do {
        if (next_event(t) || t->event->depth != depth ||
            !libjson_as_string(t->event->value, &part, &size) ||
            strcmp(libjson_stream_path(t->stream), t->path.data) != 0)
            return false;
        add_bytes(&t->parts, part, size);
    } while (t->event->kind == LIBJSON_EVENT_PART);
    return t->event->kind == LIBJSON_EVENT_VALUE && t->parts.size == length &&
           !memcmp(t->parts.data, expected, length);
}

static bool value_comes(trial *t, libjson_value value, size_t depth) {
    const bool is_object = libjson_kind_of(value) == LIBJSON_OBJECT;
    if (libjson_kind_of(value) == LIBJSON_STRING)
        return string_comes(t, value, depth);
    if (!is_object && libjson_kind_of(value) != LIBJSON_ARRAY)
        return comes(t, LIBJSON_EVENT_VALUE, depth) && are_alike(t, t->event->value, value);
    bool is_right =
        comes(t, is_object ? LIBJSON_EVENT_BEGIN_OBJECT : LIBJSON_EVENT_BEGIN_ARRAY, depth);
    if (!is_right || ((depth || !below(t->r, 4)) && makes_a_wish(t, value, depth, &is_right)))
        return is_right;
    const size_t length = t->path.size;
    size_t index = 0;
    libjson_value key, item;
    for (libjson_iter it = libjson_iterate(value); is_right && libjson_next(&it, &key, &item);
         index++) {
        add_step(&t->path, key, index);
        is_right = !is_object ||
                   (comes(t, LIBJSON_EVENT_KEY, depth + 1) && are_alike(t, t->event->value, key));
        if (is_right && !(is_object && makes_a_wish(t, item, depth + 1, &is_right)))
            is_right = value_comes(t, item, depth + 1);
        t->path.data[t->path.size = length] = '\0';
    }
    return is_right &&
           comes(t, is_object ? LIBJSON_EVENT_END_OBJECT : LIBJSON_EVENT_END_ARRAY, depth);
}

const char *events_differ(const text *input, uint32_t flags, rng *r) {
    libjson_doc *doc = libjson_doc_new(NULL);
    trial t = {libjson_stream_new(NULL),
               libjson_binding_new(NULL, &anything_struct, NULL),
               {libjson_writer_new(NULL), libjson_writer_new(NULL)},
               input,
               .longest = (input->size >> below(r, 10)) + 1 + input->size / 2000,
               .odds = 2 + below(r, 60),
               .r = r};
    const libjson_parse_options parse = {flags | LIBJSON_DETECT_ENCODING,
                                         .max_depth = below(r, 8) ? 200 : 3};
    const bool is_valid = !libjson_parse(doc, input->data, input->size, &parse);
    add(&t.path, "");
    add(&t.parts, "");
    libjson_stream_open(
        t.stream,
        &(libjson_stream_options){parse, .events = LIBJSON_EVENTS_OF_ONE_VALUE |
                                                   (below(r, 2) ? LIBJSON_EVENTS_IN_PARTS : 0)});
    const char *difference = is_valid && !value_comes(&t, libjson_root(doc), 0) ? "an event" : NULL;
    libjson_status status;
    while (!(status = next_event(&t)) && !is_valid)
        if (!below(r, t.odds))
            (below(r, 2) ? libjson_stream_skip : libjson_stream_take)(t.stream);
    difference =
        difference || (is_valid ? status == LIBJSON_END
                                : status >= LIBJSON_ERROR_SYNTAX && status <= LIBJSON_ERROR_DEPTH)
            ? difference
            : "the verdict";
    release(&t.path), release(&t.parts);
    libjson_writer_free(t.writers[0]), libjson_writer_free(t.writers[1]);
    libjson_stream_free(t.stream);
    libjson_binding_free(t.binding);
    libjson_doc_free(doc);
    return difference;
}
