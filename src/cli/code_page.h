/* Converting from a code page to UTF-8, through iconv, in a way that leaves JSON's syntax whole. */
#ifndef LJSON_CODE_PAGE_H
#define LJSON_CODE_PAGE_H

#include "cli.h"

typedef struct code_page {
    void *iconv;
    size_t unit;              /* the size of an ASCII character */
    bool keeps_ascii;         /* iconv would turn '\' and '~' into currency signs and the like */
    bool has_pairs;           /* or sequences that shift it to another state */
    bool reported;            /* the fault at the start of what is left has been shown already */
    unsigned char sizes[256]; /* of the characters that start with each byte; 0 if none does */
} code_page;

/* Reports its own trouble, which includes a code page that lacks a character of JSON's. */
enum status open_code_page(code_page *page, const char *name);
void close_code_page(code_page *page);

/* Converts `*size` bytes into a sink. Those of an unfinished character move to the start of `text`,
 * unless this `is_last`. What is invalid becomes the byte 0xFF, so that the parser says where it
 * is. Returns false if the sink refuses. */
bool convert_text(code_page *page, char *text, size_t *size, bool is_last, libjson_sink sink,
                  void *user);

#endif
