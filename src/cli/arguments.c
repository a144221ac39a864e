#include "cli.h"

#include <string.h>

enum {
    DOCUMENTS = FORMAT | MINIFY | CHECK | GET,
    READERS = DOCUMENTS | LINES,
    WRITERS = READERS & ~CHECK
};

/* A decimal number that takes up `length` characters, perhaps with K, M or G at its end. */
static bool read_number(const char *text, size_t length, uint64_t *number) {
    const char *units = "KMG", *unit = length ? strchr(units, text[length - 1]) : NULL;
    length -= unit != NULL;
    *number = 0;
    for (size_t i = 0; i < length; i++)
        if (text[i] < '0' || text[i] > '9' || __builtin_mul_overflow(*number, 10, number) ||
            __builtin_add_overflow(*number, text[i] - '0', number))
            return false;
    return length &&
           !(unit && __builtin_mul_overflow(*number, 1024 << 10 * (unit - units), number));
}

static bool read_within(const char *text, uint64_t least, uint64_t most, uint64_t *number) {
    return read_number(text, strlen(text), number) && *number >= least && *number <= most;
}

/* Each of these returns whether the value will do. */

static bool set_indent(arguments *a, const char *value) {
    uint64_t spaces;
    if (!read_within(value + (*value == '-'), 0, UINT64_MAX, &spaces))
        return false;
    a->write.indent = *value == '-' ? 0 : spaces > 10 ? 10 : (int32_t)spaces;
    a->write.indent_text = NULL;
    return true;
}

static bool set_indent_text(arguments *a, const char *value) {
    a->write.indent_text = value;
    return true;
}

static bool set_keys(arguments *a, const char *value) {
    a->keys = value;
    return true;
}

static bool set_encoding(arguments *a, const char *value) {
    a->encoding = value;
    return *value != '\0';
}

static bool set_depth(arguments *a, const char *value) {
    uint64_t depth;
    bool valid = read_within(value, 1, UINT32_MAX, &depth);
    a->parse.max_depth = (uint32_t)depth;
    return valid;
}

static bool set_size(arguments *a, const char *value) {
    return read_within(value, 1, SIZE_MAX, &a->parse.max_size);
}

static bool set_framing(arguments *a, const char *value) {
    static const char *const names[] = {
        [LIBJSON_FRAMING_LINES] = "lines",   [LIBJSON_FRAMING_SEQ] = "seq",
        [LIBJSON_FRAMING_VALUES] = "values", [LIBJSON_FRAMING_ARRAY] = "array",
        [LIBJSON_FRAMING_MIXED] = "mixed",   [LIBJSON_FRAMING_CRI] = "cri"};
    for (a->framing = 0; a->framing < sizeof names / sizeof *names; a->framing++)
        if (strcmp(value, names[a->framing]) == 0)
            return true;
    return false;
}

static bool is_pointer(const char *text) {
    return !libjson_status_of(libjson_get_pointer(libjson_null(), text));
}

static bool add_unwrap(arguments *a, const char *value) {
    a->unwraps[a->unwrap_count++] = value;
    return is_pointer(value);
}

static bool set_prefix_key(arguments *a, const char *value) {
    libjson_doc *doc = libjson_doc_new(NULL);
    const bool is_utf8 = libjson_status_of(libjson_string(doc, value)) != LIBJSON_ERROR_ENCODING;
    libjson_doc_free(doc);
    a->prefix_key = value;
    return is_utf8;
}

static bool set_raw(arguments *a, const char *value) {
    (void)value;
    return a->raw = true;
}

static bool add_select(arguments *a, const char *value) {
    a->selects[a->select_count++] = value;
    return is_pointer(value);
}

static bool set_array_at(arguments *a, const char *value) {
    a->array_at = value;
    return is_pointer(value);
}

static bool set_count(arguments *a, const char *value) {
    (void)value;
    return a->count = true;
}

static bool set_threads(arguments *a, const char *value) {
    return read_within(value, 1, 1024, &a->threads);
}

/* Either end may be left out. */
static bool set_range(arguments *a, const char *value) {
    const char *colon = strchr(value, ':');
    a->has_range = true;
    a->range_start = 0;
    a->range_end = UINT64_MAX;
    return colon &&
           (colon == value || read_number(value, (size_t)(colon - value), &a->range_start)) &&
           (!colon[1] || read_within(colon + 1, a->range_start, UINT64_MAX, &a->range_end));
}

static bool set_rejects(arguments *a, const char *value) {
    a->rejects = value;
    return *value != '\0';
}

typedef struct option {
    const char *name;
    unsigned commands;
    uint32_t parse_flags, write_flags;
    bool (*set)(arguments *a, const char *value);
    const char *wants; /* what its value is; NULL if it takes none */
} option;

static const option options[] = {
    {"json5", READERS, .parse_flags = LIBJSON_JSON5},
    {"allow-comments", READERS, .parse_flags = LIBJSON_ALLOW_COMMENTS},
    {"allow-trailing-commas", READERS, .parse_flags = LIBJSON_ALLOW_TRAILING_COMMAS},
    {"allow-nan", READERS, .parse_flags = LIBJSON_ALLOW_NAN},
    {"allow-byte-escapes", READERS, .parse_flags = LIBJSON_ALLOW_BYTE_ESCAPES},
    {"reject-repeated-keys", READERS, .parse_flags = LIBJSON_REJECT_REPEATED_KEYS},
    {"keep-numbers", READERS, .parse_flags = LIBJSON_KEEP_NUMBERS},
    {"replace-invalid", READERS, .parse_flags = LIBJSON_REPLACE_INVALID},
    {"reject-surrogates", READERS, .parse_flags = LIBJSON_REJECT_SURROGATES},
    {"replace-surrogates", READERS, .parse_flags = LIBJSON_REPLACE_SURROGATES},
    {"ecmascript", READERS, .parse_flags = LIBJSON_ECMASCRIPT, .write_flags = LIBJSON_ECMASCRIPT},
    {"ascii", WRITERS, .write_flags = LIBJSON_ASCII},
    {"script-safe", WRITERS, .write_flags = LIBJSON_SCRIPT_SAFE},
    {"keep-reals", WRITERS, .write_flags = LIBJSON_KEEP_REALS},
    {"encoding", READERS, .set = set_encoding, "a name that iconv knows"},
    {"max-depth", READERS, .set = set_depth, "a number from 1 to 4294967295"},
    {"max-size", DOCUMENTS, .set = set_size, "a number of bytes, from 1"},
    {"indent", FORMAT | GET, .set = set_indent, "a number"},
    {"indent-with", FORMAT, .set = set_indent_text, "a text"},
    {"keys", FORMAT | MINIFY, .set = set_keys, "keys with commas between them"},
    {"framing", LINES, .set = set_framing, "lines, values, seq, array, mixed or cri"},
    {"prefix-key", LINES, .set = set_prefix_key, "a key in UTF-8"},
    {"unwrap", LINES, .set = add_unwrap, "a JSON Pointer, such as /log"},
    {"raw", GET | LINES, .set = set_raw},
    {"at", LINES, .set = set_array_at, "a JSON Pointer, such as /Records"},
    {"select", LINES, .set = add_select, "a JSON Pointer, such as /user/name"},
    {"count", LINES, .set = set_count},
    {"threads", LINES, .set = set_threads, "a number from 1 to 1024"},
    {"range", LINES, .set = set_range, "START:END, in bytes, with START no more than END"},
    {"rejects", LINES, .set = set_rejects, "a file name"},
    {"max-record", LINES, .set = set_size, "a number of bytes, from 1"},
};

static const option *option_named(const char *word, size_t length) {
    for (size_t i = 0; word[1] == '-' && i < sizeof options / sizeof *options; i++)
        if (strlen(options[i].name) == length - 2 &&
            !strncmp(word + 2, options[i].name, length - 2))
            return &options[i];
    return NULL;
}

/* Reads "--name", "--name=value" or "--name value", and moves `*argv` to its last word. */
static enum status read_option(arguments *a, char ***argv) {
    const char *word = strcmp(**argv, "-r") ? **argv : "--raw";
    size_t length = strcspn(word, "=");
    const option *o = option_named(word, length);
    if (!o)
        return complain("unknown option '%s' (see ljson --help)", word);
    if (!(o->commands & a->command))
        return complain("--%s does not go with this command (see ljson --help)", o->name);
    if (word[length] && !o->wants)
        return complain("--%s takes no value", o->name);
    const char *value = !o->wants ? "" : word[length] ? word + length + 1 : *++*argv;
    if (!value)
        return complain("--%s needs %s", o->name, o->wants);
    if (o->set && !o->set(a, value))
        return complain("--%s needs %s, not '%s'", o->name, o->wants, value);
    a->parse.flags |= o->parse_flags;
    a->write.flags |= o->write_flags;
    return FINE;
}

enum status read_arguments(arguments *a, int argc, char **argv) {
    a->write.indent = a->command == FORMAT ? 2 : 0;
    a->threads = 1;
    bool only_operands = false;
    for (char **end = argv + argc; argv < end; argv++) {
        const char *word = *argv;
        if (only_operands || word[0] != '-' || word[1] == '\0')
            a->operands[a->operand_count++] = word;
        else if (strcmp(word, "--") == 0)
            only_operands = true;
        else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
            a->help = true;
        else if (read_option(a, &argv))
            return TROUBLE;
    }
    size_t most = a->command == KERNELS ? 0 : a->command == GET ? 2 : 1;
    if (a->command != CHECK && a->command != LINES && a->operand_count > most)
        return complain("one argument too many: '%s' (see ljson --help)", a->operands[most]);
    if (a->command == GET && !a->operand_count && !a->help)
        return complain("get needs a JSON Pointer, such as /user/name");
    return FINE;
}
