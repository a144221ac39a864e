/* Makes any sequence of public calls on a document, a writer and a stream, and holds each result
 * against a simple model. A script of bytes chooses the calls. A difference aborts. */
#ifndef TESTS_MODEL_H
#define TESTS_MODEL_H

#include "generate.h"

#include <libjson/json.h>

void play_script(const uint8_t *data, size_t size);

/* ---- Between the model's own files ---- */

typedef struct script {
    const uint8_t *at, *end;
} script;

/* A number below `limit`; 0 once the script has run out. */
size_t choose(script *s, size_t limit);

#define EXPECT(condition) expect_that(condition, #condition, __FILE__, __LINE__)
void expect_that(bool holds, const char *condition, const char *file, int line);

typedef struct value_model value_model;
value_model *new_value_model(void);
void free_value_model(value_model *m);
void call_on_document(value_model *m, script *s);

/* One of the document's values, with its text in `json`. That is empty if the value has a cycle. */
libjson_value some_value(value_model *m, script *s, text *json);

typedef struct stream_model stream_model;
stream_model *new_stream_model(void);
void free_stream_model(stream_model *m);
void call_on_stream(stream_model *m, script *s);

#endif
