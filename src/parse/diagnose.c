/* From where the reference parser stopped to a message that names the cause, and the way out. */
#include "core/utf8.h"
#include "parse/reference.h"

#include <stdio.h>

typedef struct cause {
    const char *message, *hint;
} cause;

#define NO_CAUSE ((cause){NULL, ""})
#define PLAIN(message) ((cause){message, ""})
#define IN_JSON5(message) ((cause){message, WITH_JSON5})
#define WITH_JSON5 "allowed with LIBJSON_JSON5"
#define WITH(flag) WITH_JSON5 " or " #flag
#define IF_CODE_PAGE "if this is a legacy code page, convert it to UTF-8 first"

typedef struct scene {
    const lj_parser *p;
    lj_place start;
    lj_error *error;
    const uint8_t *at; /* where the error is reported */
} scene;

static libjson_status say(const scene *s, cause c) {
    return lj_fail_hinting(s->error, LIBJSON_ERROR_SYNTAX, c.message, c.hint);
}

static bool reads(const scene *s, const uint8_t *at, const char *text) {
    size_t length = strlen(text);
    return (size_t)(s->p->end - at) >= length && memcmp(at, text, length) == 0;
}

static bool is_letter(uint32_t code) {
    return (code | 0x20) - 'a' < 26;
}

static size_t word_length(const scene *s, const uint8_t *at) {
    const uint8_t *end = at;
    while (end < s->p->end && (is_letter(*end) || is_digit(*end) || *end == '_' || *end == '$'))
        end++;
    return (size_t)(end - at);
}

static bool reads_word(const scene *s, const uint8_t *at, const char *word) {
    return reads(s, at, word) && word_length(s, at) == strlen(word);
}

static bool is_strict(const scene *s) {
    return !(s->p->flags & LIBJSON_JSON5);
}

static const uint8_t *open_bracket(const scene *s) {
    return s->p->text + high_half(s->p->tape->words[s->p->open]);
}

static bool is_in_object(const scene *s) {
    return (s->p->is_partial ? s->p->bracket : *open_bracket(s)) == '{';
}

/* What stands at the place, for "expected ..., found ...". */
typedef struct phrase {
    char text[40];
} phrase;

static phrase found(const scene *s) {
    phrase f;
    uint32_t code = utf8_decode(s->at, s->p->end, false).code;
    size_t length = is_letter(code) ? min_size(word_length(s, s->at), 24) : 1;
    if (code == ' ' || code == '\n' || code == '\r')
        (void)snprintf(f.text, sizeof f.text, code == ' ' ? "a space" : "the end of the line");
    else if (code > ' ' && code < 0x7F)
        (void)snprintf(f.text, sizeof f.text, "'%.*s'", (int)length, s->at);
    else if (code == NOT_A_CHARACTER)
        (void)snprintf(f.text, sizeof f.text, "the byte 0x%02X", *s->at);
    else
        (void)snprintf(f.text, sizeof f.text, "U+%04X", code);
    return f;
}

static libjson_status cut_short(scene *s, const char *what, const uint8_t *began) {
    s->at = s->p->end;
    if (s->p->is_partial)
        return lj_fail(s->error, LIBJSON_ERROR_TRUNCATED, "the input is cut short, in its last %s",
                       what);
    lj_place place = lj_place_after(s->start, s->p->text, (size_t)(began - s->p->text));
    return lj_fail(s->error, LIBJSON_ERROR_TRUNCATED,
                   "the input is cut short, in the %s that began at line %zu, column %zu", what,
                   place.line, place.column);
}

static libjson_status ended_early(scene *s) {
    if (s->p->depth)
        return cut_short(s, is_in_object(s) ? "object" : "array",
                         s->p->is_partial ? NULL : open_bracket(s));
    if (s->p->token != s->p->end)
        return cut_short(s, "value", s->p->token);
    return lj_fail(s->error, LIBJSON_ERROR_EMPTY, "the input is empty%s",
                   s->p->text == s->p->end ? "" : ": there is no value in it");
}

static libjson_status invalid_utf8(const scene *s) {
    if (*s->at == '\\')
        return lj_fail_hinting(s->error, LIBJSON_ERROR_ENCODING, "byte escapes that are not UTF-8",
                               "LIBJSON_REPLACE_INVALID puts U+FFFD for them");
    lj_fail(s->error, LIBJSON_ERROR_ENCODING, "invalid UTF-8 (byte 0x%02X)", *s->at);
    return lj_hint(s->error, IF_CODE_PAGE ", or else use LIBJSON_REPLACE_INVALID");
}

/* ---- Where a token was expected ---- */

/* The first token shows that the whole input is something else. */
static cause other_format(const scene *s) {
    if (reads(s, s->at, "\x1F\x8B"))
        return PLAIN("this is gzip data, not JSON: decompress it first");
    if (reads(s, s->at, "\x28\xB5\x2F\xFD"))
        return PLAIN("this is zstd data, not JSON: decompress it first");
    if (reads(s, s->at, "PK\3\4"))
        return PLAIN("this is a zip archive, not JSON: unpack it first");
    if (reads(s, s->at, "<?xml"))
        return PLAIN("this is XML, not JSON");
    if (reads(s, s->at, "<") && s->p->end - s->at > 1 && is_digit(s->at[1]))
        return (cause){"a syslog header before the JSON", "read it with LIBJSON_FRAMING_MIXED"};
    if (reads(s, s->at, "<"))
        return PLAIN("this looks like HTML, not JSON: perhaps a server's error page");
    if (reads(s, s->at, "\x1E"))
        return (cause){"a record separator: this is a JSON text sequence",
                       "read it with LIBJSON_FRAMING_SEQ"};
    return NO_CAUSE;
}

static cause byte_order_mark(const scene *s) {
    if (s->at == s->p->text && s->p->flags & LIBJSON_ECMASCRIPT)
        return (cause){"a byte-order mark, which JSON.parse refuses",
                       "skipped without LIBJSON_ECMASCRIPT"};
    return (cause){"a byte-order mark within the text, as from joined files",
                   "try LIBJSON_FRAMING_LINES"};
}

/* Things that are wrong wherever they stand. */
static cause stray_text(const scene *s) {
    uint32_t code = utf8_decode(s->at, s->p->end, false).code;
    if (reads(s, s->at, "//") || reads(s, s->at, "/*"))
        return (cause){"a comment", WITH(LIBJSON_ALLOW_COMMENTS)};
    if (reads(s, s->at, "```"))
        return PLAIN("a Markdown code fence: remove the ``` lines around the JSON");
    switch (code) {
    case '\0': return PLAIN("a NUL byte");
    case '#': return PLAIN("a '#' comment, which no form of JSON allows: remove it");
    case '\'': return is_strict(s) ? IN_JSON5("single quotes: JSON needs double ones") : NO_CAUSE;
    case 0xAB:
    case 0x2018:
    case 0x2019:
    case 0x201C:
    case 0x201D:
    case 0x201E: return PLAIN("typographic quotes: replace them with plain double quotes");
    case 0xA0:
    case 0x202F: return IN_JSON5("a no-break space: replace it with a plain one");
    case 0x200B: return PLAIN("a zero-width space: remove it");
    case BYTE_ORDER_MARK: return byte_order_mark(s);
    default: return lj_is_json5_space(code) ? IN_JSON5("white space that JSON lacks") : NO_CAUSE;
    }
}

/* Values as other languages spell them. */
static cause foreign_value(const scene *s) {
    static const char *const words[][3] = {
        {"NaN", "NaN is not JSON", WITH(LIBJSON_ALLOW_NAN)},
        {"Infinity", "Infinity is not JSON", WITH(LIBJSON_ALLOW_NAN)},
        {"nan", "nan is C, not JSON", "allowed with LIBJSON_ALLOW_NAN"},
        {"inf", "inf is C, not JSON", "allowed with LIBJSON_ALLOW_NAN"},
        {"True", "True is Python: JSON has true", ""},
        {"False", "False is Python: JSON has false", ""},
        {"None", "None is Python: JSON has null", ""},
        {"undefined", "undefined is JavaScript, not JSON: use null, or leave it out", ""},
    };
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (reads_word(s, s->at, words[i][0]))
            return (cause){words[i][1], words[i][2]};
    return NO_CAUSE;
}

static bool starts_value(const scene *s) {
    return *s->at == '{' || *s->at == '[' || *s->at == '"' || *s->at == '-' || is_digit(*s->at) ||
           reads(s, s->at, "true") || reads(s, s->at, "false") || reads(s, s->at, "null");
}

static libjson_status expected(const scene *s, const char *what) {
    return lj_fail(s->error, LIBJSON_ERROR_SYNTAX, "expected %s, found %s", what, found(s).text);
}

static libjson_status no_value(scene *s) {
    if (lj_is_cut_word(s->p))
        return ended_early(s);
    if (foreign_value(s).message)
        return say(s, foreign_value(s));
    if (*s->at == '+' && s->p->end - s->at > 1 && (is_digit(s->at[1]) || s->at[1] == 'I'))
        return say(s, IN_JSON5("a plus sign before a number"));
    if (*s->at == '.' && s->p->end - s->at > 1 && is_digit(s->at[1]))
        return say(s, IN_JSON5("a number needs a digit before its point"));
    return expected(s, "a value");
}

static libjson_status no_key(const scene *s) {
    if (lj_identifier_role(utf8_decode(s->at, s->p->end, false).code) == IDENTIFIER_START)
        return say(s, IN_JSON5("an unquoted key"));
    return expected(s, "a key in double quotes");
}

static libjson_status after_value(const scene *s) {
    if (s->at[-1] == '0' && (*s->at | 0x20) == 'x' && is_strict(s))
        return say(s, IN_JSON5("a hexadecimal number"));
    if (s->p->depth)
        return expected(s, is_in_object(s) ? "',' or '}'" : "',' or ']'");
    if (starts_value(s))
        return say(s,
                   (cause){"several values where one was expected",
                           "read them with LIBJSON_FRAMING_LINES, or with LIBJSON_FRAMING_VALUES"});
    return expected(s, "nothing after the value");
}

static libjson_status wrong_token(scene *s) {
    enum lj_problem problem = s->p->problem;
    if (s->at == s->p->end)
        return ended_early(s);
    cause c = problem == PROBLEM_VALUE && !s->p->depth ? other_format(s) : NO_CAUSE;
    if (c.message || (c = stray_text(s)).message)
        return say(s, c);
    if (utf8_decode(s->at, s->p->end, false).code == NOT_A_CHARACTER) {
        lj_fail(s->error, LIBJSON_ERROR_ENCODING, "invalid UTF-8 (byte 0x%02X) outside any string",
                *s->at);
        return lj_hint(s->error, IF_CODE_PAGE);
    }
    switch (problem) {
    case PROBLEM_VALUE: return no_value(s);
    case PROBLEM_KEY: return no_key(s);
    case PROBLEM_COLON: return expected(s, "':' after the key");
    default: return after_value(s);
    }
}

/* ---- Within a token ---- */

static libjson_status missing_digit(scene *s) {
    if (s->at == s->p->end || lj_is_cut_word(s->p))
        return ended_early(s);
    if (s->at[-1] == '-' && *foreign_value(s).hint)
        return say(s, foreign_value(s));
    if (s->at[-1] == '.' && is_strict(s))
        return say(s, IN_JSON5("a number needs a digit after its point"));
    return expected(s, "a digit");
}

/* Whether the string has a drive letter and a backslash, or starts as a relative or network
 * path. */
static bool holds_windows_path(const scene *s) {
    const uint8_t *text = s->p->token + 1;
    for (const uint8_t *at = text; at + 2 <= s->at; at++)
        if (is_letter(at[0]) && at[1] == ':' && at[2] == '\\' && (at == text || !is_letter(at[-1])))
            return true;
    const bool has_start = text[-1] == '"' || text[-1] == '\''; /* a checker may have dropped it */
    return has_start && (reads(s, text, "\\\\") || reads(s, text, ".\\") || reads(s, text, "..\\"));
}

static libjson_status bad_escape(scene *s) {
    if (holds_windows_path(s))
        return say(s, PLAIN("a Windows path with single backslashes: double each one, or use '/'"));
    uint8_t letter = s->at[1];
    if (letter == 'u')
        return say(s, PLAIN("invalid escape: \\u needs four hexadecimal digits"));
    if (letter == 'x' && s->p->end - s->at >= 4 && lj_hex_digit[s->at[2]] >= 0 &&
        lj_hex_digit[s->at[3]] >= 0)
        return say(s, (cause){"a byte escape, as nginx writes them",
                              "allowed with LIBJSON_ALLOW_BYTE_ESCAPES"});
    if (is_strict(s) && (letter == '\n' || letter == '\r'))
        return say(s, IN_JSON5("a backslash that continues the line"));
    bool in_json5 = is_strict(s) && (letter == '\'' || letter == 'v');
    s->at++;
    phrase f = found(s);
    s->at--;
    lj_fail(s->error, LIBJSON_ERROR_SYNTAX,
            "invalid escape: a backslash before %s; write a real backslash as \\\\", f.text);
    return lj_hint(s->error, in_json5 ? WITH_JSON5 : "");
}

static libjson_status raw_control(const scene *s) {
    if (*s->at == '\n' || *s->at == '\r')
        return say(s,
                   PLAIN("a raw newline in a string: write it as \\n, or add the closing quote"));
    if (*s->at == '\t')
        return say(s, IN_JSON5("a raw tab in a string: write it as \\t"));
    lj_fail(s->error, LIBJSON_ERROR_SYNTAX, "a raw %s in a string: write it as \\u%04x",
            *s->at ? "control character" : "NUL byte", *s->at);
    return lj_hint(s->error, WITH_JSON5);
}

static libjson_status explain(scene *s) {
    switch (s->p->problem) {
    case PROBLEM_TRAILING_COMMA:
        lj_fail(s->error, LIBJSON_ERROR_SYNTAX, "trailing comma before '%c'", *s->p->token);
        return lj_hint(s->error, WITH(LIBJSON_ALLOW_TRAILING_COMMAS));
    case PROBLEM_DIGIT: return missing_digit(s);
    case PROBLEM_LEADING_ZERO:
        return say(s,
                   PLAIN("a number with a leading zero: remove the zero, or quote it as a string"));
    case PROBLEM_ESCAPE: return bad_escape(s);
    case PROBLEM_CONTROL: return raw_control(s);
    case PROBLEM_UTF8: return invalid_utf8(s);
    case PROBLEM_SURROGATE:
        return lj_fail_hinting(s->error, LIBJSON_ERROR_ENCODING,
                               "a lone surrogate, which UTF-8 cannot hold",
                               "see LIBJSON_REPLACE_SURROGATES");
    case PROBLEM_OPEN_STRING: return cut_short(s, "string", s->p->token);
    case PROBLEM_OPEN_COMMENT: return cut_short(s, "comment", s->p->token);
    case PROBLEM_DEPTH:
        lj_fail(s->error, LIBJSON_ERROR_DEPTH, "nested deeper than %u levels", s->p->max_depth);
        return lj_hint(s->error, "raise the limit with max_depth");
    case PROBLEM_SIZE:
        return lj_fail(s->error, LIBJSON_ERROR_SIZE,
                       "too large: the decoded strings must be " UNDER_THE_LIMIT);
    default: return wrong_token(s);
    }
}

/* ---- Under TERSE ---- */

/* The length of the longest start of the text that may be one of those that are named above. */
static size_t telling_length(const uint8_t *at, size_t left) {
    static const char *const telling[] = {"true",      "false", "null", "NaN",   "Infinity",
                                          "nan",       "inf",   "True", "False", "None",
                                          "undefined", "/",     "```",  "\x1F",  "\x28\xB5\x2F",
                                          "PK\3",      "<?xm",  "+",    "."};
    size_t longest = 0;
    for (size_t i = 0; i < COUNT_OF(telling); i++) {
        size_t same = 0;
        while (same < left && telling[i][same] && (uint8_t)telling[i][same] == at[same])
            same++;
        longest = max_size(longest, same);
    }
    return longest;
}

/* How many bytes from the fault on it takes to name its cause: those, and the character after. */
static size_t size_of_evidence(const lj_parser *p) {
    const uint8_t *at = p->at;
    const size_t left = (size_t)(p->end - at);
    if (!left || p->problem == PROBLEM_OPEN_STRING || p->problem == PROBLEM_OPEN_COMMENT)
        return left;
    size_t size = p->problem == PROBLEM_CONTROL ? 0 : telling_length(at, left);
    if (p->problem == PROBLEM_ESCAPE)
        size = left < 2 || at[1] != 'x' ? 1 : left < 3 || lj_hex_digit[at[2]] < 0 ? 2 : 3;
    const uint8_t lead = size < left ? at[size] : 0;
    size_t more = lead < 0xC2 || lead > 0xF4 ? 0 : 1U + (lead >= 0xE0) + (lead >= 0xF0);
    for (size++; more && (size >= left || is_continuation(at[size])); more--)
        size++;
    return size;
}

libjson_status lj_diagnose(const lj_parser *parser, lj_place start, lj_error *error) {
    if (parser->problem == PROBLEM_MEMORY)
        return lj_fail_plainly(error, LIBJSON_ERROR_MEMORY);
    lj_parser p = *parser;
    const size_t left = (size_t)(p.end - p.at),
                 needed = p.flags & TERSE ? size_of_evidence(&p) : left;
    p.end = p.at + min_size(needed, left);
    scene s = {&p, start, error, p.at};
    explain(&s);
    if (p.problem == PROBLEM_END)
        error->shown.code = LIBJSON_ERROR_TRAILING;
    error->may_change = needed > left;
    lj_error_locate(error, start, p.text, (size_t)(p.end - p.text), (size_t)(s.at - p.text));
    return error->shown.code;
}
