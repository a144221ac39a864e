// What the tests of the C++ headers share.
#pragma once

#include <libjson/json.hpp>

extern "C" {
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
}

#define assert_ok(status) assert_int_equal(status, LIBJSON_OK)

inline void assert_text(std::string_view actual, const char *expected) {
    const std::string copy(actual);
    assert_string_equal(copy.c_str(), expected);
}
