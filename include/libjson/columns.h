/* libjson: from a stream of records to columns, through Apache Arrow's C interface. The rules at
 * the top of json.h hold here too. SPDX-License-Identifier: MIT
 *
 * Read the input once to learn its columns, and once more to fill them:
 *
 *     libjson_stream_open_file(stream, path, NULL);
 *     libjson_survey_read(survey, stream, NULL);
 *
 *     struct ArrowArrayStream batches;
 *     libjson_stream_open_file(stream, path, NULL);
 *     libjson_columns_open(&batches, stream, &(libjson_columns_options){.survey = survey});
 *
 * Then hand `batches` to any library that takes Arrow, or to libjson_columns_write. */
#ifndef LIBJSON_COLUMNS_H
#define LIBJSON_COLUMNS_H

#include "json.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Arrow's structs, as its specification asks every project to declare them --------------- */

#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

#define ARROW_FLAG_DICTIONARY_ORDERED 1
#define ARROW_FLAG_NULLABLE 2
#define ARROW_FLAG_MAP_KEYS_SORTED 4

struct ArrowSchema {
    const char *format;
    const char *name;
    const char *metadata;
    int64_t flags;
    int64_t n_children;
    struct ArrowSchema **children;
    struct ArrowSchema *dictionary;
    void (*release)(struct ArrowSchema *);
    void *private_data;
};

struct ArrowArray {
    int64_t length;
    int64_t null_count;
    int64_t offset;
    int64_t n_buffers;
    int64_t n_children;
    const void **buffers;
    struct ArrowArray **children;
    struct ArrowArray *dictionary;
    void (*release)(struct ArrowArray *);
    void *private_data;
};

#endif

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
    int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *out);
    int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *out);
    const char *(*get_last_error)(struct ArrowArrayStream *);
    void (*release)(struct ArrowArrayStream *);
    void *private_data;
};

#endif

/* ---- How a stream is read ------------------------------------------------------------------- */

/** What has been learned of records: each path, and the kinds of value that were there. */
typedef struct libjson_survey libjson_survey;

typedef struct libjson_columns_options {
    /* These two are for libjson_columns_open, which takes one at most. With neither, the columns
     * are those of the first 65,536 records or 4 MiB. With a schema or with neither, there is a
     * last column, `_rest`, for all that the others cannot hold. */
    const libjson_survey *survey; /**< of all the records that will come */
    const libjson_schema *schema;

    size_t threads; /**< as for libjson_stream_run; 0 means 1 */
    /** Gets each record, good or bad, as the handler of libjson_stream_run does. It returns the
     *  value to take, which is usually the record's; or undefined for none; or a failure to stop.
     *  If a value is too large for the columns or does not conform, its record comes again as a bad
     *  one.
     *
     *  If this is NULL, a bad record is passed over by a survey, and by columns if the stream has
     *  `rejects`. Otherwise it ends the batches with its error. */
    libjson_value (*take)(void *user, const libjson_record *record);
    /** Called at the end of the stream's input, perhaps on another thread. It opens the stream on
     *  the next input, or returns LIBJSON_END. NULL stands for one that has no more. */
    libjson_status (*open_next)(void *user, libjson_stream *stream);
    /** Called when the batches are released, and so no longer use the stream; may be NULL. */
    void (*release)(void *user);
    void *user;
    /** The number by which a survey knows the first input, up to 2^24 - 1. Later ones count on. */
    uint64_t first_input;
    /** A record whose value does not conform to `schema` is a bad one. This is quicker than setting
     *  the schema in the stream's options. */
    bool validates;
    uint8_t reserved8_[7];
    uint64_t reserved_[5];
} libjson_columns_options;

/* ---- Surveys -------------------------------------------------------------------------------- */

/** A survey of nothing yet. `allocator` is copied; NULL means malloc. */
LIBJSON_API libjson_survey *libjson_survey_new(const libjson_allocator *allocator);

/** NULL is allowed. */
LIBJSON_API void libjson_survey_free(libjson_survey *survey);

/** Adds all the records of a stream that has just been opened, and is not one that you feed.
 *  If it fails, libjson_stream_error says why. A survey that has run out of memory is of no
 *  more use, and every call with it fails. */
LIBJSON_API libjson_status libjson_survey_read(libjson_survey *survey, libjson_stream *stream,
                                               const libjson_columns_options *options);

/** Adds what libjson_survey_save has made of another survey, in this release or an earlier one. The
 *  order of the merges makes no difference. Any other value is LIBJSON_ERROR_SHAPE, and changes
 *  nothing. */
LIBJSON_API libjson_status libjson_survey_merge(libjson_survey *survey, libjson_value saved);

/* These three make a value in `doc`, or a failure. */

/** All that it knows, to be stored or sent as JSON. */
LIBJSON_API libjson_value libjson_survey_save(libjson_doc *doc, const libjson_survey *survey);

/** An array with an object for each path, as `ljson fields` shows them. docs/columns.md has the
 *  members. */
LIBJSON_API libjson_value libjson_survey_fields(libjson_doc *doc, const libjson_survey *survey);

/** A JSON Schema to which all the records conform, and which gives the same columns. */
LIBJSON_API libjson_value libjson_survey_schema(libjson_doc *doc, const libjson_survey *survey);

/* ---- Columns -------------------------------------------------------------------------------- */

/** Makes `batches` give the records of a stream that has been opened as for a survey, in their
 *  order. Leave the stream alone until they are released, and keep a schema that validates.
 *  A survey may be freed at once. A batch may be released at any time and on any thread, so the
 *  stream's allocator must allow that.
 *
 *  If this fails, there is nothing to release, and libjson_stream_error says why. It also has the
 *  error that ends the batches. */
LIBJSON_API libjson_status libjson_columns_open(struct ArrowArrayStream *batches,
                                                libjson_stream *stream,
                                                const libjson_columns_options *options);

typedef enum libjson_table_format {
    LIBJSON_TABLE_ARROW = 0, /**< an Arrow IPC file, which is also known as Feather 2 */
    /** RFC 4180, with a header. A string that a spreadsheet would run gets a ' before it. */
    LIBJSON_TABLE_CSV = 1,
    LIBJSON_TABLE_RAW_CSV = 2 /**< the same with every string as it is */
} libjson_table_format;

/** Writes all the batches, which must be from libjson_columns_open, and releases them. After a
 *  failure, what has been written is not a valid file. */
LIBJSON_API libjson_status libjson_columns_write(struct ArrowArrayStream *batches,
                                                 libjson_table_format format, libjson_sink sink,
                                                 void *user);

#ifdef __cplusplus
}
#endif

#endif
