/* ljson lines with --follow or --checkpoint: feeds a stream from a file that grows. */
#ifndef LJSON_FOLLOW_H
#define LJSON_FOLLOW_H

#include "cli.h"

typedef struct following {
    const arguments *a;
    libjson_stream *stream;
    const libjson_stream_options *options;
    libjson_handler handle;
    void *user;
    output *outputs[2]; /* standard output and the rejects, whose descriptor may be -1 */
} following;

/* Returns TROUBLE if it has reported any. The caller looks at the outputs and at the stream. */
enum status follow_file(const following *f);

#endif
