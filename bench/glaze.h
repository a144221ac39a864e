// Glaze needs a newer compiler and C++ library than the rest, and takes its instruction set from
// the compiler. So its side of the races is a shared library for each set, with plain functions.
// They keep their structs and their buffer from one call to the next.
#pragma once

#include <cstddef>
#include <cstdint>

// Each library has one of these, named `glaze_side`. The functions return the sum of a Tally.
struct GlazeSide {
    uint64_t (*read_tweets)(const char *text, size_t length, bool thorough);
    uint64_t (*read_tweet)(const char *text, size_t length, bool thorough); // with no white space
    uint64_t (*write_tweets)(bool thorough); // what read_tweets read last
};
