#include "described.h"

/* ---- partial_tweets ---- */

static const libjson_field partial_user_fields[] = {
    LIBJSON_FIELD(user, id),
    LIBJSON_FIELD(user, screen_name),
};
static const libjson_struct partial_user_struct = LIBJSON_STRUCT(user, partial_user_fields);

static const libjson_field partial_tweet_fields[] = {
    LIBJSON_FIELD(tweet, created_at),
    LIBJSON_FIELD(tweet, id),
    LIBJSON_FIELD(tweet, text),
    LIBJSON_FIELD(tweet, in_reply_to_status_id, .optional = true),
    LIBJSON_FIELD(tweet, user, .of = &partial_user_struct),
    LIBJSON_FIELD(tweet, retweet_count),
    LIBJSON_FIELD(tweet, favorite_count),
};
const libjson_struct partial_tweet_struct = LIBJSON_STRUCT(tweet, partial_tweet_fields);

static const libjson_field partial_tweets_fields[] = {
    LIBJSON_LIST(tweets, statuses, count, .of = &partial_tweet_struct),
};
const libjson_struct partial_tweets_struct = LIBJSON_STRUCT(tweets, partial_tweets_fields);

/* ---- top_tweet ---- */

static const libjson_field top_user_fields[] = {LIBJSON_FIELD(user, screen_name)};
static const libjson_struct top_user_struct = LIBJSON_STRUCT(user, top_user_fields);

static const libjson_field top_tweet_fields[] = {
    LIBJSON_FIELD(tweet, text),
    LIBJSON_FIELD(tweet, user, .of = &top_user_struct),
    LIBJSON_FIELD(tweet, retweet_count),
};
static const libjson_struct top_tweet_struct = LIBJSON_STRUCT(tweet, top_tweet_fields);

static const libjson_field top_tweets_fields[] = {
    LIBJSON_LIST(tweets, statuses, count, .of = &top_tweet_struct),
};
const libjson_struct top_tweets_struct = LIBJSON_STRUCT(tweets, top_tweets_fields);

/* ---- find_tweet ---- */

static const libjson_field found_tweet_fields[] = {
    LIBJSON_FIELD(tweet, id),
    LIBJSON_FIELD(tweet, text),
};
const libjson_struct found_tweet_struct = LIBJSON_STRUCT(tweet, found_tweet_fields);

/* ---- distinct_user_id ---- */

static const libjson_field author_fields[] = {LIBJSON_FIELD(author, id)};
static const libjson_struct author_struct = LIBJSON_STRUCT(author, author_fields);

static const libjson_struct post_struct;
static const libjson_field post_fields[] = {
    LIBJSON_FIELD(post, user, .of = &author_struct),
    LIBJSON_FIELD(post, retweeted_status, .of = &post_struct),
};
static const libjson_struct post_struct = LIBJSON_STRUCT(post, post_fields);

static const libjson_field posts_fields[] = {
    LIBJSON_LIST(posts, statuses, count, .of = &post_struct),
};
const libjson_struct posts_struct = LIBJSON_STRUCT(posts, posts_fields);

/* ---- kostya and large_random ---- */

static const libjson_field point_fields[] = {
    LIBJSON_FIELD(point, x),
    LIBJSON_FIELD(point, y),
    LIBJSON_FIELD(point, z),
};
const libjson_struct point_struct = LIBJSON_STRUCT(point, point_fields);

static const libjson_field points_fields[] = {
    LIBJSON_LIST(points, coordinates, count, .of = &point_struct),
};
const libjson_struct kostya_struct = LIBJSON_STRUCT(points, points_fields);
const libjson_struct bare_points_struct = LIBJSON_STRUCT(points, points_fields, .bare = true);

/* ---- Against Glaze: six members of a tweet, and nine of its user ---- */

static const libjson_field full_user_fields[] = {
    LIBJSON_FIELD(user, id),
    LIBJSON_FIELD(user, name),
    LIBJSON_FIELD(user, screen_name),
    LIBJSON_FIELD(user, location),
    LIBJSON_FIELD(user, description),
    LIBJSON_FIELD(user, followers_count),
    LIBJSON_FIELD(user, friends_count),
    LIBJSON_FIELD(user, verified),
    LIBJSON_FIELD(user, statuses_count),
};
static const libjson_struct full_user_struct = LIBJSON_STRUCT(user, full_user_fields);

static const libjson_field full_tweet_fields[] = {
    LIBJSON_FIELD(tweet, created_at),    LIBJSON_FIELD(tweet, id),
    LIBJSON_FIELD(tweet, text),          LIBJSON_FIELD(tweet, user, .of = &full_user_struct),
    LIBJSON_FIELD(tweet, retweet_count), LIBJSON_FIELD(tweet, favorite_count),
    LIBJSON_FIELD(tweet, lang),
};
const libjson_struct full_tweet_struct = LIBJSON_STRUCT(tweet, full_tweet_fields);

static const libjson_field full_tweets_fields[] = {
    LIBJSON_LIST(tweets, statuses, count, .of = &full_tweet_struct),
};
const libjson_struct full_tweets_struct = LIBJSON_STRUCT(tweets, full_tweets_fields);
