/* The last link: from a passage of the input to the record that the program gets, good or bad. */
#ifndef LJ_RECORD_H
#define LJ_RECORD_H

#include "parse/follow.h"

/* Takes what is emitted for a record, in place of the sink that it is meant for. */
typedef struct lj_outlet {
    bool (*take)(struct lj_outlet *outlet, libjson_sink sink, void *user, const char *data,
                 size_t size);
} lj_outlet;

/* Of text that is parsed together. Its line ends are offsets of 16 bits. */
enum { LARGEST_RUN = 60 << 10 };

/* Values that have been parsed together: see good_values.h. */
typedef struct lj_value_run {
    uint64_t name;         /* which the tape has for as long as it holds them */
    uint64_t offset;       /* of the first, in the input */
    uint64_t single_until; /* the offset up to which no new run is begun */
    size_t entry, end;     /* on the tape: the next one's, and past the last one's */
    const uint16_t *line_end;
    uint64_t uneven; /* see lj_separated */
} lj_value_run;

/* Lines that the follower has read ahead: see rows.h. */
typedef struct lj_rows {
    const uint32_t *next,
        *end;           /* in the table's stops: the LFs before the next row, and after the last */
    size_t stride;      /* how many stops a row has */
    size_t line_end;    /* 1 for an LF, and 2 for CR LF */
    uint8_t *result;    /* the next row's struct, or the values that are picked from it */
    size_t size;        /* of one result */
    libjson_value root; /* the array that shows what is picked; undefined for a struct */
    lj_arena_mark top;  /* past the results. The arena is put back here for each row */
    size_t wait, pause; /* in lines: until the next try, and after the last that failed */
    bool is_planned;    /* the next table comes straight after this one, and keeps its plan */
} lj_rows;

enum { SHORTEST_PAUSE = 8 };

typedef struct lj_recorder {
    libjson_record record; /* first, so that libjson_emit finds the rest from it */
    lj_outlet *outlet;     /* if NULL, sinks are called at once */
    libjson_parse_options options;
    libjson_sink rejects;
    void *rejects_user;
    const lj_program *bound;    /* the binding's, if there is one */
    const lj_program *followed; /* that, the picker's or the tape's, if the follower can serve */
    lj_track track;             /* see followed.c */
    uint64_t track_end;         /* in the input */
    lj_value_run run;
    lj_rows rows;
    bool by_kernel;  /* a text that a kernel accepts needs no more than recorder_take_entry */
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

/* The options have been settled. */
void lj_recorder_open(lj_recorder *recorder, const libjson_stream_options *options);

/* Passes bytes to the rejects, and returns false if they are refused. */
bool lj_record_reject(lj_recorder *recorder, const uint8_t *bytes, size_t size);
bool lj_record_reject_line_end(lj_recorder *recorder, lj_encoding encoding);

/* Gives a good record this prefix, trimmed. Returns false if memory runs out. */
bool lj_record_set_prefix(lj_recorder *recorder, lj_bytes text, lj_encoding encoding);

/* Resets the document, and returns the zeros that a program is to fill: the record's struct, or
 * else the elements of its value. NULL if memory runs out. It is not for a tape. */
INLINE void *recorder_begin_result(lj_recorder *r) {
    lj_doc_reset(&r->doc);
    if (!r->bound) {
        r->doc.root = nothing_picked(&r->doc, r->followed);
        return is_failure(r->doc.root) ? NULL : node_of(r->doc.root)->slots;
    }
    void *object = take_items(&r->doc, r->bound->size, r->bound->size);
    return r->record.object = object ? memset(object, 0, r->bound->size) : NULL;
}

INLINE bool recorder_skims(const lj_recorder *r) {
    return lj_skims_for(r->bound, &r->options);
}

/* As a kernel's parse_lines, onto the document's tape. */
INLINE size_t recorder_parse_lines(lj_recorder *r, const uint8_t *text, size_t length,
                                   uint16_t *line_ends) {
    lj_input input = lj_input_for(text, length, &r->options);
    input.flags |= recorder_skims(r) ? SKIM : 0;
    if (r->followed)
        lj_pass_follower(&r->doc, length);
    return lj_active_kernel()->parse_lines(&r->doc.tape, &input, line_ends);
}

/* Makes the record's value or its struct from the value at `index` on that tape. */
INLINE bool recorder_take_entry(lj_recorder *r, size_t index) {
    libjson_doc *doc = &r->doc;
    if (likely(!r->bound)) {
        lj_doc_reset(doc);
        doc->root = lj_root_at(doc, index, &r->options);
        return !is_failure(doc->root);
    }
    uint8_t *object = recorder_begin_result(r);
    return object && !r->bound->bind(doc, r->bound->root.shape, tape_value(&doc->tape, index),
                                     object + r->bound->root.offset, recorder_skims(r));
}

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
