/* The names of hosts, as RFC 1123 has them, and as IDNA 2008 has (RFC 5890 to 5893). */
#ifndef LJ_HOSTNAMES_H
#define LJ_HOSTNAMES_H

#include "core/base.h"

bool lj_is_hostname(lj_bytes text);
bool lj_is_idn_hostname(lj_bytes text);

#endif
