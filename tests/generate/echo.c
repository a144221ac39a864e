/* Reads lines of a number and a text, and writes each back through the type with that number; or
 * "!" and the error. HEADER has the types, and lists them in TYPES. */
#include <libjson/struct.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef HEADER
#include HEADER
#define X(name) &name##_struct,
#else
#define TYPES NULL
#endif

static const libjson_struct *const types[] = {TYPES};
enum { COUNT = sizeof types / sizeof(libjson_struct *) };

int main(void) {
    static libjson_binding *bindings[COUNT];
    static char line[1 << 22];
    static max_align_t object[1 << 16];
    libjson_doc *doc = libjson_doc_new(NULL);
    libjson_writer *writer = libjson_writer_new(NULL);
    for (size_t i = 0; i < COUNT; i++) {
        if (!types[i] || libjson_check_struct(doc, types[i]) || types[i]->size > sizeof object)
            return fprintf(stderr, "t%zu: %s\n", i, libjson_doc_error(doc)->message), 1;
        bindings[i] = libjson_binding_new(NULL, types[i], NULL);
    }
    for (char *text; fgets(line, sizeof line, stdin);) {
        const libjson_binding *binding = bindings[strtoul(line, &text, 10)];
        if (libjson_parse_struct(doc, text, strlen(text), binding, object, NULL))
            printf("! %s: %s\n", libjson_doc_error(doc)->path, libjson_doc_error(doc)->message);
        else if (libjson_stringify_struct(writer, binding, object, NULL))
            printf("! %s\n", libjson_writer_error(writer)->message);
        else
            puts(libjson_writer_text(writer, NULL));
    }
    return 0;
}
