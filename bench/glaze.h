// Glaze needs a newer compiler and C++ library than the rest, and takes its instruction set from
// the compiler. So its side of the races is a shared library for each set, with plain functions.
// They keep their structs and their buffer from one call to the next.
#pragma once

#include <cstddef>
#include <cstdint>

// For one of the types of owning.h. `read` and `write` return the sum of a Tally.
struct GlazeType {
    uint64_t (*read)(const char *text, size_t length, bool thorough);
    void (*keep)(const char *text, size_t length, size_t index); // as the last of those that it has
    uint64_t (*write)(size_t index, bool thorough);
};

// Each library has one of these, named `glaze_side`. Only `tweets` may have white space.
struct GlazeSide {
    GlazeType tweets, tweet, blocks, order;
};

const GlazeSide &glaze(); // for the active kernel
