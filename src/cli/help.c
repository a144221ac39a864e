/* ljson --help, and ljson COMMAND --help. The completion for bash reads both. */
#include "options.h"

#include <string.h>

typedef struct command_entry {
    const char *name, *operands, *summary, *example;
} command_entry;

/* In the order of `enum command`. */
static const command_entry commands[] = {
    {"format", "[FILE]", "write FILE indented", "--sort-keys --in-place config.json"},
    {"minify", "[FILE]", "write FILE with no white space", "--json5 config.json5 > config.json"},
    {"check", "[FILE...]", "say nothing if each FILE is valid", "--reject-repeated-keys *.json"},
    {"get", "POINTER [FILE]", "write the value at a JSON Pointer", "-r /users/0/name users.json"},
    {"query", "PATH [FILE]", "write each match of a JSONPath on a line",
     "-r '$.users[?@.age >= 18].name' users.json"},
    {"patch", "PATCHFILE [FILE]", "write FILE after a JSON Patch (RFC 6902)",
     "changes.json users.json > new.json"},
    {"merge", "PATCHFILE [FILE]", "write FILE after a merge patch (RFC 7396)",
     "--indent 2 local.json defaults.json"},
    {"lines", "[FILE...]", "write each good record of a log on a line",
     "--where '@.status >= 500' --field time=/ts --field path=/url app.log.gz"},
    {"fields", "[FILE...]", "list each path of a log's records, with its kinds and counts",
     "--framing cri pods/*.log.gz"},
    {"schema", "[FILE...]", "write a JSON Schema for a log's records", "app.log > app.schema.json"},
    {"structs", "FILE", "write a C header of the types that a JSON Schema describes",
     "--name order api.json#/components/schemas/Order > order.h"},
    {"kernels", "", "list this CPU's kernels, the active one first", "| head -n 1"},
};

enum { COMMAND_COUNT = sizeof commands / sizeof *commands };

enum command command_named(const char *name) {
    for (unsigned i = 0; i < COMMAND_COUNT; i++)
        if (strcmp(name, commands[i].name) == 0)
            return (enum command)(1U << i);
    return 0;
}

static void print_row(FILE *to, const char *mark, const char *name, const char *value,
                      const char *help) {
    char words[64];
    (void)snprintf(words, sizeof words, "%s%s %s", mark, name, value ? value : "");
    (void)fprintf(to, "  %-25s %s\n", words, help);
}

static void print_overview(FILE *to) {
    (void)fputs("usage: ljson COMMAND [OPTION...] [ARGUMENT...]\n\n", to);
    for (const command_entry *c = commands; c < commands + COMMAND_COUNT; c++)
        print_row(to, "", c->name, c->operands, c->summary);
    (void)fputs(
        "\n"
        "ljson COMMAND --help shows its options and an example, and ljson --version the version.\n"
        "\n"
        "A missing FILE, or -, is standard input. It may be compressed with gzip or zstd. The "
        "exit\n"
        "status is 0 if all is well, 1 for invalid input, a patch that fails or a value that is "
        "not\n"
        "there, and 2 for wrong usage or failed input or output.\n",
        to);
}

void print_help(FILE *to, enum command command) {
    if (!command) {
        print_overview(to);
        return;
    }
    const command_entry *c = &commands[__builtin_ctz(command)];
    (void)fprintf(to, "usage: ljson %s [OPTION...] %s\n       %s\n\nexample: ljson %s %s\n\n",
                  c->name, c->operands, c->summary, c->name, c->example);
    for (const option_entry *o = options; o < options + OPTION_COUNT; o++)
        if (o->commands & command)
            print_row(to, "--", o->name, o->value_name, o->help);
}
