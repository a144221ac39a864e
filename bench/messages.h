/* The structs that real messages are read into: one for each of six sets of traffic. Each has the
 * members that a program would most likely want, and leaves out the rest. messages.c describes
 * them. */
#ifndef BENCH_MESSAGES_H
#define BENCH_MESSAGES_H

#include <libjson/struct.h>

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using) */

typedef struct dependency {
    libjson_text name, version;
} dependency;

typedef struct chart_lock {
    libjson_text digest;
    dependency *dependencies;
    size_t count;
} chart_lock;

typedef struct pulumi_project {
    libjson_text name, description;
} pulumi_project;

typedef struct lerna_config {
    libjson_text version, client;
    bool uses_workspaces;
    libjson_text *packages;
    size_t count;
} lerna_config;

typedef struct stale_config {
    uint64_t days;
    libjson_text label;
    libjson_text *exempt;
    size_t count;
} stale_config;

typedef struct named {
    libjson_text name;
} named;

typedef struct ui5_server {
    named *middleware;
    size_t count;
} ui5_server;

typedef struct ui5_project {
    libjson_text version, type;
    named metadata;
    ui5_server server;
} ui5_project;

typedef struct preset {
    libjson_text name, generator, folder;
    bool is_hidden;
} preset;

typedef struct cmake_presets {
    uint64_t version;
    preset *presets;
    size_t count;
} cmake_presets;

/* NOLINTEND(modernize-use-using) */

extern const libjson_struct chart_lock_struct, pulumi_project_struct, lerna_config_struct,
    stale_config_struct, ui5_project_struct, cmake_presets_struct;

#ifdef __cplusplus
}
#endif

#endif
