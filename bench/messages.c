#include "messages.h"

#define DESCRIBE(type, ...)                                                                        \
    static const libjson_field type##_fields[] = {__VA_ARGS__};                                    \
    const libjson_struct type##_struct = LIBJSON_STRUCT(type, type##_fields)

DESCRIBE(dependency, LIBJSON_FIELD(dependency, name), LIBJSON_FIELD(dependency, version));

DESCRIBE(chart_lock, LIBJSON_FIELD(chart_lock, digest),
         LIBJSON_LIST(chart_lock, dependencies, count, .of = &dependency_struct));

DESCRIBE(pulumi_project, LIBJSON_FIELD(pulumi_project, name),
         LIBJSON_FIELD(pulumi_project, description, .optional = true));

DESCRIBE(lerna_config, LIBJSON_FIELD(lerna_config, version, .optional = true),
         LIBJSON_FIELD(lerna_config, client, .key = "npmClient", .optional = true),
         LIBJSON_FIELD(lerna_config, uses_workspaces, .key = "useWorkspaces", .optional = true),
         LIBJSON_LIST(lerna_config, packages, count, .optional = true));

DESCRIBE(stale_config, LIBJSON_FIELD(stale_config, days, .key = "daysUntilStale", .optional = true),
         LIBJSON_FIELD(stale_config, label, .key = "staleLabel", .optional = true),
         LIBJSON_LIST(stale_config, exempt, count, .key = "exemptLabels", .optional = true));

DESCRIBE(named, LIBJSON_FIELD(named, name));

DESCRIBE(ui5_server, LIBJSON_LIST(ui5_server, middleware, count, .key = "customMiddleware",
                                  .of = &named_struct, .optional = true));

DESCRIBE(ui5_project, LIBJSON_FIELD(ui5_project, version, .key = "specVersion"),
         LIBJSON_FIELD(ui5_project, type),
         LIBJSON_FIELD(ui5_project, metadata, .of = &named_struct),
         LIBJSON_FIELD(ui5_project, server, .of = &ui5_server_struct, .optional = true));

DESCRIBE(preset, LIBJSON_FIELD(preset, name), LIBJSON_FIELD(preset, generator, .optional = true),
         LIBJSON_FIELD(preset, folder, .key = "binaryDir", .optional = true),
         LIBJSON_FIELD(preset, is_hidden, .key = "hidden", .optional = true));

DESCRIBE(cmake_presets, LIBJSON_FIELD(cmake_presets, version),
         LIBJSON_LIST(cmake_presets, presets, count, .key = "configurePresets",
                      .of = &preset_struct, .optional = true));
