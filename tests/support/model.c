/* The script, and the model of a writer. */
#include "model.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t choose(script *s, size_t limit) {
    return s->at < s->end && limit ? *s->at++ % limit : 0;
}

void expect_that(bool holds, const char *condition, const char *file, int line) {
    if (!holds) {
        (void)fprintf(stderr, "%s:%d: %s\n", file, line, condition);
        abort();
    }
}

typedef struct writer_model {
    libjson_writer *writer;
    text expected, open; /* the text so far, and its open brackets */
    bool under_way, finished, has_key;
    libjson_status error; /* which sticks */
} writer_model;

static char innermost(const writer_model *m) {
    return m->open.size ? m->open.data[m->open.size - 1] : '\0';
}

static void add_comma(writer_model *m) {
    if (m->expected.size && !strchr("[{:", m->expected.data[m->expected.size - 1]))
        add(&m->expected, ",");
}

/* Each of these changes the model, and returns what the call must. */

static libjson_status model_value(writer_model *m, const char *json) {
    if (innermost(m) == '{' ? !m->has_key : !innermost(m) && m->expected.size)
        return LIBJSON_ERROR_MISUSE;
    add_comma(m);
    add(&m->expected, json);
    m->has_key = false;
    return *json ? LIBJSON_OK : LIBJSON_ERROR_CYCLE;
}

static libjson_status model_begin(writer_model *m, const char *bracket) {
    libjson_status status = model_value(m, bracket);
    add(&m->open, bracket);
    return status;
}

static libjson_status model_end(writer_model *m, const char *brackets) {
    if (innermost(m) != brackets[0] || m->has_key)
        return LIBJSON_ERROR_MISUSE;
    m->open.size--;
    add(&m->expected, brackets + 1);
    return LIBJSON_OK;
}

static libjson_status model_key(writer_model *m) {
    if (innermost(m) != '{' || m->has_key)
        return LIBJSON_ERROR_MISUSE;
    add_comma(m);
    add(&m->expected, "\"k\":");
    m->has_key = true;
    return LIBJSON_OK;
}

static void start_over(writer_model *m) {
    clear(&m->expected);
    clear(&m->open);
    m->under_way = true;
    m->finished = m->has_key = false;
    m->error = LIBJSON_OK;
}

static void write_directly(writer_model *m, script *s, libjson_value value, const char *json) {
    libjson_writer *w = m->writer;
    libjson_status actual, expected;
    size_t call = choose(s, 9);
    switch (call) {
    case 0: actual = libjson_write_begin_array(w), expected = model_begin(m, "["); break;
    case 1: actual = libjson_write_begin_object(w), expected = model_begin(m, "{"); break;
    case 2: actual = libjson_write_end_array(w), expected = model_end(m, "[]"); break;
    case 3: actual = libjson_write_end_object(w), expected = model_end(m, "{}"); break;
    case 4: actual = libjson_write_key(w, "k"), expected = model_key(m); break;
    case 5: actual = libjson_write_string(w, "\n"), expected = model_value(m, "\"\\n\""); break;
    case 6: actual = libjson_write_string(w, "\xff"), expected = LIBJSON_ERROR_ENCODING; break;
    case 7: actual = libjson_write_value(w, value), expected = model_value(m, json); break;
    default:
        actual = libjson_write_finish(w);
        expected = m->open.size || !m->expected.size ? LIBJSON_ERROR_MISUSE : LIBJSON_OK;
    }
    m->error = m->error ? m->error : m->under_way ? expected : LIBJSON_ERROR_MISUSE;
    EXPECT(actual == m->error);
    m->finished = call == 8 && !m->error;
    m->under_way = call != 8 && !m->error;
}

static void call_on_writer(writer_model *m, value_model *values, script *s) {
    text json = {0};
    libjson_value value = some_value(values, s, &json);
    size_t call = choose(s, m->under_way ? 32 : 4);
    if (call == 0) {
        start_over(m);
        m->error = model_value(m, json.data);
        EXPECT(libjson_stringify(m->writer, value, NULL) == m->error);
        m->under_way = false;
        m->finished = !m->error;
    } else if (call < 3) {
        start_over(m);
        EXPECT(libjson_write_start(m->writer, NULL) == LIBJSON_OK);
    } else {
        write_directly(m, s, value, json.data);
    }
    const char *written = libjson_writer_text(m->writer, NULL);
    EXPECT(m->finished ? written && !strcmp(written, m->expected.data) : !written);
    EXPECT(libjson_writer_error(m->writer)->code == m->error);
    release(&json);
}

void play_script(const uint8_t *data, size_t size) {
    value_model *values = new_value_model();
    stream_model *stream = new_stream_model();
    writer_model writer = {libjson_writer_new(NULL)};
    for (script s = {data, data + size}; s.at < s.end;) {
        size_t object = choose(&s, 3);
        if (object == 0)
            call_on_document(values, &s);
        else if (object == 1)
            call_on_writer(&writer, values, &s);
        else
            call_on_stream(stream, &s);
    }
    libjson_writer_free(writer.writer);
    release(&writer.expected);
    release(&writer.open);
    free_stream_model(stream);
    free_value_model(values);
}
