/* The reference parser: comments, and the character classes of JSON5. */
#include "core/utf8.h"
#include "parse/reference.h"

bool lj_is_json5_space(uint32_t code) {
    return (code >= '\t' && code <= '\r') || code == ' ' || code == 0xA0 || code == 0x1680 ||
           (code >= 0x2000 && code <= 0x200A) || code == 0x2028 || code == 0x2029 ||
           code == 0x202F || code == 0x205F || code == 0x3000 || code == BYTE_ORDER_MARK;
}

enum lj_identifier_role lj_identifier_role(uint32_t code) {
    size_t low = 0, high = lj_identifier_run_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(lj_identifier_runs[middle] >> 2 <= code ? &low : &high) = middle;
    }
    return (enum lj_identifier_role)(lj_identifier_runs[low] & 3);
}

static bool ends_line(const lj_parser *p, uint32_t code) {
    return code == '\n' || code == '\r' ||
           (p->flags & LIBJSON_JSON5 && (code == 0x2028 || code == 0x2029));
}

bool lj_finish_comment(lj_parser *p, bool is_block) {
    for (p->last_unit = p->at; p->at < p->end;) {
        p->last_unit = p->at;
        lj_character c = utf8_decode(p->at, p->end, false);
        if (c.code == NOT_A_CHARACTER && !(p->flags & LIBJSON_REPLACE_INVALID))
            return parser_stop(p, PROBLEM_UTF8, p->at);
        p->at += c.size;
        if (!is_block && ends_line(p, c.code))
            return true;
        if (is_block && c.code == '*' && p->at < p->end && *p->at == '/') {
            p->at++;
            return true;
        }
    }
    return parser_stop(p, PROBLEM_OPEN_COMMENT, p->end);
}

static bool skip_comment(lj_parser *p) {
    const bool is_block = p->at[1] == '*';
    p->token = p->at;
    p->at += 2;
    return lj_finish_comment(p, is_block) || (!is_block && p->problem == PROBLEM_OPEN_COMMENT);
}

bool lj_skip_relaxed_space(lj_parser *p) {
    while (p->at < p->end) {
        lj_character c = utf8_decode(p->at, p->end, false);
        if (p->flags & LIBJSON_JSON5 ? lj_is_json5_space(c.code) : is_space(c.code))
            p->at += c.size;
        else if (c.code != '/' || p->end - p->at < 2 || (p->at[1] != '/' && p->at[1] != '*'))
            break;
        else if (!skip_comment(p))
            return false;
    }
    return true;
}
