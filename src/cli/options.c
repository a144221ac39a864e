#include "options.h"

#include <string.h>

enum {
    DOCUMENTS = FORMAT | MINIFY | CHECK | GET | QUERY | PATCH | MERGE,
    READERS = DOCUMENTS | LOGS,
    WRITERS = READERS & ~(CHECK | FIELDS),
    SCHEMA_USERS = CHECK | LOGS | STRUCTS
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

/* With 32 bits, a limit that is larger than any size is as good as the largest. */
static bool read_size(const char *text, uint64_t most, size_t *size) {
    uint64_t number;
    const bool is_valid = read_within(text, 1, most, &number);
    *size = number < SIZE_MAX ? (size_t)number : SIZE_MAX;
    return is_valid;
}

/* Each of these returns whether the value will do. */

static bool set_indent(arguments *a, const char *value) {
    uint64_t spaces;
    if (!read_within(value + (*value == '-'), 0, UINT64_MAX, &spaces))
        return false;
    a->write.indent = *value == '-' ? 0 : spaces > 10 ? 10 : (int32_t)spaces;
    a->write.indent_text = NULL;
    a->has_indent = true;
    return true;
}

static bool set_indent_text(arguments *a, const char *value) {
    a->write.indent_text = value;
    return a->has_indent = true;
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
    a->parse.max_depth = a->patch.max_depth = (uint32_t)depth;
    return valid;
}

static bool set_size(arguments *a, const char *value) {
    return read_size(value, UINT64_MAX, &a->parse.max_size);
}

static bool set_framing(arguments *a, const char *value) {
    static const char *const names[] = {
        [LIBJSON_FRAMING_LINES] = "lines",    [LIBJSON_FRAMING_SEQ] = "seq",
        [LIBJSON_FRAMING_VALUES] = "values",  [LIBJSON_FRAMING_ARRAY] = "array",
        [LIBJSON_FRAMING_MIXED] = "mixed",    [LIBJSON_FRAMING_CRI] = "cri",
        [LIBJSON_FRAMING_DOCKER] = "docker",  [LIBJSON_FRAMING_SSE] = "sse",
        [LIBJSON_FRAMING_MEMBERS] = "members"};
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

static bool add_byte_array(arguments *a, const char *value) {
    a->byte_arrays[a->byte_array_count++] = value;
    return is_pointer(value);
}

static bool set_each(arguments *a, const char *value) {
    const bool is_first = !a->reshaping.each;
    a->reshaping.each = value;
    return is_first && is_pointer(value);
}

static bool set_follow(arguments *a, const char *value) {
    (void)value;
    return a->follow = true;
}

static bool set_checkpoint(arguments *a, const char *value) {
    a->checkpoint = value;
    return *value != '\0';
}

static bool is_utf8(const char *text) {
    libjson_doc *doc = libjson_doc_new(NULL);
    const libjson_status status = libjson_status_of(libjson_string(doc, text));
    libjson_doc_free(doc);
    return status != LIBJSON_ERROR_ENCODING;
}

static bool set_prefix_key(arguments *a, const char *value) {
    a->reshaping.prefix_key = value;
    return is_utf8(value);
}

static bool set_text_key(arguments *a, const char *value) {
    a->reshaping.text_key = value;
    return is_utf8(value);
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

static bool set_table(arguments *a, const char *value) {
    a->table_format = strcmp(value, "csv") == 0 ? LIBJSON_TABLE_CSV : LIBJSON_TABLE_ARROW;
    return a->to_table = a->table_format == LIBJSON_TABLE_CSV || strcmp(value, "arrow") == 0;
}

static bool set_threads(arguments *a, const char *value) {
    return read_size(value, 1024, &a->threads);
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

static bool add_field(arguments *a, const char *value) {
    const size_t length = strcspn(value, "=");
    for (size_t i = 0; i < a->field_count; i++)
        if (!strncmp(a->fields[i], value, length + 1))
            return false;
    a->fields[a->field_count++] = value;
    return value[length] && is_utf8(value) && add_select(a, value + length + 1);
}

/* Two filters must not pass for one, of which the first is forgotten. */
static bool set_where(arguments *a, const char *value) {
    const bool is_first = !a->where;
    a->where = value;
    return is_first;
}

static bool set_schema(arguments *a, const char *value) {
    const bool is_first = !a->schema_file;
    a->schema_file = value;
    return is_first && *value && *value != '#';
}

static bool set_draft(arguments *a, const char *value) {
    static const char *const names[] = {[LIBJSON_DRAFT_4] = "4",
                                        [LIBJSON_DRAFT_6] = "6",
                                        [LIBJSON_DRAFT_7] = "7",
                                        [LIBJSON_DRAFT_2019_09] = "2019-09",
                                        [LIBJSON_DRAFT_2020_12] = "2020-12",
                                        [LIBJSON_OPENAPI_3_0] = "openapi-3.0"};
    for (a->schema.draft = LIBJSON_DRAFT_4; a->schema.draft < sizeof names / sizeof *names;
         a->schema.draft++)
        if (strcmp(value, names[a->schema.draft]) == 0)
            return true;
    return false;
}

static bool add_ref(arguments *a, const char *value) {
    a->refs[a->ref_count++] = value;
    return *value != '=' && strchr(value, '=');
}

static bool set_formats(arguments *a, const char *value) {
    (void)value;
    return a->schema.assert_formats = true;
}

static bool set_responses(arguments *a, const char *value) {
    (void)value;
    return a->schema.is_for_responses = true;
}

static bool set_type_name(arguments *a, const char *value) {
    a->type_name = value;
    return true;
}

static bool set_cpp(arguments *a, const char *value) {
    (void)value;
    return a->header_flags |= LIBJSON_HEADER_CPP;
}

static bool set_plain(arguments *a, const char *value) {
    (void)value;
    return a->header_flags |= LIBJSON_HEADER_PLAIN;
}

static bool set_work(arguments *a, const char *value) {
    return read_within(value, 1, UINT64_MAX, &a->query.max_work);
}

static bool set_copied(arguments *a, const char *value) {
    return read_size(value, UINT64_MAX, &a->patch.max_copied);
}

static bool set_paths(arguments *a, const char *value) {
    (void)value;
    return a->paths = true;
}

static bool set_help(arguments *a, const char *value) {
    (void)value;
    return a->help = true;
}

static bool set_in_place(arguments *a, const char *value) {
    (void)value;
    return a->in_place = true;
}

static bool set_colour(arguments *a, const char *value) {
    static const char *const names[] = {
        [COLOUR_AUTO] = "auto", [COLOUR_ALWAYS] = "always", [COLOUR_NEVER] = "never"};
    for (a->colour = 0; a->colour < sizeof names / sizeof *names; a->colour++)
        if (strcmp(value, names[a->colour]) == 0)
            return true;
    return false;
}

#define BYTES "a number of bytes, from 1"

/* The help lists them in this order. */
const option_entry options[] = {
    {"name", "NAME", STRUCTS, "the name of the type, with which all other names start",
     .set = set_type_name, "an identifier, such as order"},
    {"cpp", NULL, STRUCTS, "write C++ types that own their data", .set = set_cpp},
    {"plain", NULL, STRUCTS, "plain numbers, times and bytes, which cannot hold all that conforms",
     .set = set_plain},
    {"schema", "FILE", CHECK | LOGS, "refuse what breaks this JSON Schema; or FILE#POINTER",
     .set = set_schema,
     "one file, perhaps with a pointer, as in api.json#/components/schemas/Order"},
    {"draft", "D", SCHEMA_USERS, "without a $schema: 4, 6, 7, 2019-09, 2020-12 or openapi-3.0",
     .set = set_draft, "4, 6, 7, 2019-09, 2020-12 or openapi-3.0"},
    {"ref", "URI=PATH", SCHEMA_USERS, "read references that start with URI from PATH and the rest",
     .set = add_ref, "the start of a URI, '=' and the start of a path"},
    {"assert-formats", NULL, SCHEMA_USERS, "check the schema's \"format\", which is only a note",
     .set = set_formats},
    {"responses", NULL, SCHEMA_USERS, "in OpenAPI 3.0, the texts are responses and not requests",
     .set = set_responses},
    {"where", "FILTER", LOGS, "keep only the records for which a JSONPath filter holds",
     .set = set_where, "one filter; join conditions with &&"},
    {"select", "POINTER", LOGS, "write an array of the picked values; may be repeated",
     .set = add_select, "a JSON Pointer, such as /user/name"},
    {"field", "NAME=POINTER", LOGS, "write an object of the picked values; may be repeated",
     .set = add_field, "a name of its own, '=' and a JSON Pointer, such as id=/user/id"},
    {"count", NULL, LINES, "write only the number of records", .set = set_count},
    {"to", "FORMAT", LINES, "write columns: arrow (an IPC file) or csv", .set = set_table,
     "arrow or csv"},
    {"framing", "F", LOGS, "lines, values, seq, array, members, mixed, cri, docker or sse",
     .set = set_framing, "lines, values, seq, array, members, mixed, cri, docker or sse"},
    {"at", "POINTER", LOGS, "array, members: where that container is, if not the root",
     .set = set_array_at, "a JSON Pointer, such as /Records"},
    {"text-key", "KEY", LOGS, "mixed, cri, docker, sse: a line with no record becomes one",
     .set = set_text_key, "a key in UTF-8"},
    {"each", "POINTER", LOGS, "each element of the array there takes its record's place",
     .set = set_each, "one JSON Pointer, such as /logEvents"},
    {"bytes-as-text", "POINTER", LOGS, "replace an array of bytes there by a string",
     .set = add_byte_array, "a JSON Pointer, such as /MESSAGE"},
    {"prefix-key", "KEY", LOGS, "a record's prefix, name or key becomes a member",
     .set = set_prefix_key, "a key in UTF-8"},
    {"unwrap", "POINTER", LOGS, "replace a string there that holds JSON by its value",
     .set = add_unwrap, "a JSON Pointer, such as /log"},
    {"threads", "N", LOGS, "work on N threads (1); the output keeps its order", .set = set_threads,
     "a number from 1 to 1024"},
    {"range", "START:END", LOGS, "only the lines that start at these offsets, END excluded",
     .set = set_range, "START:END, in bytes, with START no more than END"},
    {"rejects", "FILE", LOGS, "copy bad records to FILE, as they were", .set = set_rejects,
     "a file name"},
    {"follow", NULL, LINES, "wait for the file to grow, and go on after it is rotated",
     .set = set_follow},
    {"checkpoint", "FILE", LINES, "keep the place in FILE, and go on from there the next time",
     .set = set_checkpoint, "a file name"},
    {"paths", NULL, QUERY, "write the path of each match, and not its value", .set = set_paths},
    {"in-place", NULL, FORMAT | MINIFY, "replace each FILE by the result", .set = set_in_place},

    {"indent", "N", WRITERS & ~MINIFY, "spaces for each level, up to 10", .set = set_indent,
     "a number"},
    {"indent-with", "TEXT", FORMAT, "indent with TEXT instead", .set = set_indent_text, "a text"},
    {"keys", "A,B,C", FORMAT | MINIFY, "write only these members, at every depth", .set = set_keys,
     "keys with commas between them"},
    {"raw", NULL, GET | QUERY | LINES, "write a string bare, with no quotes or escapes; also -r",
     .set = set_raw},
    {"sort-keys", NULL, WRITERS, "write the members of each object in the order of their keys",
     .write_flags = LIBJSON_SORT_KEYS},
    {"canonical", NULL, WRITERS, "write the canonical form of RFC 8785, for signing",
     .write_flags = LIBJSON_CANONICAL},
    {"color", "WHEN", WRITERS, "auto (on a terminal, unless NO_COLOR is set), always or never",
     .set = set_colour, "auto, always or never"},
    {"ascii", NULL, WRITERS, "escape all that is not ASCII", .write_flags = LIBJSON_ASCII},
    {"script-safe", NULL, WRITERS, "escape <, >, &, U+2028 and U+2029, for an HTML script",
     .write_flags = LIBJSON_SCRIPT_SAFE},
    {"keep-reals", NULL, WRITERS, "write a whole number that had a point or an exponent as 1.0",
     .write_flags = LIBJSON_KEEP_REALS},
    {"keep-numbers", NULL, READERS, "keep every number as it was spelled",
     .parse_flags = LIBJSON_KEEP_NUMBERS},
    {"ecmascript", NULL, READERS, "give what JSON.parse and JSON.stringify give, byte for byte",
     .parse_flags = LIBJSON_ECMASCRIPT, .write_flags = LIBJSON_ECMASCRIPT},

    {"json5", NULL, READERS, "read all of JSON5", .parse_flags = LIBJSON_JSON5},
    {"allow-comments", NULL, READERS, "read // and /* */", .parse_flags = LIBJSON_ALLOW_COMMENTS},
    {"allow-trailing-commas", NULL, READERS, "read [1,] and {\"a\":1,}",
     .parse_flags = LIBJSON_ALLOW_TRAILING_COMMAS},
    {"allow-nan", NULL, READERS, "read NaN, Infinity, nan and inf, which are written as null",
     .parse_flags = LIBJSON_ALLOW_NAN},
    {"allow-byte-escapes", NULL, READERS,
     "read \\xC3\\xA9 as two bytes of UTF-8, as nginx means it",
     .parse_flags = LIBJSON_ALLOW_BYTE_ESCAPES},
    {"allow-truncated", NULL, READERS, "a text that is cut short gives what it has so far",
     .parse_flags = LIBJSON_ALLOW_TRUNCATED},
    {"reject-repeated-keys", NULL, READERS, "refuse an object that has a key twice",
     .parse_flags = LIBJSON_REJECT_REPEATED_KEYS},
    {"reject-rounding", NULL, READERS, "refuse a number that would not be written back exactly",
     .parse_flags = LIBJSON_REJECT_ROUNDING, .write_flags = LIBJSON_REJECT_ROUNDING},
    {"encoding", "NAME", READERS, "convert from a code page; UTF-16 and UTF-32 need no option",
     .set = set_encoding, "a name that iconv knows"},
    {"replace-invalid", NULL, READERS, "put U+FFFD for invalid UTF-8 in strings",
     .parse_flags = LIBJSON_REPLACE_INVALID},
    {"reject-surrogates", NULL, READERS, "refuse a lone surrogate, such as \\ud800",
     .parse_flags = LIBJSON_REJECT_SURROGATES},
    {"replace-surrogates", NULL, READERS, "put U+FFFD for one",
     .parse_flags = LIBJSON_REPLACE_SURROGATES},

    {"max-depth", "N", READERS, "the deepest nesting (1024)", .set = set_depth,
     "a number from 1 to 4294967295"},
    {"max-size", "BYTES", DOCUMENTS, "the largest document; a size may end in K, M or G",
     .set = set_size, BYTES},
    {"max-record", "BYTES", LOGS, "skip and report a larger record (64M)", .set = set_size, BYTES},
    {"max-work", "N", QUERY | CHECK | LOGS, "the most steps of a query or a schema, on one value",
     .set = set_work, "a number, from 1"},
    {"max-copied", "BYTES", PATCH, "the most that copy operations may add (64M)", .set = set_copied,
     BYTES},
    {"help", NULL, READERS | STRUCTS | KERNELS, "show this; also -h", .set = set_help},
};

_Static_assert(sizeof options / sizeof *options == OPTION_COUNT, "OPTION_COUNT must be updated");
