/* Gives each inline function of the public header an exported twin. */
#define LIBJSON_INLINE LIBJSON_API
#include <libjson/json.h>
