/* From the words of the command line to `arguments`. */
#include "options.h"

#include <getopt.h>
#include <string.h>

enum { FIRST_OPTION = 256 }; /* as getopt_long returns it */

static const option_entry *option_named(const char *name, size_t length) {
    for (const option_entry *o = options; o < options + OPTION_COUNT; o++)
        if (strlen(o->name) == length && !strncmp(name, o->name, length))
            return o;
    return NULL;
}

static bool has_optional_value(const option_entry *o) {
    return !strcmp(o->name, "color");
}

/* --color by itself means always, unless the next word says when. */
static const char *take_optional_value(const option_entry *o, char **argv) {
    arguments trial = {0};
    return argv[optind] && o->set(&trial, argv[optind]) ? argv[optind++] : "always";
}

/* getopt_long has made `code` of `word`. It would also take the start of a name, but a later option
 * could give that another meaning, so the whole name must be there. */
static enum status take_option(arguments *a, int code, const char *word, char **argv) {
    const char *name = code == 'r' ? "raw" : code == 'h' ? "help" : word[1] == '-' ? word + 2 : "";
    const option_entry *o = option_named(name, strcspn(name, "="));
    if (!o)
        return complain("unknown option '%s' (see ljson %s --help)", word, argv[0]);
    if (!(o->commands & a->command))
        return complain("--%s does not go with this command (see ljson %s --help)", o->name,
                        argv[0]);
    if (code == '?')
        return o->wants ? complain("--%s needs %s", o->name, o->wants)
                        : complain("--%s takes no value", o->name);
    const char *value = optarg || !has_optional_value(o) ? optarg : take_optional_value(o, argv);
    if (o->set && !o->set(a, value))
        return complain("--%s needs %s, not '%s'", o->name, o->wants, value);
    a->parse.flags |= o->parse_flags;
    a->write.flags |= o->write_flags;
    return FINE;
}

static enum status read_words(arguments *a, int argc, char **argv) {
    struct option long_options[OPTION_COUNT + 1] = {0};
    for (int i = 0; i < OPTION_COUNT; i++) {
        const option_entry *o = &options[i];
        const int value = !o->value_name          ? no_argument
                          : has_optional_value(o) ? optional_argument
                                                  : required_argument;
        long_options[i] = (struct option){o->name, value, NULL, FIRST_OPTION + i};
    }
    opterr = 0;
    for (;;) {
        const char *word = argv[optind];
        optarg = NULL;
        if (word && (word[0] != '-' || !word[1])) { /* C libraries differ on a lone "-" */
            a->operands[a->operand_count++] = argv[optind++];
            continue;
        }
        const int code = getopt_long(argc, argv, "+hr", long_options, NULL);
        if (code == -1)
            break;
        if (take_option(a, code, word, argv))
            return TROUBLE;
    }
    while (optind < argc) /* after "--" */
        a->operands[a->operand_count++] = argv[optind++];
    return FINE;
}

static enum status check_operands(const arguments *a, const char *command) {
    const char *needed = a->command == GET              ? "a JSON Pointer, such as /user/name"
                         : a->command == QUERY          ? "a JSONPath, such as '$.users[*].name'"
                         : a->command & (PATCH | MERGE) ? "the file that has the patch"
                         : a->command == STRUCTS        ? "a schema's file, or FILE#POINTER"
                         : a->in_place                  ? "a file for --in-place"
                                                        : NULL;
    const size_t most = a->command & (CHECK | LOGS) || a->in_place ? SIZE_MAX
                        : a->command == KERNELS                    ? 0
                        : needed && a->command != STRUCTS          ? 2
                                                                   : 1;
    if (a->operand_count > most)
        return complain("one argument too many: '%s' (see ljson %s --help)", a->operands[most],
                        command);
    return needed && !a->operand_count && !a->help ? complain("%s needs %s", command, needed)
                                                   : FINE;
}

bool has_odd_indent(const arguments *a) {
    const char *indent = a->write.indent_text;
    return indent && indent[strspn(indent, " \t\r\n")];
}

enum status read_arguments(arguments *a, int argc, char **argv) {
    a->threads = 1;
    if (read_words(a, argc, argv) || check_operands(a, argv[0]))
        return TROUBLE;
    if (!(a->write.flags & LIBJSON_CANONICAL) && a->command & (FORMAT | SCHEMA) && !a->has_indent)
        a->write.indent = 2;
    if (a->command & (CHECK | LOGS) && !a->operand_count)
        a->operands[a->operand_count++] = "-";
    if (a->command == STRUCTS && a->help)
        return FINE;
    if (a->command == STRUCTS && (!a->type_name || !*(a->schema_file = a->operands[0])))
        return complain("structs needs --name and a file (see ljson structs --help)");
    if (!a->schema_file &&
        (a->schema.draft || a->schema.assert_formats || a->schema.is_for_responses || a->ref_count))
        return complain("--draft, --ref, --responses and --assert-formats go only with --schema");
    if (a->in_place && has_odd_indent(a))
        return complain("--in-place needs an indent of white space, or the file would be no JSON");
    if (a->in_place && a->parse.flags & LIBJSON_ALLOW_TRUNCATED)
        return complain("--in-place cannot go with --allow-truncated, which may drop the end");
    /* No copy of the file is left, so no digit may be lost unasked. */
    if (a->in_place && !(a->write.flags & (LIBJSON_CANONICAL | LIBJSON_ECMASCRIPT)))
        a->parse.flags |= LIBJSON_KEEP_NUMBERS;
    if (a->write.flags & LIBJSON_CANONICAL &&
        (a->write.indent || a->write.indent_text ||
         a->write.flags & (LIBJSON_ASCII | LIBJSON_SCRIPT_SAFE | LIBJSON_KEEP_REALS)))
        return complain(
            "--canonical cannot go with an indent, --ascii, --script-safe or --keep-reals");
    return FINE;
}
