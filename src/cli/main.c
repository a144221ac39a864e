/* ljson: check, format and query JSON from the command line. */
#include "cli.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "usage: ljson format [--indent N] [FILE]   write FILE indented\n"
    "       ljson minify [FILE]                write FILE with no white space\n"
    "       ljson check [FILE...]              say nothing if each FILE is valid\n"
    "       ljson get POINTER [FILE]           write the value at a JSON Pointer, as /users/0\n"
    "       ljson lines [FILE...]              write each good record of a log on one line\n"
    "       ljson kernels                      list this CPU's kernels, the active one first\n"
    "       ljson --help | --version\n"
    "\n"
    "A missing FILE, or -, is standard input. It may be compressed with gzip or zstd. The exit\n"
    "status is 0 if all is well, 1 for invalid input or a value that is not there, and 2 for\n"
    "wrong usage or failed input or output.\n"
    "\n"
    "Reading:\n"
    "  --json5                   all of JSON5\n"
    "  --allow-comments          // and /* */\n"
    "  --allow-trailing-commas   [1,] and {\"a\":1,}\n"
    "  --allow-nan               NaN, Infinity, nan and inf, which are written as null\n"
    "  --allow-byte-escapes      \\xC3\\xA9 as two bytes of UTF-8, as nginx writes them\n"
    "  --reject-repeated-keys    refuse an object that has a key twice\n"
    "  --keep-numbers            write every number as it was spelled\n"
    "  --ecmascript              give what JSON.parse and JSON.stringify give, byte for byte\n"
    "  --encoding NAME           convert from a code page; UTF-16 and UTF-32 need no option\n"
    "  --replace-invalid         put U+FFFD for invalid UTF-8 in strings\n"
    "  --reject-surrogates       refuse a lone surrogate, such as \\ud800\n"
    "  --replace-surrogates      put U+FFFD for one\n"
    "  --max-depth N             the deepest nesting (1024)\n"
    "  --max-size BYTES          the largest document (4 GiB - 1); sizes may end in K, M or G\n"
    "\n"
    "Writing:\n"
    "  --indent N                spaces for each level, up to 10 (format: 2; get: 0)\n"
    "  --indent-with TEXT        format: indent with TEXT instead\n"
    "  --keys A,B,C              format, minify: write only these members, at every depth\n"
    "  -r, --raw                 get, lines: write a string bare, and one --select with no array\n"
    "  --ascii                   escape all that is not ASCII\n"
    "  --script-safe             escape <, >, &, U+2028 and U+2029, for an HTML script\n"
    "  --keep-reals              write a whole number that had a point or an exponent as 1.0\n"
    "\n"
    "ljson lines:\n"
    "  --framing F               lines (the default), values, seq, array, mixed or cri\n"
    "  --prefix-key KEY          mixed, cri: the text before a record becomes its first member\n"
    "  --unwrap POINTER          replace a string there that holds JSON by its value\n"
    "  --at POINTER              with --framing array: where the array is, if it is not the root\n"
    "  --select POINTER          write an array of the picked values; may be repeated\n"
    "  --count                   write only the number of good records\n"
    "  --threads N               work on N threads (1); the output keeps its order\n"
    "  --range START:END         only the lines that start at these byte offsets, END excluded\n"
    "  --rejects FILE            copy bad records to FILE, as they were\n"
    "  --max-record BYTES        skip and report a larger record (64M)\n";

static enum status finish_printing(void) {
    return fflush(stdout) || ferror(stdout) ? complain("cannot write to standard output") : FINE;
}

static enum status print(const char *first, const char *second, const char *third) {
    printf("%s%s%s", first, second, third);
    return finish_printing();
}

static enum status list_kernels(void) {
    for (size_t i = 0; libjson_kernel(i); i++)
        puts(libjson_kernel(i));
    return finish_printing();
}

static enum command command_named(const char *name) {
    static const char *const names[] = {"format", "minify", "check", "get", "lines", "kernels"};
    for (unsigned i = 0; i < sizeof names / sizeof *names; i++)
        if (strcmp(name, names[i]) == 0)
            return (enum command)(1U << i);
    return 0;
}

static enum status run(arguments *a, int argc, char **argv) {
    enum status status = read_arguments(a, argc, argv);
    if (status || a->help)
        return status ? status : print(help, "", "");
    if (a->command == KERNELS)
        return list_kernels();
    return a->command == LINES ? run_lines(a) : run_document_command(a);
}

/* If a standard descriptor is closed, the next file to be opened would take its place. So it is
 * given something on which every use fails. */
static void plug_closed_descriptors(void) {
    for (int fd = 0; fd < 3; fd++)
        if (fcntl(fd, F_GETFD) < 0)
            (void)open("/dev/null", fd ? O_RDONLY : O_WRONLY);
}

int main(int argc, char **argv) {
    plug_closed_descriptors();
    if (argc < 2) {
        (void)fputs(help, stderr);
        return TROUBLE;
    }
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help"))
        return (int)print(help, "", "");
    if (!strcmp(argv[1], "--version"))
        return (int)print("ljson ", libjson_version(), "\n");

    arguments a = {.command = command_named(argv[1])};
    if (!a.command)
        return (int)complain("unknown command '%s' (see ljson --help)", argv[1]);
    a.operands = calloc(3 * (size_t)argc, sizeof *a.operands);
    if (!a.operands)
        return (int)complain("out of memory");
    a.selects = a.operands + argc;
    a.unwraps = a.selects + argc;
    enum status status = run(&a, argc - 2, argv + 2);
    free(a.operands);
    return (int)status;
}
