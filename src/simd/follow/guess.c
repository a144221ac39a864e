/* The follower must know the case of a union when the object opens. If the tag comes first, it is
 * in the same glue. If not, the case that it had when the step was learned is a guess, which the
 * step with the tag puts to the test. */
#include "simd/follow/cursor.h"

enum { FURTHEST_TAG = 1024 };

/* The closing quote of the string whose opening one is at `at`; or `end`. */
static size_t end_of_string(const uint8_t *text, size_t at, size_t end) {
    for (at++; at < end && text[at] != '"';)
        at += text[at] == '\\' ? 2 : 1;
    return min_size(at, end);
}

const lj_member *lj_guess_case(const lj_view *view, size_t at, const lj_shape *shape) {
    const uint8_t *text = view->text;
    const size_t end = min_size(at + FURTHEST_TAG, view->horizon);
    bool is_key = true, is_tag = false;
    for (size_t depth = 0; ++at < end;) {
        const uint8_t byte = text[at];
        if (byte == '"') {
            const size_t start = at + 1;
            if ((at = end_of_string(text, at, end)) == end || depth)
                continue;
            if (is_tag) {
                const lj_member *m = member_named(shape, text + start, at - start);
                return m && checks_tag(m) ? m : NULL;
            }
            is_tag = is_key && key_is(shape->tag->key, text + start, at - start);
            is_key = false;
        } else if ((byte | 0x20) == '{') {
            depth++;
        } else if ((byte | 0x20) == '}' && !depth--) {
            break;
        } else if (byte == ',' && !depth) {
            is_key = true;
            is_tag = false;
        }
    }
    return NULL;
}
