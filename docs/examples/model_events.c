/* A relay for the events of Anthropic's Messages API, one on each line. It shows the text of the
 * answer, and loses nothing of any event, also of a kind that is newer than this program. */
#include <libjson/struct.h>
#include <stdio.h>

typedef struct piece {
    libjson_text text;
    libjson_value rest;
} piece;

typedef struct delta {
    enum { TEXT, ARGUMENTS, OTHER_DELTA } kind;
    union {
        piece piece;
        libjson_value other;
    } as;
} delta;

typedef struct block_delta {
    uint32_t index;
    delta delta;
    libjson_value rest;
} block_delta;

typedef struct ending {
    const char *stop_reason, *stop_sequence;
    bool has_no_reason, has_no_sequence;
    libjson_value rest;
} ending;

typedef struct message_delta {
    ending delta;
    libjson_value rest;
} message_delta;

typedef struct event {
    enum { BLOCK_DELTA, MESSAGE_DELTA, OTHER_EVENT } kind;
    union {
        block_delta block;
        message_delta message;
        libjson_value other;
    } as;
} event;

static const libjson_field text_fields[] = {LIBJSON_FIELD(piece, text), LIBJSON_REST(piece, rest)};
static const libjson_struct text_struct = LIBJSON_STRUCT(piece, text_fields);

static const libjson_field arguments_fields[] = {
    LIBJSON_FIELD(piece, text, .key = "partial_json"),
    LIBJSON_REST(piece, rest),
};
static const libjson_struct arguments_struct = LIBJSON_STRUCT(piece, arguments_fields);

static const libjson_field delta_cases[] = {
    LIBJSON_CASE(delta, as.piece, TEXT, .key = "text_delta", .of = &text_struct),
    LIBJSON_CASE(delta, as.piece, ARGUMENTS, .key = "input_json_delta", .of = &arguments_struct),
    LIBJSON_CASE(delta, as.other, OTHER_DELTA), /* any other tag; the object is kept whole */
};
static const libjson_struct delta_struct = LIBJSON_UNION(delta, kind, delta_cases, .tag = "type");

static const libjson_field block_delta_fields[] = {
    LIBJSON_FIELD(block_delta, index),
    LIBJSON_FIELD(block_delta, delta, .of = &delta_struct),
    LIBJSON_REST(block_delta, rest),
};
static const libjson_struct block_delta_struct = LIBJSON_STRUCT(block_delta, block_delta_fields);

static const libjson_field ending_fields[] = {
    LIBJSON_FIELD(ending, stop_reason, .optional = true,
                  .null = LIBJSON_PRESENT(ending, has_no_reason)),
    LIBJSON_FIELD(ending, stop_sequence, .optional = true,
                  .null = LIBJSON_PRESENT(ending, has_no_sequence)),
    LIBJSON_REST(ending, rest),
};
static const libjson_struct ending_struct = LIBJSON_STRUCT(ending, ending_fields);

static const libjson_field message_delta_fields[] = {
    LIBJSON_FIELD(message_delta, delta, .of = &ending_struct),
    LIBJSON_REST(message_delta, rest),
};
static const libjson_struct message_delta_struct =
    LIBJSON_STRUCT(message_delta, message_delta_fields);

static const libjson_field event_cases[] = {
    LIBJSON_CASE(event, as.block, BLOCK_DELTA, .key = "content_block_delta",
                 .of = &block_delta_struct),
    LIBJSON_CASE(event, as.message, MESSAGE_DELTA, .key = "message_delta",
                 .of = &message_delta_struct),
    LIBJSON_CASE(event, as.other, OTHER_EVENT),
};
static const libjson_struct event_struct = LIBJSON_UNION(event, kind, event_cases, .tag = "type");

static bool relay(libjson_writer *writer, const libjson_binding *events, const event *e) {
    if (e->kind == BLOCK_DELTA && e->as.block.delta.kind == TEXT)
        (void)fputs(e->as.block.delta.as.piece.text.data, stderr);
    return libjson_stringify_struct(writer, events, e, NULL) == LIBJSON_OK &&
           puts(libjson_writer_text(writer, NULL)) >= 0;
}

int main(void) {
    libjson_binding *events = libjson_binding_new(NULL, &event_struct, NULL);
    libjson_stream *stream = libjson_stream_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);

    const libjson_stream_options options = {.binding = libjson_required_binding(events)};
    libjson_status status = libjson_stream_open_fd(stream, 0, &options);
    for (const libjson_record *record;
         !status && !(status = libjson_stream_next(stream, &record));) {
        if (record->error)
            printf("%s: %s\n", record->error->path, record->error->message);
        else if (!relay(writer, events, record->object))
            status = LIBJSON_ERROR_IO;
    }

    libjson_writer_free(writer);
    libjson_stream_free(stream);
    libjson_binding_free(events);
    return status != LIBJSON_END;
}
