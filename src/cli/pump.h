/* A thread that reads a file, decompresses it if it is an archive, converts it if there is a code
 * page, and sends the result to a descriptor. So that work runs beside the parsing. */
#ifndef LJSON_PUMP_H
#define LJSON_PUMP_H

#include "code_page.h"

#include <libjson/extra.h>

typedef struct pump pump;

typedef struct archive_fault {
    enum status status;
    bool needs_library;
    char message[160];
} archive_fault;

typedef struct pump_outcome {
    int error; /* of a read */
    archive_fault archive;
} pump_outcome;

/* Stores the descriptor that the result comes out of. NULL, with errno, if it cannot start. */
pump *start_pump(int file, code_page *page, int *fd);

/* Reads on, and drops what comes, up to the end or about so many bytes. */
void drain_pump(pump *p, size_t most);

/* Closes that descriptor, and frees the pump. A fault counts only if the reader has come to it. */
pump_outcome stop_pump(pump *p);

/* Any thread may ask these: how much of the file has been read; and whether a fault has ended the
 * result after just so many bytes. */
uint64_t pump_progress(const pump *p);
bool pump_broke_at(const pump *p, uint64_t offset);

#endif
