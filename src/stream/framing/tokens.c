#include "stream/framing/tokens.h"

#include "core/utf8.h"
#include "parse/reference.h"

enum outcome { GOES_ON, ENDS_BEFORE, ENDS_AFTER };

/* Something has ended with this unit. At the top, so has the piece. */
INLINE enum outcome finish_token(lj_tokens *t) {
    t->state = TOKENS_BETWEEN;
    return t->depth ? GOES_ON : ENDS_AFTER;
}

INLINE bool is_quote(const lj_tokens *t, uint32_t unit) {
    return unit == '"' || (unit == '\'' && t->json5);
}

INLINE enum outcome step_between(lj_tokens *t, uint32_t unit) {
    if (unit == '/' && t->comments) {
        t->state = TOKENS_SLASH;
        return GOES_ON;
    }
    if (is_space(unit))
        return GOES_ON;
    t->content++;
    if (is_quote(t, unit)) {
        t->state = TOKENS_STRING;
        t->quote = unit;
    } else if (!t->is_flat && (unit == '{' || (unit == '[' && !t->awaits_array))) {
        t->depth++;
    } else if ((unit | 0x20) == '{' || (unit | 0x20) == '}' || unit == ',' || unit == ':') {
        t->depth -= t->depth && (unit == '}' || unit == ']');
        return finish_token(t);
    } else if (!t->depth) {
        t->state = TOKENS_SCALAR;
    }
    return GOES_ON;
}

INLINE bool ends_scalar(const lj_tokens *t, uint32_t unit) {
    return is_space(unit) || is_quote(t, unit) || (unit | 0x20) == '{' || (unit | 0x20) == '}' ||
           unit == ',' || (unit == '/' && t->comments) || (unit == ':' && t->is_flat);
}

INLINE enum outcome step_string(lj_tokens *t, uint32_t unit) {
    bool continues_line = t->state == TOKENS_ESCAPED_CR && unit == '\n';
    t->state = unit == '\\' ? TOKENS_ESCAPE : TOKENS_STRING;
    if (unit == '\n' && !continues_line)
        return ENDS_AFTER; /* no string holds one, so do not wait for a quote */
    return unit == t->quote ? finish_token(t) : GOES_ON;
}

INLINE enum outcome step_json(lj_tokens *t, uint32_t unit) {
    switch (t->state) {
    case TOKENS_BETWEEN: return step_between(t, unit);
    case TOKENS_SCALAR:
        if (ends_scalar(t, unit))
            return ENDS_BEFORE;
        t->content++;
        return GOES_ON;
    case TOKENS_STRING:
    case TOKENS_ESCAPED_CR: return step_string(t, unit);
    case TOKENS_ESCAPE: t->state = unit == '\r' ? TOKENS_ESCAPED_CR : TOKENS_STRING; return GOES_ON;
    case TOKENS_SLASH:
        t->state = unit == '/' ? TOKENS_LINE_COMMENT : TOKENS_BLOCK_COMMENT;
        return unit == '/' || unit == '*' ? GOES_ON : finish_token(t);
    case TOKENS_LINE_COMMENT: return unit == '\n' || unit == '\r' ? finish_token(t) : GOES_ON;
    case TOKENS_BLOCK_STAR:
    case TOKENS_BLOCK_COMMENT:
        if (t->state == TOKENS_BLOCK_STAR && unit == '/')
            return finish_token(t);
        t->state = unit == '*' ? TOKENS_BLOCK_STAR : TOKENS_BLOCK_COMMENT;
        return GOES_ON;
    default: return GOES_ON;
    }
}

/* The character that this unit completes, if it has up to three bytes. Its size is in units. */
static lj_character complete_character(lj_tokens *t, uint32_t unit, lj_encoding encoding) {
    t->recent = t->recent << 8 | (uint8_t)unit;
    if (encoding.unit > 1 || unit < 0x80)
        return (lj_character){unit, 1};
    const uint8_t last[] = {(uint8_t)(t->recent >> 16), (uint8_t)(t->recent >> 8), (uint8_t)unit};
    for (uint32_t size = 2; size <= 3; size++) {
        lj_character c = utf8_decode(last + 3 - size, last + 3, false);
        if (c.size == size)
            return c;
    }
    return (lj_character){NOT_A_CHARACTER, 1};
}

/* JSON5 has more white space, and more ways to end a line. Such a character is known only by its
 * last unit, so until then it passes for a scalar, and a piece that it ends takes it along. */
static NOINLINE enum outcome step_json5(lj_tokens *t, uint32_t unit, lj_encoding encoding) {
    const lj_character c = complete_character(t, unit, encoding);
    const enum outcome outcome = step_json(t, unit);
    if (outcome != GOES_ON || is_space(c.code) || !lj_is_json5_space(c.code))
        return outcome;
    if (t->state == TOKENS_SCALAR) {
        t->content -= c.size;
        return finish_token(t);
    }
    bool ends_line = c.code == 0x2028 || c.code == 0x2029;
    return t->state == TOKENS_LINE_COMMENT && ends_line ? finish_token(t) : GOES_ON;
}

INLINE enum outcome step(lj_tokens *t, uint32_t unit, lj_encoding encoding) {
    if (likely(!t->json5))
        return step_json(t, unit);
    lj_tokens copy = *t; /* so that the caller's can stay in registers */
    enum outcome outcome = step_json5(&copy, unit, encoding);
    *t = copy;
    return outcome;
}

/* In a sequence, the end of a token ends nothing. An RS does, and so does an LF after a whole
 * value. */
INLINE enum outcome step_seq(lj_tokens *t, uint32_t unit, lj_encoding encoding) {
    if (unit == RECORD_SEPARATOR)
        return ENDS_BEFORE;
    enum outcome outcome = step(t, unit, encoding);
    if (outcome == ENDS_BEFORE) {
        t->state = TOKENS_BETWEEN;
        step_json(t, unit);
    } else if (outcome == ENDS_AFTER && t->state == TOKENS_STRING) {
        t->state = TOKENS_JUNK;
    }
    return unit == '\n' && t->state == TOKENS_BETWEEN && t->content && !t->depth ? ENDS_AFTER
                                                                                 : GOES_ON;
}

INLINE const uint8_t *scan(lj_tokens *tokens, lj_bytes text, lj_encoding encoding, bool sequence) {
    const uint8_t *at = text.at, *end = text.end;
    lj_tokens t = *tokens;
    enum outcome outcome = GOES_ON;
    for (; at < end && outcome == GOES_ON; at += encoding.unit) {
        if (encoding.unit == 1 && t.state == TOKENS_STRING && t.quote == '"') {
            uint64_t special = 0;
            while (end - at > 8 && !(special = word_special(load64(at))))
                at += 8;
            at += special ? lowest_bit(special) / 8 : 0;
        }
        uint32_t unit = read_unit(at, encoding);
        outcome = sequence ? step_seq(&t, unit, encoding) : step(&t, unit, encoding);
    }
    *tokens = t;
    return outcome == GOES_ON ? NULL : outcome == ENDS_AFTER ? at : at - encoding.unit;
}

const uint8_t *lj_scan_value(lj_tokens *tokens, lj_bytes text, lj_encoding encoding) {
    return encoding.unit == 1 ? scan(tokens, text, ENCODING_UTF8, false)
                              : scan(tokens, text, encoding, false);
}

const uint8_t *lj_scan_sequence(lj_tokens *tokens, lj_bytes text, lj_encoding encoding) {
    return encoding.unit == 1 ? scan(tokens, text, ENCODING_UTF8, true)
                              : scan(tokens, text, encoding, true);
}
