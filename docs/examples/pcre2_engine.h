/* PCRE2 as the engine of JSONPath's match() and search(). Copy this file and pcre2_engine.c into
 * your program, and link it with -lpcre2-8. ljson is built with them too. */
#ifndef PCRE2_ENGINE_H
#define PCRE2_ENGINE_H

#include <libjson/query.h>

extern const libjson_regex_engine pcre2_engine;

#endif
