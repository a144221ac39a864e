/* system.h, for Windows. Descriptors are the C runtime's, and are all in binary mode. */
#include "../system.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <process.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <windows.h>

enum { LARGEST_TRANSFER = 16 << 20, ANY_SHARING = 7 };

static HANDLE handle_of(int fd) {
    return (HANDLE)_get_osfhandle(fd); /* NOLINT(*-no-int-to-ptr) */
}

static DWORD limited(size_t size) {
    return size < LARGEST_TRANSFER ? (DWORD)size : LARGEST_TRANSFER;
}

/* Sets errno for the last call of Windows, and returns false. */
static bool fail(void) {
    switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_INVALID_NAME: errno = ENOENT; break;
    case ERROR_ACCESS_DENIED:
    case ERROR_SHARING_VIOLATION: errno = EACCES; break;
    case ERROR_BROKEN_PIPE:
    case ERROR_NO_DATA:
    case ERROR_OPERATION_ABORTED: errno = EPIPE; break;
    case ERROR_DISK_FULL: errno = ENOSPC; break;
    case ERROR_NOT_ENOUGH_MEMORY: errno = ENOMEM; break;
    case ERROR_INVALID_HANDLE: errno = EBADF; break;
    default: errno = EIO;
    }
    return false;
}

/* ---- The process ---- */

static UINT old_code_page;

static atomic_bool catches_stop, is_stopping;

static SRWLOCK replacing; /* held while a new file has neither its name nor is gone */

static void restore_console(void) {
    if (old_code_page)
        SetConsoleOutputCP(old_code_page);
}

/* Ctrl-C runs this on a thread of its own, and then ends the process without atexit. */
static BOOL WINAPI before_interruption(DWORD event) {
    if (event == CTRL_C_EVENT && atomic_exchange(&catches_stop, false))
        return atomic_store(&is_stopping, true), TRUE;
    AcquireSRWLockExclusive(&replacing);
    restore_console();
    return FALSE;
}

static void prepare_console(int fd) {
    DWORD mode;
    if (!GetConsoleMode(handle_of(fd), &mode))
        return;
    SetConsoleMode(handle_of(fd), mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
    if (!old_code_page && (old_code_page = GetConsoleOutputCP()) && !atexit(restore_console))
        SetConsoleOutputCP(CP_UTF8);
}

static char *narrowed(const wchar_t *text) {
    const int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *narrow = malloc((size_t)size);
    if (narrow)
        WideCharToMultiByte(CP_UTF8, 0, text, -1, narrow, size, NULL, NULL);
    return narrow;
}

/* The arguments of main have been through the system's code page, which loses characters. */
char **prepare_process(int *argc, char **argv) {
    static char **arguments;
    (void)argv;
    for (int fd = STANDARD_INPUT; fd <= STANDARD_ERROR; fd++)
        (void)_setmode(fd, _O_BINARY);
    SetConsoleCtrlHandler(before_interruption, TRUE);
    prepare_console(STANDARD_OUTPUT);
    prepare_console(STANDARD_ERROR);

    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), argc);
    arguments = wide ? calloc((size_t)*argc + 1, sizeof *arguments) : NULL;
    int done = 0;
    while (arguments && done < *argc && (arguments[done] = narrowed(wide[done])))
        done++;
    LocalFree(wide);
    return done == *argc ? arguments : NULL;
}

double seconds(void) {
    return (double)GetTickCount64() / 1000;
}

void pause_briefly(void) {
    Sleep(50);
}

void catch_stop_signals(void) {
    catches_stop = true;
}

bool was_told_to_stop(void) {
    return is_stopping;
}

/* ---- Files ---- */

/* It has room for two more characters; or is NULL. */
static wchar_t *widened(const char *path) {
    const int units = MultiByteToWideChar(CP_UTF8, 0, path, -1, NULL, 0);
    wchar_t *wide = calloc((size_t)units + 2, sizeof *wide);
    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, units);
    return wide;
}

static HANDLE open_handle(const char *path, DWORD access, DWORD disposition, DWORD flags) {
    wchar_t *wide = widened(path);
    HANDLE handle = INVALID_HANDLE_VALUE;
    if (wide)
        handle = CreateFileW(wide, access, ANY_SHARING, NULL, disposition, flags, NULL);
    if (handle == INVALID_HANDLE_VALUE)
        fail();
    free(wide);
    return handle;
}

static int descriptor_of(HANDLE handle) {
    if (handle == INVALID_HANDLE_VALUE)
        return -1;
    const int fd = _open_osfhandle((intptr_t)handle, _O_BINARY);
    if (fd < 0)
        CloseHandle(handle);
    return fd;
}

int open_to_read(const char *path) {
    return descriptor_of(open_handle(path, GENERIC_READ, OPEN_EXISTING, 0));
}

int open_to_write(const char *path) {
    return descriptor_of(open_handle(path, GENERIC_WRITE, CREATE_ALWAYS, 0));
}

int open_to_append(const char *path) {
    return descriptor_of(
        open_handle(path, FILE_APPEND_DATA | FILE_READ_ATTRIBUTES, OPEN_ALWAYS, 0));
}

int reopen_to_read(int fd) {
    return descriptor_of(ReOpenFile(handle_of(fd), GENERIC_READ, ANY_SHARING, 0));
}

bool close_file(int fd) {
    return _close(fd) == 0;
}

bool is_readable(int fd) {
    return handle_of(fd) != INVALID_HANDLE_VALUE;
}

/* _isatty would say yes to NUL too. */
bool is_terminal(int fd) {
    return GetConsoleMode(handle_of(fd), &(DWORD){0});
}

bool can_write_to(const char *path) {
    HANDLE handle = open_handle(path, GENERIC_WRITE, OPEN_EXISTING, 0);
    return handle != INVALID_HANDLE_VALUE && CloseHandle(handle);
}

uint64_t position_of(int fd) {
    return (uint64_t)_telli64(fd);
}

static file_facts facts_from(HANDLE handle) {
    BY_HANDLE_FILE_INFORMATION file;
    if (handle == INVALID_HANDLE_VALUE)
        return (file_facts){0};
    if (GetFileType(handle) != FILE_TYPE_DISK || !GetFileInformationByHandle(handle, &file) ||
        file.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY)
        return (file_facts){.exists = true};
    return (file_facts){true,
                        true,
                        (uint64_t)file.nFileSizeHigh << 32 | file.nFileSizeLow,
                        file.dwVolumeSerialNumber,
                        (uint64_t)file.nFileIndexHigh << 32 | file.nFileIndexLow,
                        .changed = ((uint64_t)file.ftLastWriteTime.dwHighDateTime << 32 |
                                    file.ftLastWriteTime.dwLowDateTime) /
                                   10};
}

file_facts facts_of(int fd) {
    return fd < 0 ? (file_facts){0} : facts_from(handle_of(fd));
}

file_facts facts_at(const char *path) {
    if (!strncmp(path, "\\\\.\\", 4)) /* to open a named pipe would use up its connection */
        return (file_facts){.exists = true};
    HANDLE handle = open_handle(path, 0, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    const file_facts facts = facts_from(handle);
    if (facts.exists)
        CloseHandle(handle);
    return facts;
}

static bool write_to_handle(HANDLE handle, const char *data, size_t size) {
    for (DWORD written; size; data += written, size -= written) {
        if (!WriteFile(handle, data, limited(size), &written, NULL))
            return fail();
        if (!written) /* a full pipe that does not block */
            Sleep(1);
    }
    return true;
}

bool write_whole(int fd, const char *data, size_t size) {
    return write_to_handle(handle_of(fd), data, size);
}

size_t read_some(int fd, char *to, size_t size) {
    DWORD got;
    return ReadFile(handle_of(fd), to, limited(size), &got, NULL) ? got : 0;
}

static size_t read_and_return(int fd, char *to, size_t size, int64_t position) {
    const int64_t before = _telli64(fd);
    const size_t got = _lseeki64(fd, position, SEEK_SET) < 0 ? 0 : read_some(fd, to, size);
    (void)_lseeki64(fd, before, SEEK_SET);
    return got;
}

/* A feeder may be reading at the same time, so this uses a handle of its own. */
size_t read_at(int fd, char *to, size_t size, uint64_t position) {
    const int own = facts_of(fd).is_regular ? reopen_to_read(fd) : -1;
    if (own < 0)
        return 0;
    const size_t got = read_and_return(own, to, size, (int64_t)position);
    close_file(own);
    return got;
}

void resolve_links(const char *path, char *to, size_t size) {
    (void)snprintf(to, size, "%s", path);
}

const char *file_name_in(const char *path) {
    while (strpbrk(path, "/\\:"))
        path = strpbrk(path, "/\\:") + 1;
    return path;
}

void list_folder(const char *path, void (*visit)(void *user, const char *name), void *user) {
    wchar_t *pattern = widened(path);
    WIN32_FIND_DATAW found;
    if (pattern)
        wmemcpy(pattern + wcslen(pattern), L"\\*", 2);
    HANDLE search = pattern ? FindFirstFileW(pattern, &found) : INVALID_HANDLE_VALUE;
    free(pattern);
    if (search == INVALID_HANDLE_VALUE)
        return;
    do {
        char *name = narrowed(found.cFileName);
        if (name)
            visit(user, name);
        free(name);
    } while (FindNextFileW(search, &found));
    FindClose(search);
}

/* PeekNamedPipe does not wait for bytes to come. */
ptrdiff_t peek(int fd, char *to, size_t size) {
    if (GetFileType(handle_of(fd)) == FILE_TYPE_PIPE)
        return CANNOT_PEEK;
    return facts_of(fd).is_regular ? (ptrdiff_t)read_and_return(fd, to, size, _telli64(fd)) : 0;
}

/* ---- Replacing a file ---- */

enum { LONGEST_PATH = 32 << 10, NAME_ROOM = 32, LARGEST_RIGHTS = 128 << 10 };

struct new_file {
    int fd;
    DWORD rights[LARGEST_RIGHTS / sizeof(DWORD)];
    wchar_t target[LONGEST_PATH], path[LONGEST_PATH + NAME_ROOM];
};

static bool find_target(new_file *file, const char *path) {
    HANDLE old = open_handle(path, 0, OPEN_EXISTING, 0);
    if (old == INVALID_HANDLE_VALUE)
        return false;
    const DWORD length = GetFinalPathNameByHandleW(old, file->target, LONGEST_PATH, 0);
    const bool is_found = (length && length < LONGEST_PATH) || fail();
    CloseHandle(old);
    return is_found;
}

new_file *begin_new_file(const char *path, int *fd) {
    new_file *file = malloc(sizeof *file);
    if (file && find_target(file, path)) {
        wchar_t *name = wcsrchr(wcscpy(file->path, file->target), L'\\') + 1;
        /* It must not be open to more people than the old one is, even for a moment. */
        SECURITY_ATTRIBUTES alike = {sizeof alike, file->rights, FALSE};
        if (!GetFileSecurityW(file->target, DACL_SECURITY_INFORMATION, file->rights, LARGEST_RIGHTS,
                              &(DWORD){0}))
            alike.lpSecurityDescriptor = NULL; /* not every file system has them */
        AcquireSRWLockExclusive(&replacing);
        HANDLE handle;
        unsigned long number = GetCurrentProcessId();
        do {
            (void)swprintf(name, NAME_ROOM, L".ljson-%lu", number++);
            handle = CreateFileW(file->path, GENERIC_WRITE, 0, &alike, CREATE_NEW, 0, NULL);
        } while (handle == INVALID_HANDLE_VALUE && GetLastError() == ERROR_FILE_EXISTS);
        if ((handle != INVALID_HANDLE_VALUE || fail()) &&
            (*fd = file->fd = descriptor_of(handle)) >= 0)
            return file;
        ReleaseSRWLockExclusive(&replacing);
    }
    free(file);
    return NULL;
}

/* ReplaceFileW keeps the old file's rights. It can fail after that file has gone, and then the new
 * one is all there is, and must stay whatever happens. */
bool end_new_file(new_file *file, bool is_wanted) {
    bool is_done = is_wanted && (FlushFileBuffers(handle_of(file->fd)) || fail());
    is_done = close_file(file->fd) && is_done &&
              (ReplaceFileW(file->target, file->path, NULL, 0, NULL, NULL) || fail());
    if (!is_done && is_wanted && GetFileAttributesW(file->target) == INVALID_FILE_ATTRIBUTES)
        is_done = MoveFileW(file->path, file->target) || fail();
    else if (!is_done)
        DeleteFileW(file->path);
    ReleaseSRWLockExclusive(&replacing);
    free(file);
    return is_done;
}

/* ---- A thread that feeds a descriptor ---- */

enum { PIPE_SIZE = 1 << 20 };

struct feeder {
    HANDLE thread, inlet;
    int outlet;
    atomic_bool is_unwanted;
    void (*work)(feeder *, void *);
    void *argument;
};

static unsigned __stdcall run_feeder(void *argument) {
    feeder *f = argument;
    f->work(f, f->argument);
    CloseHandle(f->inlet);
    return 0;
}

feeder *start_feeder(void (*work)(feeder *, void *), void *argument, int *fd) {
    feeder *f = malloc(sizeof *f);
    HANDLE inlet, outlet;
    if (f && (CreatePipe(&outlet, &inlet, NULL, PIPE_SIZE) || fail())) {
        *f = (feeder){NULL, inlet, descriptor_of(outlet), false, work, argument};
        if (f->outlet >= 0) {
            f->thread = (HANDLE)_beginthreadex(NULL, 0, run_feeder, f, 0, NULL); /* NOLINT */
            if (f->thread) {
                *fd = f->outlet;
                return f;
            }
            close_file(f->outlet);
        }
        CloseHandle(inlet);
    }
    free(f);
    return NULL;
}

bool feed(feeder *f, const char *data, size_t size) {
    return write_to_handle(f->inlet, data, size);
}

ptrdiff_t read_for(feeder *f, int from, buffer *b, size_t room) {
    if (!reserve(b, room))
        return -1;
    HANDLE handle = handle_of(from);
    while (!f->is_unwanted) {
        DWORD got = 0;
        if (ReadFile(handle, b->data + b->size, limited(room), &got, NULL) ||
            GetLastError() == ERROR_MORE_DATA) {
            /* If a pipe is still open, a read of nothing only means that nothing was written. */
            if (got || !PeekNamedPipe(handle, NULL, 0, NULL, NULL, NULL))
                return got;
        } else if (GetLastError() == ERROR_BROKEN_PIPE) {
            return 0;
        } else if (GetLastError() != ERROR_NO_DATA) {
            return fail(), -1;
        } else {
            Sleep(1); /* a pipe that does not block */
        }
    }
    errno = EPIPE;
    return -1;
}

/* The thread may be waiting in a read, or just about to. */
bool stop_feeder(feeder *f) {
    const bool was_read_out = !PeekNamedPipe(handle_of(f->outlet), NULL, 0, NULL, NULL, NULL);
    f->is_unwanted = true;
    close_file(f->outlet);
    while (WaitForSingleObject(f->thread, 10) == WAIT_TIMEOUT)
        CancelSynchronousIo(f->thread);
    CloseHandle(f->thread);
    free(f);
    return was_read_out;
}
