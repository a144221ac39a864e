// Glaze needs a newer compiler and C++ library than the rest, so its side of the races is a shared
// library, with plain functions. They keep their structs and their buffer from one call to the
// next.
#pragma once

#include <cstddef>
#include <cstdint>

// These return the sum of a Tally. A single tweet must have no white space.
extern "C" uint64_t glaze_read_tweets(const char *text, size_t length, bool thorough);
extern "C" uint64_t glaze_read_tweet(const char *text, size_t length, bool thorough);

// Writes what glaze_read_tweets read last, and tallies the text.
extern "C" uint64_t glaze_write_tweets(bool thorough);
