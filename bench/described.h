/* The structs that the races fill. The macros that describe them are C, so described.c does
 * that. */
#ifndef BENCH_DESCRIBED_H
#define BENCH_DESCRIBED_H

#include <libjson/struct.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using) */

/* Each task describes only the members that it needs. */
typedef struct user {
    uint64_t id;
    libjson_text name, screen_name, location, description;
    uint32_t followers_count, friends_count, statuses_count;
    bool verified;
} user;

typedef struct tweet {
    libjson_text created_at;
    uint64_t id, in_reply_to_status_id;
    libjson_text text, lang;
    user user;
    uint64_t retweet_count, favorite_count;
} tweet;

typedef struct tweets {
    tweet *statuses;
    size_t count;
} tweets;

typedef struct author {
    uint64_t id;
} author;

typedef struct post {
    author user;
    struct post *retweeted_status;
} post;

typedef struct posts {
    post *statuses;
    size_t count;
} posts;

typedef struct point {
    double x, y, z;
} point;

typedef struct points {
    point *coordinates;
    size_t count;
} points;

/* NOLINTEND(modernize-use-using) */

extern const libjson_struct partial_tweets_struct, top_tweets_struct,
    full_tweets_struct; /* tweets */
extern const libjson_struct partial_tweet_struct, found_tweet_struct, full_tweet_struct; /* tweet */
extern const libjson_struct posts_struct;
extern const libjson_struct kostya_struct, bare_points_struct; /* points */
extern const libjson_struct point_struct;

#ifdef __cplusplus
}
#endif

#endif
