/* Stands in for code_page.c where there is no iconv. No code page can be opened. */
#include "code_page.h"

#include <stdlib.h>

enum status open_code_page(code_page *page, const char *name) {
    (void)page;
    return complain("cannot read '%s': this ljson was built without iconv", name);
}

void close_code_page(code_page *page) {
    (void)page;
    abort();
}

/* NOLINTNEXTLINE(*-non-const-parameter) */
bool convert_text(code_page *page, char *text, size_t *size, bool is_last, libjson_sink sink,
                  void *user) {
    (void)page, (void)text, (void)size, (void)is_last, (void)sink, (void)user;
    abort();
}
