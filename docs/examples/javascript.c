/* Each part of JavaScript's JSON object. docs/javascript.md shows these beside their originals. */
#include <libjson/json.h>
#include <stdio.h>
#include <string.h>

static libjson_doc *doc;
static libjson_writer *writer;

static libjson_value parse(const char *text, const libjson_parse_options *options) {
    if (libjson_parse(doc, text, strlen(text), options) != LIBJSON_OK)
        puts(libjson_doc_error(doc)->message);
    return libjson_root(doc);
}

static void print(libjson_value value, const libjson_write_options *options) {
    if (libjson_stringify(writer, value, options) == LIBJSON_OK)
        puts(libjson_writer_text(writer, NULL));
    else
        puts(libjson_writer_error(writer)->message);
}

static libjson_value keep_spelling(const libjson_visit *visit) {
    if (libjson_kind_of(visit->value) != LIBJSON_NUMBER)
        return visit->value;
    return libjson_raw_n(visit->doc, visit->source, visit->source_length);
}

static void reviver(void) {
    print(parse("{\"price\":1.10}", &(libjson_parse_options){.reviver = keep_spelling}), NULL);
}

static libjson_value hide_secrets(const libjson_visit *visit) {
    const char *key = "";
    libjson_as_string(visit->key, &key, NULL);
    return strcmp(key, "secret") == 0 ? libjson_undefined() : visit->value;
}

static void replacer(void) {
    print(parse("{\"id\":1,\"secret\":2}", NULL),
          &(libjson_write_options){.replacer = hide_secrets});
}

static void list_and_space(void) {
    libjson_value value = parse("{\"a\":1,\"b\":[],\"c\":3}", NULL), keys = libjson_array(doc);
    libjson_append(keys, libjson_string(doc, "b"));
    libjson_append(keys, libjson_string(doc, "a"));
    print(value, &(libjson_write_options){.keys = keys, .indent = 2});
}

typedef struct point {
    double x, y;
} point;

static libjson_value point_to_json(const libjson_visit *visit) {
    const point *p = visit->user;
    libjson_value pair = libjson_array(visit->doc);
    if (libjson_append(pair, libjson_double(p->x)) || libjson_append(pair, libjson_double(p->y)))
        return libjson_fail(visit->doc, "no memory for a point");
    return pair;
}

static void to_json(void) {
    libjson_value value = libjson_object(doc);
    libjson_set(value, "at", libjson_custom(doc, point_to_json, &(point){1, 2}));
    libjson_set(value, "when", libjson_date(0));
    libjson_set(value, "gone", libjson_undefined());
    print(value, NULL);
}

static void cycle(void) {
    libjson_value value = libjson_object(doc);
    libjson_set(value, "self", value);
    print(value, NULL);
}

static void ecmascript(void) {
    const char *text = "{\"b\":9007199254740993,\"1\":-0}";
    print(parse(text, NULL), NULL);
    print(parse(text, &(libjson_parse_options){.flags = LIBJSON_ECMASCRIPT}),
          &(libjson_write_options){.flags = LIBJSON_ECMASCRIPT});
}

int main(void) {
    doc = libjson_doc_new(NULL);
    writer = libjson_writer_new(NULL);
    reviver();
    replacer();
    list_and_space();
    to_json();
    cycle();
    ecmascript();
    libjson_writer_free(writer);
    libjson_doc_free(doc);
}
