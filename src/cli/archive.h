/* Reading gzip through zlib, and zstd through libzstd. Either may be left out of a build. */
#ifndef LJSON_ARCHIVE_H
#define LJSON_ARCHIVE_H

#include "cli.h"

/* No more bytes than this are needed to tell a format. */
enum { MAGIC_SIZE = 4 };

enum format { FORMAT_PLAIN, FORMAT_UNSURE, FORMAT_GZIP, FORMAT_ZSTD };

/* Of data that starts with these bytes. It is unsure only if they are too few. */
enum format format_of(const char *head, size_t size);

typedef struct archive_fault {
    enum status status;
    bool needs_library;
    char message[160];
} archive_fault;

/* It starts from zero. */
typedef struct archive {
    enum { BEFORE_DATA, IN_PLAIN_DATA, IN_MEMBER, AFTER_MEMBER } place;
    enum format format; /* of the latest member */
    void *gzip, *zstd;  /* the libraries' states, once they are needed */
    size_t zstd_wants;  /* how many bytes libzstd has asked for */
    archive_fault fault;
} archive;

/* Unpacks `*size` more bytes of the data into a sink; data that is no archive passes as it is. What
 * is too little to go by moves to the start of `data`. Returns false if the sink refuses, or after
 * a fault. */
bool unpack(archive *a, char *data, size_t *size, bool is_last, libjson_sink sink, void *user);

void close_archive(archive *a);

#endif
