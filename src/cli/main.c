/* ljson: check, format and query JSON from the command line. */
#include "options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static enum status finish_printing(void) {
    return fflush(stdout) || ferror(stdout) ? complain("cannot write to standard output") : FINE;
}

static enum status show_help(enum command command) {
    print_help(stdout, command);
    return finish_printing();
}

static enum status show_version(void) {
    printf("ljson %s\n", libjson_version());
    return finish_printing();
}

static enum status list_kernels(void) {
    for (size_t i = 0; libjson_kernel(i); i++)
        puts(libjson_kernel(i));
    return finish_printing();
}

static enum status run(arguments *a, int argc, char **argv) {
    enum status status = read_arguments(a, argc, argv);
    if (status || a->help)
        return status ? status : show_help(a->command);
    if (a->command == KERNELS)
        return list_kernels();
    libjson_schema *schema = a->schema_file ? load_schema(a) : NULL;
    if (a->schema_file && !schema)
        return TROUBLE;
    a->parse.schema = schema;
    status = a->command & LOGS       ? run_lines(a)
             : a->command == STRUCTS ? run_structs(a)
                                     : run_document_command(a);
    libjson_schema_free(schema);
    return status;
}

static bool asks_for_help(const char *word) {
    return !strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help");
}

int main(int argc, char **argv) {
    argv = prepare_process(&argc, argv);
    if (!argv)
        return (int)complain("out of memory");
    if (argc < 2) {
        print_help(stderr, 0);
        return TROUBLE;
    }
    const bool wants_help = asks_for_help(argv[1]);
    if (wants_help && (argc == 2 || *argv[2] == '-' || asks_for_help(argv[2])))
        return (int)show_help(0);
    if (!strcmp(argv[1], "--version"))
        return (int)show_version();

    arguments a = {.command = command_named(argv[1 + wants_help])};
    if (!a.command)
        return (int)complain("unknown command '%s' (see ljson --help)", argv[1 + wants_help]);
    if (wants_help)
        return (int)show_help(a.command);
    a.operands = calloc(6 * (size_t)argc, sizeof *a.operands);
    if (!a.operands)
        return (int)complain("out of memory");
    a.selects = a.operands + argc;
    a.unwraps = a.selects + argc;
    a.fields = a.unwraps + argc;
    a.refs = a.fields + argc;
    a.byte_arrays = a.refs + argc;
    enum status status = run(&a, argc - 1, argv + 1);
    free(a.operands);
    return (int)status;
}
