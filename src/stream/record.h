/* The last link: from a passage of the input to the record that the program gets, good or bad. */
#ifndef LJ_RECORD_H
#define LJ_RECORD_H

#include "parse/parse.h"

/* Takes what is emitted for a record, in place of the sink that it is meant for. */
typedef struct lj_outlet {
    bool (*take)(struct lj_outlet *outlet, libjson_sink sink, void *user, const char *data,
                 size_t size);
} lj_outlet;

/* Records that have been read ahead: see shortcut.h. */
typedef struct lj_run_of_records {
    uint64_t offset;   /* of the first, in the input */
    uint64_t next_run; /* the offset before which no other is begun... */
    bool awaits_fault; /* ...unless the line that stopped this one is met first */
    uint8_t spacing;   /* an lj_spacing */
    const uint8_t *lines;
    lj_separated made;

    uint64_t name;     /* which the tape has for as long as it holds them */
    size_t entry, end; /* on the tape: the next one's, and past the last one's */
    const uint16_t *line_end;
    size_t glued_count, glued_end; /* how many such records have been passed, and their size */
} lj_run_of_records;

/* Working memory, beyond that of the document. */
enum lj_spare {
    SPARE_NARROW,   /* the units of a wide encoding, a byte for each */
    SPARE_BRACKETS, /* that are open around the records or the events */
    SPARE_FRAMING,  /* what a framing keeps: the key of a member, or parts of a line... */
    SPARE_STDERR,   /* ...of which the log of a container has a second set */
    SPARE_RUN,      /* records that are read ahead: see shortcut.h */
    SPARE_CHECKPOINT,
    SPARE_COUNT,
};

typedef struct lj_recorder {
    libjson_record record; /* first, so that libjson_emit finds the rest from it */
    lj_outlet *outlet;     /* if NULL, sinks are called at once */
    libjson_parse_options options;
    libjson_sink rejects;
    void *rejects_user;
    libjson_framing framing;
    lj_encoding encoding;  /* of the record */
    libjson_value element; /* that has taken the record's place; or undefined */
    bool keeps_text;       /* see record_keep_as_text */

    /* Nothing goes to the rejects while the offset at `now` is less: see mark.h. */
    uint64_t replays_until;
    const uint64_t *now;
    const uint64_t *passed; /* how much of the input the stream has moved past */

    const lj_program *bound;   /* the binding's, if there is one */
    const lj_program *program; /* that or the picker's, if a reader can fill it; NULL for a tape */
    lj_policy *policy;         /* the document's, if the follower can serve */

    /* These are for shortcut.c. The two offsets are in the input. */
    bool has_shortcut;
    lj_run_of_records run;
    lj_input_span span;
    uint64_t span_end, refused_until;

    lj_buffer spare[SPARE_COUNT];
    libjson_doc doc; /* its error is that of a bad record */
} lj_recorder;

/* What has come of a passage. */
typedef enum lj_verdict {
    NO_RECORD,
    GOOD_RECORD,
    BAD_RECORD,
    FINAL_RECORD, /* a bad one that ends the stream */
    NO_MEMORY,    /* it can be judged again */
    NO_REJECTS,   /* their sink has refused, which ends the stream */
} lj_verdict;

/* For a framing that cannot find the next record after a bad one. */
INLINE lj_verdict final_if_bad(lj_verdict verdict) {
    return verdict == BAD_RECORD ? FINAL_RECORD : verdict;
}

void lj_recorder_init(lj_recorder *recorder, const libjson_allocator *allocator);
void lj_recorder_destroy(lj_recorder *recorder);

/* The options have been settled. */
void lj_recorder_open(lj_recorder *recorder, const libjson_stream_options *options);

/* Passes bytes to the rejects, and returns false if they are refused. */
bool lj_record_reject(lj_recorder *recorder, const uint8_t *bytes, size_t size);
bool lj_record_reject_unit(lj_recorder *recorder, char ascii, lj_encoding encoding);

/* Makes a good record a bad one, with the error that the document has: see retract.c. */
lj_verdict lj_record_retract(lj_recorder *recorder);

/* Makes the text UTF-8, with no byte-order mark. Returns false if memory runs out. */
bool lj_record_convert(lj_recorder *recorder, lj_bytes *text, lj_encoding encoding);

/* Gives a good record this prefix, trimmed. Returns false if memory runs out. */
bool lj_record_set_prefix(lj_recorder *recorder, lj_bytes text, lj_encoding encoding);

/* Resets the document, and returns the zeros that a program is to fill: the record's struct, or
 * else the elements of its value. NULL if memory runs out. It is not for a tape. */
INLINE void *recorder_begin_result(lj_recorder *r) {
    lj_doc_reset(&r->doc);
    if (!r->bound) {
        r->doc.root = nothing_picked(&r->doc, r->program);
        return is_failure(r->doc.root) ? NULL : node_of(r->doc.root)->slots;
    }
    void *object = take_items(&r->doc, r->bound->size, r->bound->size);
    return r->record.object = object ? memset(object, 0, r->bound->size) : NULL;
}

/* Makes the record's value or its struct by the quick readers alone: see read_quickly. */
bool lj_record_read(lj_recorder *recorder, lj_policy *policy, const uint8_t *text, size_t length);

INLINE bool recorder_can_hold(const lj_recorder *recorder, const lj_passage *text) {
    return text->length <= recorder->options.max_size;
}

/* Makes the text a good record, whose value is the document's root. */
INLINE void recorder_describe(lj_recorder *recorder, const lj_passage *text) {
    libjson_record *record = &recorder->record;
    store_value(&record->value, recorder->doc.root);
    record->error = NULL;
    record->raw = (const char *)text->text;
    record->size = record->raw_length = text->length;
    record->offset = text->offset;
    record->line = text->place.line;
}

/* Parses the text. A blank one is no record, and one over the limit is a bad one. */
lj_verdict lj_record_parse(lj_recorder *recorder, const lj_passage *text);

/* Makes the text a bad record, with the error that the document has. */
lj_verdict lj_record_condemn(lj_recorder *recorder, const lj_passage *text);

/* For a bad record. */
INLINE bool record_is_no_json(const lj_recorder *r) {
    return r->doc.error.shown.code >= LIBJSON_ERROR_SYNTAX &&
           r->doc.error.shown.code <= LIBJSON_ERROR_ENCODING;
}

/* With `text_key`, such a record is a good one, which gets its value in reshape.c. */
INLINE lj_verdict record_keep_as_text(lj_recorder *r, lj_verdict verdict) {
    if (verdict != BAD_RECORD || !r->keeps_text || !record_is_no_json(r) || !r->record.raw_length)
        return verdict;
    r->record.error = NULL;
    r->record.is_text = true;
    return GOOD_RECORD;
}

/* Puts the error of a bad record at its start, unless it has a place. */
INLINE void recorder_place_error(lj_recorder *recorder, size_t column) {
    libjson_error *error = &recorder->doc.error.shown;
    if (!error->line) {
        error->offset = (size_t)recorder->record.offset;
        error->line = (size_t)recorder->record.line;
        error->column = column;
    }
}

/* Makes a bad record for a fault that is the framing's, and places it at the start of the text. */
lj_verdict lj_record_refuse(lj_recorder *recorder, const lj_passage *text, libjson_status code,
                            const char *message);

/* The same for a text that stands where no record may. It is let pass if it has only white space,
 * or comments where they are allowed. */
lj_verdict lj_record_refuse_unless_blank(lj_recorder *recorder, const lj_passage *text,
                                         libjson_status code, const char *message);

/* Looks at as much of a text as a record may have. Makes that a bad record if it has a fault that
 * the rest could not mend. */
lj_verdict lj_record_check_beginning(lj_recorder *recorder, lj_passage text);

#endif
