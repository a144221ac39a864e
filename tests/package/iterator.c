/* Compiled twice by released.sh: with the header of 1.1, and with today's and MAIN. */
#include <libjson/json.h>
#include <stdio.h>

#ifndef MAIN

libjson_iter old_iterate(libjson_value container) {
    return libjson_iterate(container);
}

bool old_next(libjson_iter *iter, libjson_value *item) {
    return libjson_next(iter, NULL, item);
}

#else

libjson_iter old_iterate(libjson_value container);
bool old_next(libjson_iter *iter, libjson_value *item);

enum { COUNT = 40 };

/* The child at each place is an array of that number. The old code takes those from `from` to `to`.
 */
static bool walks(libjson_value root, bool starts_old, int64_t from, int64_t to) {
    libjson_iter iter = starts_old ? old_iterate(root) : libjson_iterate(root);
    libjson_value item;
    int64_t place = 0, number = 0;
    while (place >= from && place < to ? old_next(&iter, &item) : libjson_next(&iter, NULL, &item))
        if (!libjson_as_int64(libjson_get_at(item, 0), &number) || number != place++)
            return false;
    return place == COUNT;
}

int main(void) {
    libjson_doc *doc = libjson_doc_new(NULL);
    bool fine = true;
    for (int is_object = 0; is_object < 2; is_object++) {
        char text[1024];
        int size = 0;
        for (int i = 0; i < COUNT; i++)
            size += sprintf(text + size, "%c%s[%d]", i ? ',' : "[{"[is_object],
                            is_object ? "\"k\":" : "", i);
        text[size++] = "]}"[is_object];
        fine &= !libjson_parse(doc, text, (size_t)size, NULL);
        for (int from = 0; from <= COUNT; from++)
            for (int to = from; to <= COUNT + 1; to++)
                fine &= walks(libjson_root(doc), false, from, to) &&
                        walks(libjson_root(doc), true, from, to);
    }
    libjson_doc_free(doc);
    return !fine;
}

#endif
