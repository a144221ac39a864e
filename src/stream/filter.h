/* The option `where`. If the program picks from its records, the fields of the filter are picked
 * with them, and taken off again, so that nothing else is converted. */
#ifndef LJ_STREAM_FILTER_H
#define LJ_STREAM_FILTER_H

#include "query/search.h"
#include "stream/record.h"

typedef struct lj_filtering {
    const libjson_query *filter; /* NULL if there is none */
    libjson_search *search;
    libjson_picker *picker; /* with the program's pointers first */
    size_t picked;          /* how many those are */
    size_t places[MOST_FIELDS];
    bool is_pending; /* memory has run out for the latest record */
} lj_filtering;

/* Sees to the filter of the options, if there is one, and gives the recorder the picker that it
 * needs. It starts from zero. */
libjson_status lj_filtering_open(lj_filtering *filtering, const libjson_stream_options *options,
                                 lj_recorder *recorder, lj_error *error);
void lj_filtering_destroy(lj_filtering *filtering);

/* For the recorder's good record. NO_RECORD if it is to be passed over. */
lj_verdict lj_sift(lj_filtering *filtering, lj_recorder *recorder);

#endif
