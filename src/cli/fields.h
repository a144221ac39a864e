/* The table that ljson fields writes for people. */
#ifndef LJSON_FIELDS_H
#define LJSON_FIELDS_H

#include "cli.h"

/* `fields` is from libjson_survey_fields. */
enum status print_fields(const arguments *a, libjson_value fields, libjson_writer *writer,
                         output *out);

#endif
