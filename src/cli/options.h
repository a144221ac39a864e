/* The commands and their options, as tables that both the reading of arguments and the help go
 * by. */
#ifndef LJSON_OPTIONS_H
#define LJSON_OPTIONS_H

#include "cli.h"

#include <stdio.h>

typedef struct option_entry {
    const char *name, *value_name; /* the second is NULL if it takes no value */
    unsigned commands;
    const char *help;
    uint32_t parse_flags, write_flags;
    bool (*set)(arguments *a, const char *value); /* returns whether the value will do */
    const char *wants;                            /* which values will */
} option_entry;

enum { OPTION_COUNT = 57 };
extern const option_entry options[];

/* 0 if there is none. */
enum command command_named(const char *name);

/* For a command, or for all with 0. */
void print_help(FILE *to, enum command command);

#endif
