#include "core/system.h"
#include "core/utf8.h"
#include "schema/compile/compiler.h"

char *lj_join_texts(const lj_schema_compiler *c, const char *first, size_t length,
                    const char *second) {
    char *joined = lj_take_cleared(c, length + strlen(second) + 1, 1);
    if (joined)
        put_text((char *)memcpy(joined, first, length) + length, second);
    return joined;
}

/* With its colon; 0 if there is none. */
static size_t length_of_scheme(const char *uri) {
    const size_t length = strcspn(uri, ":/?#");
    return length && uri[length] == ':' ? length + 1 : 0;
}

size_t lj_start_of_path(const char *uri) {
    const size_t at = length_of_scheme(uri);
    return strncmp(uri + at, "//", 2) ? at : at + 2 + strcspn(uri + at + 2, "/?#");
}

/* A path that is relative, as that of a file may be, keeps the ".." at its start. */
static void remove_dots(char *path) {
    const bool is_rooted = *path == '/';
    const char *from = path + is_rooted, *end = path + strcspn(path, "?#");
    char *to = path + is_rooted;
    for (const char *floor = to; from < end;) {
        const size_t length = strcspn(from, "/?#"), whole = length + (from + length < end);
        const bool is_dots = length && length <= 2 && !strncmp(from, "..", length);
        if (is_dots && length == 2 && to > floor) {
            for (to--; to > floor && to[-1] != '/';)
                to--;
        } else if (!is_dots || (length == 2 && !is_rooted)) {
            to = (char *)memmove(to, from, whole) + whole;
            floor = is_dots ? to : floor;
        }
        from += whole;
    }
    memmove(to, end, strlen(end) + 1);
}

const char *lj_resolve_uri(const lj_schema_compiler *c, const char *base, const char *reference) {
    const size_t path = lj_start_of_path(base);
    size_t kept = strcspn(base, !*reference || *reference == '#' ? "#" : "?#");
    if (length_of_scheme(reference) || *reference == '/') {
        kept = *reference != '/' ? 0 : reference[1] == '/' ? length_of_scheme(base) : path;
    } else if (strcspn(reference, "?#")) {
        if (kept == path && path > length_of_scheme(base) &&
            !(reference = lj_join_texts(c, "/", 1, reference)))
            return NULL;
        while (kept > path && base[kept - 1] != '/')
            kept--;
    }
    char *uri = lj_join_texts(c, base, kept, reference);
    if (uri)
        remove_dots(uri + lj_start_of_path(uri));
    return uri;
}

const char *lj_uri_of_path(const lj_schema_compiler *c, const char *path) {
    char *uri = lj_take_cleared(c, strlen(path) + sizeof "file://", 3);
    if (!uri)
        return NULL;
    for (char *to = put_text(uri, *path == '/' ? "file://" : "file:"); *path; path++) {
        const uint8_t byte = (uint8_t)*path;
        if (byte == '/' && to[-1] == '/' && to > uri + sizeof "file://")
            continue; /* or ".." would count two folders */
        if (byte > ' ' && byte < 0x7F && !strchr("%?#", byte)) {
            *to++ = byte == '\\' && LJ_HAS_BACKSLASH_PATHS ? '/' : *path;
            continue;
        }
        *to++ = '%';
        *to++ = "0123456789ABCDEF"[byte / 16];
        *to++ = "0123456789ABCDEF"[byte % 16];
    }
    return lj_resolve_uri(c, "", uri);
}

/* A NUL stays as it is. */
char *lj_decode_percents(const lj_schema_compiler *c, const char *text) {
    char *decoded = lj_take_cleared(c, strlen(text) + 1, 1);
    for (char *to = decoded; to && *text; to++) {
        const int high = *text == '%' ? lj_hex_digit[(uint8_t)text[1]] : -1;
        const int low = high < 0 ? -1 : lj_hex_digit[(uint8_t)text[2]];
        const bool is_escape = low >= 0 && high + low;
        *to = (char)(is_escape ? 16 * high + low : *text);
        text += is_escape ? 3 : 1;
    }
    return decoded;
}
