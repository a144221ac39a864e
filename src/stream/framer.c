#include "stream/framer.h"

#include "core/utf8.h"

enum state {
    BETWEEN, /* tokens */
    SCALAR,
    STRING,
    ESCAPE,
    ESCAPED_CR,
    SLASH,
    LINE_COMMENT,
    BLOCK_COMMENT,
    BLOCK_STAR,
    JUNK, /* in seq: whatever comes before the next RS */
};

enum outcome { GOES_ON, ENDS_BEFORE, ENDS_AFTER };

const uint8_t *lj_framer_skip_gap(const lj_framer *f, const uint8_t *at, const uint8_t *end) {
    while (f->framing != LIBJSON_FRAMING_LINES && at < end && is_space(read_unit(at, f->encoding)))
        at += f->encoding.unit;
    return at;
}

bool lj_framer_in_scalar(const lj_framer *f) {
    return f->state == SCALAR;
}

bool lj_framer_left_open(const lj_framer *f) {
    return f->depth || f->state == STRING;
}

/* ---- Lines ---- */

/* The first LF or NUL. Short steps keep a long line that has many NULs linear. */
static const uint8_t *skip_line_text(const uint8_t *at, const uint8_t *end) {
    for (size_t step; at < end; at += step) {
        step = min_size((size_t)(end - at), 1024);
        const uint8_t *lf = memchr(at, '\n', step);
        const uint8_t *nul = memchr(at, '\0', lf ? (size_t)(lf - at) : step);
        if (nul || lf)
            return nul ? nul : lf;
    }
    return end;
}

static const uint8_t *scan_line(lj_framer *f, const uint8_t *at, const uint8_t *end) {
    for (; at < end; at += f->encoding.unit) {
        if (f->encoding.unit == 1 && !f->nuls && (at = skip_line_text(at, end)) == end)
            break;
        uint32_t unit = read_unit(at, f->encoding);
        if (unit == '\n')
            return at + f->encoding.unit;
        if (unit && f->nuls == NUL_RUN)
            return at;
        f->nuls = unit ? 0 : min_size(f->nuls + 1, NUL_RUN);
    }
    return NULL;
}

/* ---- Values ---- */

/* Something has ended with this unit. At the top, so has the piece. */
INLINE enum outcome finish_token(lj_framer *f) {
    f->state = BETWEEN;
    return f->depth ? GOES_ON : ENDS_AFTER;
}

INLINE bool is_quote(const lj_framer *f, uint32_t unit) {
    return unit == '"' || (unit == '\'' && f->single_quotes);
}

INLINE enum outcome step_between(lj_framer *f, uint32_t unit) {
    if (unit == '/' && f->comments) {
        f->state = SLASH;
        return GOES_ON;
    }
    if (is_space(unit))
        return GOES_ON;
    f->has_value = true;
    if (is_quote(f, unit)) {
        f->state = STRING;
        f->quote = unit;
    } else if (unit == '{' || (unit == '[' && !f->before_array)) {
        f->depth++;
    } else if (unit == '}' || unit == ']' || unit == ',' || unit == ':' || unit == '[') {
        f->depth -= f->depth && (unit == '}' || unit == ']');
        return finish_token(f);
    } else if (!f->depth) {
        f->state = SCALAR;
    }
    return GOES_ON;
}

INLINE bool ends_scalar(const lj_framer *f, uint32_t unit) {
    return is_space(unit) || is_quote(f, unit) || (unit | 0x20) == '{' || (unit | 0x20) == '}' ||
           unit == ',' || (unit == '/' && f->comments);
}

INLINE enum outcome step_string(lj_framer *f, uint32_t unit) {
    bool continues_line = f->state == ESCAPED_CR && unit == '\n';
    f->state = unit == '\\' ? ESCAPE : STRING;
    if (unit == '\n' && !continues_line)
        return ENDS_AFTER; /* no string holds one, so do not wait for a quote */
    return unit == f->quote ? finish_token(f) : GOES_ON;
}

INLINE enum outcome step(lj_framer *f, uint32_t unit) {
    switch (f->state) {
    case BETWEEN: return step_between(f, unit);
    case SCALAR: return ends_scalar(f, unit) ? ENDS_BEFORE : GOES_ON;
    case STRING:
    case ESCAPED_CR: return step_string(f, unit);
    case ESCAPE: f->state = unit == '\r' ? ESCAPED_CR : STRING; return GOES_ON;
    case SLASH:
        f->state = unit == '/' ? LINE_COMMENT : BLOCK_COMMENT;
        return unit == '/' || unit == '*' ? GOES_ON : finish_token(f);
    case LINE_COMMENT: return unit == '\n' || unit == '\r' ? finish_token(f) : GOES_ON;
    case BLOCK_STAR:
    case BLOCK_COMMENT:
        if (f->state == BLOCK_STAR && unit == '/')
            return finish_token(f);
        f->state = unit == '*' ? BLOCK_STAR : BLOCK_COMMENT;
        return GOES_ON;
    default: return GOES_ON;
    }
}

/* In seq, the end of a token ends nothing. An RS does, and so does an LF after a whole value. */
INLINE enum outcome step_seq(lj_framer *f, uint32_t unit) {
    if (unit == RECORD_SEPARATOR)
        return ENDS_BEFORE;
    enum outcome outcome = step(f, unit);
    if (outcome == ENDS_BEFORE) {
        f->state = BETWEEN;
        step(f, unit);
    } else if (outcome == ENDS_AFTER && f->state == STRING) {
        f->state = JUNK;
    }
    return unit == '\n' && f->state == BETWEEN && f->has_value && !f->depth ? ENDS_AFTER : GOES_ON;
}

INLINE const uint8_t *scan_tokens(lj_framer *framer, const uint8_t *at, const uint8_t *end,
                                  lj_encoding encoding) {
    lj_framer f = *framer;
    enum outcome outcome = GOES_ON;
    for (; at < end && outcome == GOES_ON; at += encoding.unit) {
        if (encoding.unit == 1 && f.state == STRING && f.quote == '"') {
            uint64_t special = 0;
            while (end - at > 8 && !(special = word_special(load64(at))))
                at += 8;
            at += special ? lowest_bit(special) / 8 : 0;
        }
        uint32_t unit = read_unit(at, encoding);
        outcome = f.framing == LIBJSON_FRAMING_SEQ ? step_seq(&f, unit) : step(&f, unit);
    }
    *framer = f;
    return outcome == GOES_ON ? NULL : outcome == ENDS_AFTER ? at : at - encoding.unit;
}

const uint8_t *lj_framer_scan(lj_framer *f, const uint8_t *at, const uint8_t *end) {
    if (!f->begun) {
        f->first = read_unit(at, f->encoding);
        f->state = BETWEEN;
        f->has_value = false;
        f->depth = 0;
        f->nuls = f->framing == LIBJSON_FRAMING_LINES && f->first == '\0' ? NUL_RUN : 0;
        if (f->framing == LIBJSON_FRAMING_SEQ && f->first == RECORD_SEPARATOR)
            at += f->encoding.unit;
        else if (f->framing == LIBJSON_FRAMING_SEQ)
            f->state = JUNK;
    }
    const uint8_t *stop = f->framing == LIBJSON_FRAMING_LINES ? scan_line(f, at, end)
                          : f->encoding.unit == 1 ? scan_tokens(f, at, end, ENCODING_UTF8)
                                                  : scan_tokens(f, at, end, f->encoding);
    f->begun = !stop;
    return stop;
}
