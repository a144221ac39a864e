#ifndef _GNU_SOURCE
#define _GNU_SOURCE /* NOLINT: for realpath */
#endif
#include "in_place.h"

#include "input.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum status check_replaceable(const char *path) {
    struct stat file;
    input in;
    if (!strcmp(path, "-") || (stat(path, &file) == 0 && !S_ISREG(file.st_mode)))
        return complain("%s: --in-place needs a regular file", path);
    if (open_input(&in, path, NULL))
        return TROUBLE;
    const bool is_compressed = is_archive(&in);
    close_input(&in);
    if (is_compressed)
        return complain("%s: --in-place cannot be used on compressed data", path);
    return access(path, W_OK) ? complain("%s: cannot replace: %s", path, strerror(errno)) : FINE;
}

/* A signal waits until the new file has its name or is gone. */
static void hold_signals(replacement *r) {
    static const int signals[] = {SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXFSZ};
    sigset_t held;
    sigemptyset(&held);
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        sigaddset(&held, signals[i]);
    pthread_sigmask(SIG_BLOCK, &held, &r->old_signals);
}

static char *name_beside(const char *target) {
    static const char name[] = "/.ljson-XXXXXX";
    const size_t folder = (size_t)(strrchr(target, '/') - target);
    char *path = malloc(folder + sizeof name);
    if (path)
        (void)snprintf(path, folder + sizeof name, "%.*s%s", (int)folder, target, name);
    return path;
}

/* If the owner or the group cannot be kept, the rights that were theirs do not pass to another. */
static bool inherit_rights(int fd, const char *target) {
    struct stat file;
    if (stat(target, &file) != 0)
        return false;
    const mode_t kept = fchown(fd, file.st_uid, file.st_gid) == 0 ? 07777
                        : fchown(fd, (uid_t)-1, file.st_gid) == 0 ? 0777
                                                                  : 0707;
    return fchmod(fd, file.st_mode & kept) == 0;
}

/* A symbolic link stays, and the file that it names is replaced. */
enum status begin_replacement(replacement *r, const char *path) {
    *r = (replacement){{path, -1, 0}, .target = realpath(path, NULL)};
    r->temporary = r->target ? name_beside(r->target) : NULL;
    hold_signals(r);
    if (r->temporary && (r->out.fd = mkstemp(r->temporary)) >= 0)
        return FINE;
    return finish_replacement(
        r, complain("%s: cannot make a file beside it: %s", path, strerror(errno)));
}

enum status finish_replacement(replacement *r, enum status status) {
    const int fd = r->out.fd;
    if (fd >= 0) {
        bool is_done = !status && inherit_rights(fd, r->target) && fsync(fd) == 0;
        is_done = close(fd) == 0 && is_done && rename(r->temporary, r->target) == 0;
        if (!is_done && !status)
            status = complain("%s: cannot replace: %s", r->out.name, strerror(errno));
        if (!is_done)
            unlink(r->temporary);
    }
    free(r->target);
    free(r->temporary);
    pthread_sigmask(SIG_SETMASK, &r->old_signals, NULL);
    return status;
}
