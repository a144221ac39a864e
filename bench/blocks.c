#include "blocks.h"

#define DESCRIBE(name, type, ...)                                                                  \
    static const libjson_field name##_fields[] = {__VA_ARGS__};                                    \
    static const libjson_struct name = LIBJSON_STRUCT(type, name##_fields)

DESCRIBE(text, text_block, LIBJSON_FIELD(text_block, text));
DESCRIBE(tool, tool_block, LIBJSON_FIELD(tool_block, id), LIBJSON_FIELD(tool_block, name),
         LIBJSON_FIELD(tool_block, index));
DESCRIBE(image, image_block, LIBJSON_FIELD(image_block, url), LIBJSON_FIELD(image_block, width),
         LIBJSON_FIELD(image_block, height), LIBJSON_FIELD(image_block, cached));

static const libjson_field cases[] = {
    LIBJSON_CASE(block, as.text, TEXT_BLOCK, .key = "text", .of = &text),
    LIBJSON_CASE(block, as.tool, TOOL_BLOCK, .key = "tool_use", .of = &tool),
    LIBJSON_CASE(block, as.image, IMAGE_BLOCK, .key = "image", .of = &image),
};
static const libjson_struct any_block = LIBJSON_UNION(block, kind, cases, .tag = "type");
static const libjson_field blocks_fields[] = {LIBJSON_LIST(blocks, list, count, .of = &any_block)};
const libjson_struct blocks_struct = LIBJSON_STRUCT(blocks, blocks_fields, .bare = true);

DESCRIBE(only_image, block, LIBJSON_FIELD(block, as.image, .of = &image, .flatten = true));
static const libjson_field images_fields[] = {LIBJSON_LIST(blocks, list, count, .of = &only_image)};
const libjson_struct images_struct = LIBJSON_STRUCT(blocks, images_fields, .bare = true);

static const libjson_name kinds[] = {
    {"text", TEXT_BLOCK}, {"tool_use", TOOL_BLOCK}, {"image", IMAGE_BLOCK}};
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it is the name of a member */
#define MAYBE(part, member) LIBJSON_FIELD(flat_block, part.member, .key = #member, .optional = true)
DESCRIBE(flat, flat_block,
         LIBJSON_FIELD(flat_block, kind, .key = "type", .names = LIBJSON_NAMES(kinds)),
         MAYBE(text, text), MAYBE(tool, id), MAYBE(tool, name), MAYBE(tool, index),
         MAYBE(image, url), MAYBE(image, width), MAYBE(image, height), MAYBE(image, cached));
static const libjson_field flat_blocks_fields[] = {
    LIBJSON_LIST(flat_blocks, list, count, .of = &flat)};
const libjson_struct flat_blocks_struct =
    LIBJSON_STRUCT(flat_blocks, flat_blocks_fields, .bare = true);

static const libjson_field text_attachment[] = {LIBJSON_FIELD(attachment, text, .key = "data")};
const libjson_struct text_attachment_struct = LIBJSON_STRUCT(attachment, text_attachment);
static const libjson_field bytes_attachment[] = {LIBJSON_FIELD(attachment, bytes, .key = "data")};
const libjson_struct bytes_attachment_struct = LIBJSON_STRUCT(attachment, bytes_attachment);
