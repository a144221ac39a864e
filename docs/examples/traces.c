/* Reads a request of traces in OpenTelemetry's JSON (OTLP), lists its spans, and writes it back. */
#include <libjson/struct.h>
#include <stdio.h>

typedef struct values {
    struct any_value *values;
    size_t count;
} values;

typedef struct attributes {
    struct attribute *values;
    size_t count;
} attributes;

typedef struct any_value {
    enum { UNSET, STRING, BOOLEAN, INTEGER, REAL, BYTES, ARRAY, PAIRS } kind;
    union {
        libjson_text string;
        bool boolean;
        int64_t integer;
        double real;
        libjson_bytes bytes;
        values array;
        attributes pairs;
    } as;
} any_value;

typedef struct attribute {
    const char *key;
    any_value value;
} attribute;

typedef struct span {
    uint8_t trace_id[16], span_id[8];
    const char *name;
    libjson_time start, end;
    attribute *attributes;
    size_t attribute_count;
    libjson_value rest;
} span;

typedef struct scope_spans {
    span *spans;
    size_t count;
    libjson_value rest;
} scope_spans;

typedef struct resource_spans {
    scope_spans *scopes;
    size_t count;
    libjson_value rest;
} resource_spans;

typedef struct request {
    resource_spans *resources;
    size_t count;
} request;

static const libjson_struct any_value_struct, attribute_struct; /* they hold one another */

static const libjson_field values_fields[] = {
    LIBJSON_LIST(values, values, count, .of = &any_value_struct, .omit_empty = true),
};
static const libjson_struct values_struct = LIBJSON_STRUCT(values, values_fields);

static const libjson_field attributes_fields[] = {
    LIBJSON_LIST(attributes, values, count, .of = &attribute_struct, .omit_empty = true),
};
static const libjson_struct attributes_struct = LIBJSON_STRUCT(attributes, attributes_fields);

static const libjson_field any_value_cases[] = {
    LIBJSON_EMPTY_CASE(UNSET),
    LIBJSON_CASE(any_value, as.string, STRING, .key = "stringValue"),
    LIBJSON_CASE(any_value, as.boolean, BOOLEAN, .key = "boolValue"),
    LIBJSON_CASE(any_value, as.integer, INTEGER, .key = "intValue", .quoted = true),
    LIBJSON_CASE(any_value, as.real, REAL, .key = "doubleValue"),
    LIBJSON_CASE(any_value, as.bytes, BYTES, .key = "bytesValue"),
    LIBJSON_CASE(any_value, as.array, ARRAY, .key = "arrayValue", .of = &values_struct),
    LIBJSON_CASE(any_value, as.pairs, PAIRS, .key = "kvlistValue", .of = &attributes_struct),
};
static const libjson_struct any_value_struct =
    LIBJSON_UNION(any_value, kind, any_value_cases, .by_key = true);

static const libjson_field attribute_fields[] = {
    LIBJSON_FIELD(attribute, key),
    LIBJSON_FIELD(attribute, value, .of = &any_value_struct, .optional = true),
};
static const libjson_struct attribute_struct = LIBJSON_STRUCT(attribute, attribute_fields);

#define NANOSECONDS .since_1970 = LIBJSON_NANOSECONDS, .quoted = true

static const libjson_field span_fields[] = {
    LIBJSON_FIELD(span, trace_id, .key = "traceId", .encoding = LIBJSON_HEX),
    LIBJSON_FIELD(span, span_id, .key = "spanId", .encoding = LIBJSON_HEX),
    LIBJSON_FIELD(span, name),
    LIBJSON_FIELD(span, start, .key = "startTimeUnixNano", NANOSECONDS),
    LIBJSON_FIELD(span, end, .key = "endTimeUnixNano", NANOSECONDS),
    LIBJSON_LIST(span, attributes, attribute_count, .of = &attribute_struct, .omit_empty = true),
    LIBJSON_REST(span, rest),
};
static const libjson_struct span_struct = LIBJSON_STRUCT(span, span_fields);

static const libjson_field scope_fields[] = {
    LIBJSON_LIST(scope_spans, spans, count, .of = &span_struct, .omit_empty = true),
    LIBJSON_REST(scope_spans, rest),
};
static const libjson_struct scope_struct = LIBJSON_STRUCT(scope_spans, scope_fields);

static const libjson_field resource_fields[] = {
    LIBJSON_LIST(resource_spans, scopes, count, .key = "scopeSpans", .of = &scope_struct,
                 .omit_empty = true),
    LIBJSON_REST(resource_spans, rest),
};
static const libjson_struct resource_struct = LIBJSON_STRUCT(resource_spans, resource_fields);

static const libjson_field request_fields[] = {
    LIBJSON_LIST(request, resources, count, .key = "resourceSpans", .of = &resource_struct,
                 .omit_empty = true),
};
static const libjson_struct request_struct = LIBJSON_STRUCT(request, request_fields);

static void list_spans(const scope_spans *scope) {
    for (size_t i = 0; i < scope->count; i++) {
        const span *s = &scope->spans[i];
        const double seconds = (double)s->end.seconds - (double)s->start.seconds +
                               (s->end.nanoseconds - s->start.nanoseconds) / 1e9;
        printf("%s took %g s\n", s->name, seconds);
    }
}

int main(void) {
    static char body[1 << 20];
    const size_t length = fread(body, 1, sizeof body, stdin);
    libjson_binding *requests = libjson_binding_new(NULL, &request_struct, NULL);
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);

    request r = {0};
    const bool fine = libjson_parse_struct(doc, body, length, requests, &r, NULL) == LIBJSON_OK &&
                      libjson_stringify_struct(writer, requests, &r, NULL) == LIBJSON_OK;
    for (size_t i = 0; i < r.count; i++)
        for (size_t j = 0; j < r.resources[i].count; j++)
            list_spans(&r.resources[i].scopes[j]);
    if (fine)
        puts(libjson_writer_text(writer, NULL));
    else
        printf("%s: %s\n", libjson_doc_error(doc)->path, libjson_doc_error(doc)->message);

    libjson_writer_free(writer);
    libjson_doc_free(doc);
    libjson_binding_free(requests);
    return !fine;
}
