/* The list of unions of owning.h, as C has it. */
#ifndef BENCH_BLOCKS_H
#define BENCH_BLOCKS_H

#include <libjson/struct.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using) */

typedef struct text_block {
    libjson_text text;
} text_block;

typedef struct tool_block {
    libjson_text id, name;
    uint32_t index;
} tool_block;

typedef struct image_block {
    libjson_text url;
    uint32_t width, height;
    bool cached;
} image_block;

enum { TEXT_BLOCK, TOOL_BLOCK, IMAGE_BLOCK };

typedef struct block {
    uint8_t kind;
    union {
        text_block text;
        tool_block tool;
        image_block image;
    } as;
} block;

typedef struct blocks {
    block *list;
    size_t count;
} blocks;

/* How blocks of any kind are read with no union. */
typedef struct flat_block {
    uint8_t kind;
    text_block text;
    tool_block tool;
    image_block image;
} flat_block;

typedef struct flat_blocks {
    flat_block *list;
    size_t count;
} flat_blocks;

typedef union attachment {
    libjson_text text;
    libjson_bytes bytes;
} attachment;

/* NOLINTEND(modernize-use-using) */

extern const libjson_struct blocks_struct, flat_blocks_struct;
extern const libjson_struct images_struct; /* blocks that are all images, with no union */
extern const libjson_struct text_attachment_struct, bytes_attachment_struct;

#ifdef __cplusplus
}
#endif

#endif
