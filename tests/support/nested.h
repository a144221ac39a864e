/* A struct that holds more of its kind through a codec, which calls the library again. */
#ifndef TESTS_NESTED_H
#define TESTS_NESTED_H

#include "structs.h"

typedef struct nest {
    const char *name;
    struct nest *inner;
    size_t count;
} nest;

typedef struct nest_codec {
    libjson_binding *binding;
    const char *wrapper; /* if set, each inner struct is read from the member with this key */
} nest_codec;

static libjson_status read_nest(void *user, libjson_doc *in, libjson_value value, void *member) {
    const nest_codec *c = user;
    return libjson_to_struct(in, c->wrapper ? libjson_get(value, c->wrapper) : value, c->binding,
                             member);
}

static libjson_value write_nest(void *user, libjson_doc *in, const void *member) {
    return libjson_from_struct(in, ((const nest_codec *)user)->binding, member);
}

static void bind_nest(nest_codec *c, uint64_t max_nesting) {
    const libjson_codec codec = {read_nest, write_nest, c, "a nest", .max_nesting = max_nesting};
    const libjson_field fields[] = {LIBJSON_FIELD(nest, name),
                                    LIBJSON_LIST(nest, inner, count, .codec = &codec)};
    c->binding = libjson_binding_new(NULL, &(libjson_struct)LIBJSON_STRUCT(nest, fields), NULL);
}

/* With so many codecs running at the innermost, whose name is given as JSON. */
static text nest_of_depth(size_t depth, const char *name) {
    text t = {0};
    add_repeated(&t, "{\"name\":\"a\",\"inner\":[", depth);
    add_format(&t, "{\"name\":%s,\"inner\":[]}", name);
    add_repeated(&t, "]}", depth);
    return t;
}

#endif
