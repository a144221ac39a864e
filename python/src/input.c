/* Bytes come from a descriptor or from the host, and may be expanded and then decoded. Plain text
 * from a descriptor is read straight into the library's buffer. */
#include "core.h"

#include <unistd.h>

enum { READ_SIZE = 256 << 10 };

void begin_input(input *in, size_t blank_lines) {
    libjson_unpacker_free(in->unpacker);
    in->unpacker = in->is_compressed ? libjson_unpacker_new() : NULL;
    in->text = "\n\n";
    in->length = blank_lines;
    in->has_ended = false;
}

void destroy_input(input *in) {
    libjson_unpacker_free(in->unpacker);
    free(in->raw.data);
    free(in->decoded.data);
}

static bool fail_input(input *in, libjson_status code, const char *message) {
    keep_fault(&in->fault, &(libjson_error){code, message, .hint = "", .path = ""});
    return false;
}

static bool read_descriptor(pass *p, char *data, size_t *size) {
    input *in = &p->input;
    const size_t wanted = in->end - in->at < *size ? (size_t)(in->end - in->at) : *size;
    ssize_t got;
    do
        got = pread(in->fd, data, wanted, (off_t)in->at);
    while (got < 0 && errno == EINTR);
    if (got < 0 || (wanted && !got))
        return fail_input(in, LIBJSON_ERROR_IO, got ? strerror(errno) : "the file has shrunk");
    in->at += *size = (size_t)got;
    p->bytes_read += *size;
    return true;
}

/* Each of these three sets `text`, which is empty at the end of the input. */

static bool take_raw_bytes(pass *p) {
    input *in = &p->input;
    buffer *raw = &in->raw;
    raw->size = 0;
    if (in->fd >= 0 && !add_to_buffer(raw, NULL, READ_SIZE))
        return fail_input(in, LIBJSON_ERROR_MEMORY, "");
    const bool is_read =
        in->fd >= 0 ? read_descriptor(p, raw->data, &raw->size) : ask(p, RAW_BYTES);
    p->bytes_read += in->fd < 0 ? raw->size : 0;
    in->text = raw->data;
    in->length = raw->size;
    return is_read;
}

static bool take_expanded_bytes(pass *p) {
    input *in = &p->input;
    libjson_status status;
    while ((status = libjson_unpacker_next(in->unpacker, &in->text, &in->length)) ==
           LIBJSON_NEED_INPUT) {
        if (p->must_stop || !take_raw_bytes(p))
            return false;
        if (in->length)
            libjson_unpacker_feed(in->unpacker, in->text, in->length);
        else
            libjson_unpacker_feed_end(in->unpacker);
    }
    in->length = status ? 0 : in->length;
    return status <= LIBJSON_END ||
           fail_input(in, status, libjson_unpacker_error(in->unpacker)->message);
}

static bool take_text(pass *p) {
    input *in = &p->input;
    if (!(in->is_compressed ? take_expanded_bytes(p) : take_raw_bytes(p)))
        return false;
    in->has_ended = !in->length;
    if (!in->needs_decoding)
        return true;
    if (!ask(p, DECODED_TEXT))
        return false;
    in->text = in->decoded.data;
    in->length = in->decoded.size;
    return true;
}

/* It fills all the room, as each piece becomes a batch when there are threads. */
bool read_input(void *user, char *data, size_t *size) {
    pass *p = user;
    input *in = &p->input;
    size_t filled = 0;
    while (filled < *size && (in->length || !in->has_ended)) {
        size_t some = *size - filled;
        if (p->must_stop)
            return false;
        if (in->length) {
            some = in->length < some ? in->length : some;
            memcpy(data + filled, in->text, some);
            in->text += some;
            in->length -= some;
            filled += some;
        } else if (in->fd >= 0 && !in->is_compressed && !in->needs_decoding) {
            if (!read_descriptor(p, data + filled, &some))
                return false;
            in->has_ended = !some;
            filled += some;
        } else if (!take_text(p)) {
            return false;
        }
    }
    *size = filled;
    return true;
}
