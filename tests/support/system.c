#include "system.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum { GUARD = 64 << 10 };

static void require(bool holds, const char *what) {
    if (holds)
        return;
    perror(what);
    abort();
}

#ifdef _WIN32
#include <windows.h>

void open_pipe(int ends[2]) {
    require(_pipe(ends, 64 << 10, _O_BINARY) == 0, "pipe");
}

void stop_blocking(int fd) {
    require(SetNamedPipeHandleState((HANDLE)_get_osfhandle(fd), &(DWORD){PIPE_NOWAIT}, NULL, NULL),
            "PIPE_NOWAIT");
}

/* tmpfile would want the root of the drive. */
FILE *open_nameless(void) {
    char path[MAX_PATH];
    FILE *file = GetTempFileNameA(".", "lj", 0, path) ? fopen(path, "w+bD") : NULL;
    require(file, "a temporary file");
    return file;
}

static const wchar_t *widened(const char *path) {
    static wchar_t wide[MAX_PATH];
    require(MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, MAX_PATH), path);
    return wide;
}

FILE *create_named(const char *path) {
    FILE *file = _wfopen(widened(path), L"w+b");
    require(file, path);
    return file;
}

void remove_named(const char *path) {
    require(_wremove(widened(path)) == 0, path);
}

char *map_guarded(size_t size) {
    char *map = VirtualAlloc(NULL, size + 2 * GUARD, MEM_RESERVE, PAGE_NOACCESS);
    require(map && VirtualAlloc(map + GUARD, size, MEM_COMMIT, PAGE_READWRITE), "VirtualAlloc");
    return map + GUARD;
}

void set_writable(char *start, size_t size, bool is_writable) {
    require(VirtualProtect(start, size, is_writable ? PAGE_READWRITE : PAGE_READONLY, &(DWORD){0}),
            "VirtualProtect");
}

void unmap_guarded(char *start, size_t size) {
    (void)size;
    require(VirtualFree(start - GUARD, 0, MEM_RELEASE), "VirtualFree");
}

#else
#include <sys/mman.h>

void open_pipe(int ends[2]) {
    require(pipe(ends) == 0, "pipe");
}

void stop_blocking(int fd) {
    require(fcntl(fd, F_SETFL, O_NONBLOCK) == 0, "O_NONBLOCK");
}

FILE *open_nameless(void) {
    FILE *file = tmpfile();
    require(file, "a temporary file");
    return file;
}

FILE *create_named(const char *path) {
    FILE *file = fopen(path, "w+b");
    require(file, path);
    return file;
}

void remove_named(const char *path) {
    require(remove(path) == 0, path);
}

char *map_guarded(size_t size) {
    const int zero = open("/dev/zero", O_RDONLY);
    char *map = mmap(NULL, size + 2 * GUARD, PROT_NONE, MAP_PRIVATE, zero, 0);
    require(map != MAP_FAILED && close(zero) == 0, "mmap"); /* NOLINT(*-no-int-to-ptr) */
    set_writable(map + GUARD, size, true);
    return map + GUARD;
}

void set_writable(char *start, size_t size, bool is_writable) {
    require(mprotect(start, size, PROT_READ | (is_writable ? PROT_WRITE : 0)) == 0, "mprotect");
}

void unmap_guarded(char *start, size_t size) {
    require(munmap(start - GUARD, size + 2 * GUARD) == 0, "munmap");
}

#endif
