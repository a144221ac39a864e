/* The option `where`. If the program picks from its records, the fields of the filter are picked
 * with them, and taken off again, so that nothing else is converted. */
#ifndef LJ_SIEVE_H
#define LJ_SIEVE_H

#include "query/search.h"
#include "stream/record.h"

typedef struct lj_sieve {
    const libjson_query *filter; /* NULL if there is none */
    libjson_search *search;
    libjson_picker *picker; /* with the program's pointers first */
    size_t picked;          /* how many those are */
    size_t places[MOST_FIELDS];
    bool is_pending; /* memory has run out for the latest record */
} lj_sieve;

/* Sees to the filter of the options, if there is one, and gives the recorder the picker that it
 * needs. It starts from zero. */
libjson_status lj_sieve_open(lj_sieve *sieve, const libjson_stream_options *options,
                             lj_recorder *recorder, lj_error *error);
void lj_sieve_destroy(lj_sieve *sieve);

/* For the recorder's good record. NO_RECORD if it is to be passed over. */
lj_verdict lj_sift(lj_sieve *sieve, lj_recorder *recorder);

#endif
