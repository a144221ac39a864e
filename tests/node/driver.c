/* The C half of differential.js, whose callbacks have their twins here. Each line of standard input
 * is a job, and each job gives one line: a log of every callback, and the result.
 *
 *   json REVIVER REPLACER LIST SPACE TEXT     where TEXT has 0x01 for each newline
 *   plain WAY SPACE TEXT                      in the default mode
 *   doubles BITS...                           in hex
 */
#include "../support/generate.h"

#include <inttypes.h>
#include <libjson/json.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static text line;
static libjson_writer *log_writer;

static const char *json_of(libjson_value value) {
    libjson_stringify(log_writer, value,
                      &(libjson_write_options){LIBJSON_ECMASCRIPT | LIBJSON_ASCII});
    return libjson_writer_text(log_writer, NULL);
}

static bool is(libjson_value value, libjson_kind kind) {
    return libjson_kind_of(value) == kind;
}

static double number_of(libjson_value value) {
    double number = 0;
    libjson_as_double(value, &number);
    return number;
}

static uint64_t bits_of(libjson_value value) {
    double number = number_of(value);
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

/* A container shows its size, but not its values, whose toJSON would then run. */
static void describe(libjson_value value) {
    static const char *const words[] = {
        [LIBJSON_UNDEFINED] = "undefined", [LIBJSON_CUSTOM] = "custom", [LIBJSON_DATE] = "date"};
    if (is(value, LIBJSON_NUMBER))
        add_format(&line, "%" PRIx64, bits_of(value));
    else if (is(value, LIBJSON_ARRAY) || is(value, LIBJSON_OBJECT))
        add_format(&line, "%c%zu", is(value, LIBJSON_ARRAY) ? '[' : '{', libjson_size(value));
    else
        add(&line, words[libjson_kind_of(value)] ? words[libjson_kind_of(value)] : json_of(value));
    add(&line, " ");
}

static void log_call(const char *name, const libjson_visit *visit) {
    add(&line, name);
    describe(visit->holder);
    describe(visit->key);
    describe(visit->value);
    if (visit->source)
        add_bytes(&line, visit->source, visit->source_length);
}

static bool key_is(const libjson_visit *visit, const char *name) {
    const char *key = "";
    size_t length = 0;
    libjson_as_string(visit->key, &key, &length);
    return length == strlen(name) && strcmp(key, name) == 0;
}

static libjson_value to_json(const libjson_visit *visit) {
    add(&line, "|toJSON ");
    describe(visit->key);
    if (key_is(visit, "a") || key_is(visit, "1"))
        return libjson_undefined();
    libjson_value made = libjson_object(visit->doc);
    libjson_set(made, "key", visit->key);
    libjson_set(made, "0", libjson_date(1e12));
    return made;
}

static void edit_holder(const libjson_visit *visit) {
    libjson_value holder = visit->holder, fresh = libjson_array(visit->doc);
    if (is(holder, LIBJSON_OBJECT) && key_is(visit, "a")) {
        libjson_remove(holder, "c");
        libjson_set(holder, "b", libjson_string(visit->doc, "a"));
        libjson_set(holder, "added", fresh);
        libjson_set(holder, "5", libjson_null());
    } else if (is(holder, LIBJSON_ARRAY) && key_is(visit, "0")) {
        libjson_append(fresh, libjson_string(visit->doc, "new"));
        libjson_set_at(holder, 1, is(visit->value, LIBJSON_STRING) ? fresh : libjson_bool(true));
        if (libjson_size(holder) > 3)
            libjson_remove_at(holder, libjson_size(holder) - 1);
        else if (is(visit->value, LIBJSON_NUMBER))
            libjson_append(holder, libjson_null());
    }
}

static void edit_within_sibling(const libjson_visit *visit) {
    libjson_value sibling = key_is(visit, "0")   ? libjson_get_at(visit->holder, 1)
                            : key_is(visit, "a") ? libjson_get(visit->holder, "b")
                                                 : libjson_undefined();
    if (is(sibling, LIBJSON_ARRAY))
        libjson_append(sibling, libjson_int64(7));
    else if (is(sibling, LIBJSON_OBJECT))
        libjson_set(sibling, "3", libjson_string(visit->doc, "a"));
}

static libjson_value wrap(const libjson_visit *visit) {
    libjson_value made = libjson_object(visit->doc);
    libjson_set(made, "z", libjson_int64(1));
    libjson_set(made, "2", libjson_undefined());
    libjson_set(made, "1", libjson_array(visit->doc));
    return made;
}

/* Revivers and replacers have the same repertoire; `user` says which piece. */
static libjson_value transform(const libjson_visit *visit) {
    libjson_value value = visit->value;
    log_call("|", visit);
    switch (*(const int *)visit->user) {
    case 2:
        return is(value, LIBJSON_NUMBER) || is(value, LIBJSON_NULL) ? libjson_undefined() : value;
    case 3: return is(value, LIBJSON_NUMBER) ? libjson_double(number_of(value) * 3) : value;
    case 4: return is(value, LIBJSON_STRING) ? wrap(visit) : value;
    case 5: edit_holder(visit); return value;
    case 6: edit_within_sibling(visit); return value;
    case 7: return is(value, LIBJSON_NUMBER) ? libjson_date(number_of(value) * 1e9) : value;
    case 8: return is(value, LIBJSON_BOOL) ? libjson_fail(visit->doc, "thrown") : value;
    case 9:
        return visit->source ? libjson_raw_n(visit->doc, visit->source, visit->source_length)
                             : value;
    case 10: return is(value, LIBJSON_STRING) ? libjson_custom(visit->doc, to_json, NULL) : value;
    default: return value;
    }
}

static const libjson_write_options spaces[] = {{0},
                                               {.indent = 2},
                                               {.indent = 25},
                                               {.indent = -1},
                                               {.indent_text = "\t"},
                                               {.indent_text = "--€--😀--😀"},
                                               {.indent_text = ""}};

/* Returns the text that follows them. */
static char *read_choices(char *job, int *choices, size_t count) {
    for (size_t i = 0; i < count; i++)
        choices[i] = (int)strtol(job, &job, 10);
    for (char *at = ++job; (at = strchr(at, '\1'));)
        *at = '\n';
    return job;
}

static void run_json(libjson_doc *doc, libjson_writer *writer, char *job) {
    static const char *const lists[] = {NULL, "[]", "[\"b\",\"a\",1,\"b\",\"1\",null,\"key\",0]",
                                        "[\"__proto__\",\"\\ud800\",\"\",4294967295,-0,1e21,1.5]"};
    int choices[4];
    job = read_choices(job, choices, 4);

    libjson_parse_options parsing = {LIBJSON_ECMASCRIPT, .reviver = choices[0] ? transform : NULL,
                                     .user = &choices[0]};
    libjson_status status = libjson_parse(doc, job, strlen(job), &parsing);
    libjson_doc *list = libjson_doc_new(NULL);
    if (!status) {
        libjson_write_options writing = spaces[choices[3]];
        writing.flags = LIBJSON_ECMASCRIPT;
        writing.replacer = choices[1] ? transform : NULL;
        writing.user = &choices[1];
        if (choices[2] && !libjson_parse(list, lists[choices[2]], strlen(lists[choices[2]]), NULL))
            writing.keys = libjson_root(list);
        status = libjson_stringify(writer, libjson_root(doc), &writing);
    }
    add(&line, "=");
    add(&line, !status                            ? libjson_writer_text(writer, NULL)
               : status == LIBJSON_NO_TEXT        ? "undefined"
               : status == LIBJSON_ERROR_CALLBACK ? "thrown"
                                                  : "invalid");
    libjson_doc_free(list);
}

static void write_by_calls(libjson_writer *writer, libjson_value value) {
    const char *string;
    size_t length;
    libjson_value key, child;
    if (libjson_as_string(value, &string, &length)) {
        libjson_write_string_n(writer, string, length);
    } else if (!libjson_size(value)) {
        libjson_write_value(writer, value);
    } else {
        bool keyed = is(value, LIBJSON_OBJECT);
        (keyed ? libjson_write_begin_object : libjson_write_begin_array)(writer);
        for (libjson_iter it = libjson_iterate(value); libjson_next(&it, &key, &child);) {
            if (libjson_as_string(key, &string, &length))
                libjson_write_key_n(writer, string, length);
            write_by_calls(writer, child);
        }
        (keyed ? libjson_write_end_object : libjson_write_end_array)(writer);
    }
}

static void run_plain(libjson_doc *doc, libjson_writer *writer, char *job) {
    int choices[2];
    job = read_choices(job, choices, 2);
    libjson_parse(doc, job, strlen(job), NULL);
    libjson_write_options writing = spaces[choices[1]];
    writing.sink = choices[0] % 2 ? add_to_text : NULL;
    writing.sink_user = &line;
    libjson_value root = libjson_root(doc);
    if (choices[0] < 4) {
        libjson_stringify(writer, choices[0] < 2 ? root : libjson_copy(doc, root), &writing);
    } else {
        libjson_write_start(writer, &writing);
        write_by_calls(writer, root);
        libjson_write_finish(writer);
    }
    const char *written = libjson_writer_text(writer, NULL);
    add(&line, libjson_writer_error(writer)->code ? "failed" : written ? written : "");
}

/* Writes the doubles as one array, and says so if one does not read back. */
static void run_doubles(libjson_doc *doc, libjson_writer *writer, char *job) {
    libjson_doc_reset(doc);
    libjson_value array = libjson_array(doc), item;
    while (*job) {
        uint64_t bits = strtoull(job, &job, 16);
        double number;
        memcpy(&number, &bits, sizeof number);
        libjson_append(array, libjson_double(number));
    }
    libjson_stringify(writer, array, NULL);
    add(&line, libjson_writer_text(writer, NULL));
    libjson_doc *again = libjson_doc_new(NULL);
    libjson_parse(again, line.data, line.size, NULL);
    size_t same = 0, index = 0;
    for (libjson_iter it = libjson_iterate(libjson_root(again)); libjson_next(&it, NULL, &item);)
        same += bits_of(item) == bits_of(libjson_get_at(array, index++));
    libjson_stringify(writer, libjson_root(again), NULL);
    if (same != libjson_size(array) || strcmp(libjson_writer_text(writer, NULL), line.data) != 0)
        add(&line, " does not read back");
    libjson_doc_free(again);
}

int main(void) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    log_writer = libjson_writer_new(NULL);
    char *job = NULL;
    size_t capacity = 0;
    for (ssize_t length; (length = getline(&job, &capacity, stdin)) > 0;) {
        job[length - 1] = '\0';
        clear(&line);
        (*job == 'j'   ? run_json
         : *job == 'p' ? run_plain
                       : run_doubles)(doc, writer, strchr(job, ' '));
        for (char *at = line.data; (at = strchr(at, '\n'));)
            *at = '\1';
        puts(line.data);
    }
    free(job);
    release(&line);
    libjson_writer_free(log_writer);
    libjson_writer_free(writer);
    libjson_doc_free(doc);
    return 0;
}
