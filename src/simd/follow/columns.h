/* The plan of a table, and its memory. table.h says what a table is. */
#ifndef LJ_COLUMNS_H
#define LJ_COLUMNS_H

#include "simd/follow/steps.h"

enum {
    TABLE_SIZE = 16 << 10,   /* the most text that it holds */
    TABLE_MARGIN = 64,       /* how much can be read before its text */
    TABLE_RESULTS = 4 << 10, /* the most that the results of its rows take together */
    MOST_COLUMNS = 32,
    MOST_TABLE_STOPS = 2048, /* in its rows. The list may run on for a few blocks more */
    MOST_TABLE_NUMBERS = 192,
    FEWEST_ROWS = 8, /* that must fit, for a table to be worth making */
    BLOCKS_LISTED_AT_ONCE = 4,

    /* What it may take of the document: the results, and copies of leaves, each rounded up. */
    TABLE_NEEDS = 2 * (TABLE_RESULTS + TABLE_SIZE),
};

/* A place in each row: so far from one of its stops. */
typedef struct lj_landmark {
    uint32_t stop;
    int32_t distance;
} lj_landmark;

typedef struct lj_column {
    const lj_step *step;
    lj_landmark glue, start, end; /* the last two are its leaf's */
    size_t offset;                /* of the leaf's target, in a row's result */
    uint8_t leaf;
} lj_column;

typedef struct lj_table {
    ALIGNED uint8_t text[TABLE_MARGIN + TABLE_SIZE + MOST_GLUE + 64];
    uint32_t stops[1 + MOST_TABLE_STOPS + 64 * BLOCKS_LISTED_AT_ONCE]; /* as places in `text` */
    lj_column columns[MOST_COLUMNS];
    size_t column_count, stops_in_row, most_rows;
    bool is_cut_short; /* by a line that is no row */
} lj_table;

#endif
