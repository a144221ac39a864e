/* The reference parser: strings, and JSON5's bare keys. */
#include "core/utf8.h"
#include "parse/reference.h"

/* A string on its way to the tape. */
typedef struct decoded {
    uint8_t *to; /* NULL if nothing is built */
    uint8_t kind;
} decoded;

INLINE decoded begin(const lj_parser *p) {
    uint8_t *text = parser_text(p);
    if (text)
        *text++ = '\0'; /* a span starts at the opening quote */
    return (decoded){text, TAPE_STRING};
}

INLINE void put(decoded *string, uint32_t code) {
    if (string->to)
        string->to = utf8_encode(string->to, code);
}

INLINE bool finish(lj_parser *p, decoded string, const uint8_t *next, lj_entry *entry) {
    p->at = next;
    entry->kind = string.kind;
    return parser_keep_text(p, string.to, entry);
}

/* The value of the \xHH at `at`; past 0xFF if there is none. */
static uint32_t read_hex_escape(const uint8_t *at, const uint8_t *end) {
    return end - at >= 4 && at[0] == '\\' && at[1] == 'x'
               ? read_hex4((const uint8_t[]){'0', '0', at[2], at[3]})
               : UINT32_MAX;
}

/* What JSON5 adds to the escapes. A line continuation has a size, but is NOT_A_CHARACTER. */
static lj_character read_json5_escape(const uint8_t *at, const uint8_t *end) {
    const lj_character invalid = {NOT_A_CHARACTER, 0};
    lj_character c = utf8_decode(at + 1, end, false);
    switch (c.code) {
    case 'v': return (lj_character){'\v', 2};
    case '0': return end - at > 2 && is_digit(at[2]) ? invalid : (lj_character){'\0', 2};
    case 'x':
        return read_hex_escape(at, end) > 0xFF ? invalid
                                               : (lj_character){read_hex_escape(at, end), 4};
    case '\r': return (lj_character){NOT_A_CHARACTER, end - at > 2 && at[2] == '\n' ? 3 : 2};
    case '\n':
    case 0x2028:
    case 0x2029: return (lj_character){NOT_A_CHARACTER, 1 + c.size};
    case NOT_A_CHARACTER: return (lj_character){NOT_A_CHARACTER, 1}; /* for the caller to meet */
    default: return is_digit(c.code) ? invalid : (lj_character){c.code, 1 + c.size};
    }
}

/* The escape at `at`; its size is 0 if it is invalid. */
static lj_character read_escape(const lj_parser *p, const uint8_t *at) {
    if (p->end - at < 2)
        return (lj_character){NOT_A_CHARACTER, 0};
    if (at[1] == 'u')
        return read_unicode_escape(at, p->end);
    if (lj_unescaped[at[1]])
        return (lj_character){lj_unescaped[at[1]], 2};
    if (p->flags & LIBJSON_JSON5)
        return read_json5_escape(at, p->end);
    return (lj_character){NOT_A_CHARACTER, 0};
}

/* In JSON5 a line continuation may stand between the halves of a surrogate pair. */
static lj_character join_across_lines(const lj_parser *p, const uint8_t *at, lj_character high) {
    for (const uint8_t *next = at + high.size; next < p->end && *next == '\\';) {
        lj_character c = read_escape(p, next);
        next += c.size;
        if (is_low_surrogate(c.code))
            return (lj_character){join_surrogates(high.code, c.code), (uint32_t)(next - at)};
        if (c.code != NOT_A_CHARACTER || c.size == 0)
            break;
    }
    return high;
}

/* Whether the input ends in the middle of what could have been a valid escape. */
static bool is_cut_escape(const lj_parser *p, const uint8_t *at) {
    const uint8_t *end = p->end;
    const bool has_bytes = p->flags & (LIBJSON_JSON5 | LIBJSON_ALLOW_BYTE_ESCAPES);
    if (end - at > 1 && end - at >= (at[1] == 'u' ? 6 : at[1] == 'x' && has_bytes ? 4 : 0))
        return false;
    for (at += min_size(2, (size_t)(end - at)); at < end; at++)
        if (lj_hex_digit[*at] < 0)
            return false;
    return true;
}

static bool may_replace(const lj_parser *p, bool is_cut) {
    return p->flags & LIBJSON_REPLACE_INVALID && !(is_cut && p->flags & SEEKS_CUT);
}

/* These three return the byte after what they took, or NULL. */

/* One character, of which each byte has its own escape. */
static const uint8_t *take_byte_escapes(lj_parser *p, const uint8_t *at, decoded *string) {
    uint8_t bytes[4] = {0};
    size_t count = 0;
    for (uint32_t byte; count < 4 && (byte = read_hex_escape(at + 4 * count, p->end)) <= 0xFF;)
        bytes[count++] = (uint8_t)byte;
    const lj_character c = utf8_decode(bytes, bytes + count, false);
    if (c.code == NOT_A_CHARACTER) {
        const uint8_t *rest = at + 4 * count;
        const bool cut = bytes[0] >= 0xC2 && bytes[0] <= 0xF4 && c.size == count &&
                         (rest == p->end || (*rest == '\\' && is_cut_escape(p, rest) &&
                                             (p->end - rest == 1 || rest[1] == 'x')));
        if (!may_replace(p, cut))
            return parser_stop(p, cut ? PROBLEM_OPEN_STRING : PROBLEM_UTF8, cut ? p->end : at),
                   NULL;
    }
    string->kind = string->kind == TAPE_STRING ? TAPE_ESCAPED : string->kind;
    put(string, c.code == NOT_A_CHARACTER ? REPLACEMENT_CHARACTER : c.code);
    return at + 4 * (size_t)c.size;
}

static const uint8_t *take_escape(lj_parser *p, const uint8_t *at, decoded *string) {
    if (unlikely(p->flags & LIBJSON_ALLOW_BYTE_ESCAPES) && read_hex_escape(at, p->end) <= 0xFF)
        return take_byte_escapes(p, at, string);
    lj_character c = read_escape(p, at);
    if (c.size == 0) {
        bool cut = is_cut_escape(p, at);
        parser_stop(p, cut ? PROBLEM_OPEN_STRING : PROBLEM_ESCAPE, cut ? p->end : at);
        return NULL;
    }
    if (is_high_surrogate(c.code))
        c = join_across_lines(p, at, c);
    if (unlikely(p->flags & SEEKS_CUT) && is_high_surrogate(c.code) &&
        (at + c.size == p->end || (at[c.size] == '\\' && is_cut_escape(p, at + c.size))))
        return parser_stop(p, PROBLEM_OPEN_STRING, p->end), NULL;
    if (is_surrogate(c.code) && p->flags & LIBJSON_REPLACE_SURROGATES)
        c.code = REPLACEMENT_CHARACTER;
    if (is_surrogate(c.code) && p->flags & LIBJSON_REJECT_SURROGATES) {
        parser_stop(p, PROBLEM_SURROGATE, at);
        return NULL;
    }
    if (string->kind != TAPE_SURROGATES)
        string->kind = is_surrogate(c.code) ? TAPE_SURROGATES : TAPE_ESCAPED;
    if (c.code != NOT_A_CHARACTER)
        put(string, c.code);
    return at + c.size;
}

INLINE const uint8_t *take_character(lj_parser *p, const uint8_t *at, decoded *string) {
    lj_character c = utf8_decode(at, p->end, false);
    if (unlikely(c.code == NOT_A_CHARACTER)) {
        const bool cut = at + c.size == p->end && *at >= 0xC2 && *at <= 0xF4;
        if (!may_replace(p, cut)) {
            parser_stop(p, cut ? PROBLEM_OPEN_STRING : PROBLEM_UTF8, cut ? p->end : at);
            return NULL;
        }
        c.code = REPLACEMENT_CHARACTER;
    } else if (unlikely(needs_escape(c.code))) {
        if (!(p->flags & LIBJSON_JSON5) || c.code == '\n' || c.code == '\r') {
            parser_stop(p, PROBLEM_CONTROL, at);
            return NULL;
        }
        string->kind = string->kind == TAPE_STRING ? TAPE_ESCAPED : string->kind;
    }
    put(string, c.code);
    return at + c.size;
}

/* Takes plain ASCII, eight bytes at a time. */
INLINE const uint8_t *take_plain(const uint8_t *at, const uint8_t *end, decoded *string) {
    for (size_t plain = 8; plain == 8 && end - at >= 8; at += plain) {
        uint64_t word = load64(at), stops = word_special(word) | (word & EACH_BYTE(0x80));
        plain = stops ? lowest_bit(stops) / 8 : 8;
        if (string->to) {
            store64(string->to, word);
            string->to += plain;
        }
    }
    return at;
}

INLINE bool parse_string_from(lj_parser *p, const uint8_t *at, uint8_t quote, lj_entry *entry) {
    decoded string = begin(p);
    for (p->last_unit = at; at;) {
        const uint8_t *next = quote == '"' ? take_plain(at, p->end, &string) : at;
        if (next != at || next != p->end || p->flags & SEEKS_CUT)
            p->last_unit = at = next;
        if (at == p->end)
            return parser_stop(p, PROBLEM_OPEN_STRING, at);
        if (*at == quote)
            return finish(p, string, at + 1, entry);
        at = *at == '\\' ? take_escape(p, at, &string) : take_character(p, at, &string);
    }
    return false;
}

bool lj_parse_string(lj_parser *p, lj_entry *entry) {
    return parse_string_from(p, p->at + 1, *p->at, entry);
}

bool lj_finish_string(lj_parser *p, uint8_t quote) {
    return parse_string_from(p, p->at, quote, &(lj_entry){0});
}

/* Returns its end. Its first character must have at least this role. */
static const uint8_t *take_identifier(const lj_parser *p, enum lj_identifier_role role,
                                      decoded *name) {
    const uint8_t *at = p->at;
    for (; at < p->end; role = IDENTIFIER_PART) {
        bool escaped = *at == '\\' && p->end - at > 1 && at[1] == 'u';
        lj_character c = escaped ? read_unicode_escape(at, p->end) : utf8_decode(at, p->end, false);
        /* Each escape must be a letter by itself, and no surrogate is. */
        if (c.size > 6 || lj_identifier_role(c.code) < role)
            break;
        put(name, c.code);
        at += c.size;
    }
    return at;
}

bool lj_parse_identifier(lj_parser *p, lj_entry *entry) {
    decoded name = begin(p);
    const uint8_t *end = take_identifier(p, IDENTIFIER_START, &name);
    return end == p->at ? parser_stop(p, PROBLEM_KEY, end) : finish(p, name, end, entry);
}

void lj_finish_identifier(lj_parser *p) {
    p->at = take_identifier(p, IDENTIFIER_PART, &(decoded){0});
}
