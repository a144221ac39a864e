/* Pointers and edits. The first line is a document, and each later one is a pointer to look up, and
 * then to set or remove. With no later lines, some common pointers are used. */
#include "fuzz.h"

static bool equal(libjson_doc *doc, libjson_value a, libjson_value b) {
    bool same = false;
    return libjson_equal(doc, a, b, &same) == LIBJSON_OK && same;
}

static void require_picking_agrees(const char *json, const char *pointer, libjson_value root) {
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_picker *picker = libjson_picker_new(NULL, &pointer, 1, NULL);
    libjson_value found = libjson_get_pointer(root, pointer);
    REQUIRE(!picker == (libjson_status_of(found) != LIBJSON_OK));
    if (picker) {
        REQUIRE(
            !libjson_parse(doc, json, strlen(json), &(libjson_parse_options){.picker = picker}));
        REQUIRE(equal(doc, libjson_get_at(libjson_root(doc), 0), found));
    }
    libjson_picker_free(picker);
    libjson_doc_free(doc);
}

static void edit(libjson_doc *doc, libjson_value *root, const char *pointer, rng *r) {
    libjson_value before = libjson_copy(doc, *root), old = libjson_get_pointer(*root, pointer);
    libjson_value value = below(r, 2)   ? libjson_object(doc)
                          : below(r, 2) ? libjson_array(doc)
                                        : libjson_int64(7);
    bool removes = *pointer && below(r, 3) == 0,
         existed = libjson_kind_of(old) != LIBJSON_UNDEFINED;
    libjson_status status = removes ? libjson_remove_pointer(doc, root, pointer)
                                    : libjson_set_pointer(doc, root, pointer, value);
    if (status) {
        REQUIRE(!existed && equal(doc, *root, before));
    } else if (removes) {
        REQUIRE(existed && !equal(doc, *root, before));
    } else {
        REQUIRE(equal(doc, libjson_get_pointer(*root, pointer), value) ||
                strcmp(strrchr(pointer, '/'), "/-") == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    text input = {0};
    add_bytes(&input, data, size < 2000 ? size : 2000);
    input.size = strlen(input.data);
    if (!strchr(input.data, '\n'))
        add(&input, "\n/a\n/0\n/a/b\n/1/-\n/a~1b\n/\n/key/0\n/a");
    char *rest = strchr(input.data, '\n');
    *rest++ = '\0';

    rng r = {size};
    libjson_doc *doc = libjson_doc_new(NULL);
    if (libjson_parse(doc, input.data, strlen(input.data), NULL) == LIBJSON_OK) {
        libjson_value root = libjson_root(doc);
        for (size_t count = 0; rest && count < 40; count++) {
            const char *pointer = rest;
            if ((rest = strchr(rest, '\n')))
                *rest++ = '\0';
            require_picking_agrees(input.data, pointer, libjson_root(doc));
            edit(doc, &root, pointer, &r);
        }
        require_round_trip(root, NULL, 0);
    }
    libjson_doc_free(doc);
    release(&input);
    return 0;
}
