/* system.h, for Windows. A descriptor is one of the C runtime's. Its handle is read directly, so
 * the bytes come as they are even if the descriptor is in text mode. */
#define _CRT_RAND_S /* NOLINT */
#include "core/system.h"

#include <fcntl.h>
#include <io.h>
#include <process.h>
#include <stdlib.h>
#include <windows.h>

enum { LARGEST_READ = 16 << 20 };

static HANDLE handle_of(lj_file file) {
    return file.fd < 0 ? INVALID_HANDLE_VALUE : (HANDLE)_get_osfhandle(file.fd); /* NOLINT */
}

static bool is_on_disk(lj_file file) {
    return file.fd >= 0 && GetFileType(handle_of(file)) == FILE_TYPE_DISK;
}

/* 0 for the two ways in which Windows reports the end of the input. */
static int last_failure(void) {
    switch (GetLastError()) {
    case ERROR_HANDLE_EOF:
    case ERROR_BROKEN_PIPE: return 0;
    case ERROR_NO_DATA: return EAGAIN;
    case ERROR_INVALID_HANDLE:
    case ERROR_ACCESS_DENIED: return EBADF;
    case ERROR_LOCK_VIOLATION: return EACCES;
    default: return EIO;
    }
}

/* ---- Files ---- */

lj_file lj_file_of(int fd) {
    return (lj_file){fd, false};
}

/* Others may go on writing the file, and may rename or delete it, as a log's owner does. */
static int open_wide(lj_file *file, const wchar_t *path) {
    HANDLE handle =
        CreateFileW(path, GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                    NULL, OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, NULL);
    if (handle == INVALID_HANDLE_VALUE) {
        const DWORD reason = GetLastError(), kind = GetFileAttributesW(path);
        if (kind != INVALID_FILE_ATTRIBUTES && kind & FILE_ATTRIBUTE_DIRECTORY)
            return EISDIR;
        return reason == ERROR_ACCESS_DENIED || reason == ERROR_SHARING_VIOLATION ? EACCES : ENOENT;
    }
    file->fd = _open_osfhandle((intptr_t)handle, _O_RDONLY | _O_NOINHERIT);
    if (file->fd < 0)
        CloseHandle(handle);
    return file->fd < 0 ? EMFILE : 0;
}

int lj_file_open(lj_file *file, const char *path) {
    *file = NO_FILE;
    if (!path)
        return EFAULT;
    const int units = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, NULL, 0);
    if (!units)
        return EILSEQ;
    wchar_t *wide = malloc((size_t)units * sizeof *wide); /* up to 64 KiB, so not on the stack */
    if (!wide)
        return ENOMEM;
    MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, units);
    const int failure = open_wide(file, wide);
    free(wide);
    return failure;
}

void lj_file_close(lj_file file) {
    _close(file.fd);
}

uint64_t lj_file_size_left(lj_file file) {
    LARGE_INTEGER size;
    if (!is_on_disk(file) || !GetFileSizeEx(handle_of(file), &size))
        return 0;
    const uint64_t at = lj_file_position(file);
    return (uint64_t)size.QuadPart > at ? (uint64_t)size.QuadPart - at : 0;
}

uint64_t lj_file_position(lj_file file) {
    LARGE_INTEGER at = {.QuadPart = 0};
    return SetFilePointerEx(handle_of(file), at, &at, FILE_CURRENT) ? (uint64_t)at.QuadPart
                                                                    : UINT64_MAX;
}

void lj_file_move_to(lj_file file, uint64_t position) {
    SetFilePointerEx(handle_of(file), (LARGE_INTEGER){.QuadPart = (LONGLONG)position}, NULL,
                     FILE_BEGIN);
}

/* ---- Reading ---- */

static lj_got read_once(lj_file file, uint8_t *to, size_t size, OVERLAPPED *place) {
    DWORD got = 0;
    if (file.fd < 0)
        return (lj_got){0, EBADF};
    if (ReadFile(handle_of(file), to, (DWORD)min_size(size, LARGEST_READ), &got, place) ||
        GetLastError() == ERROR_MORE_DATA) /* the rest of a pipe's message comes next time */
        return (lj_got){got, 0};
    return (lj_got){0, last_failure()};
}

/* Here a read at a place moves the position too, so the position is put back, under a lock that
 * goes with the descriptor. Windows does the reads of one handle in turn anyway. */
lj_got lj_file_read_at(lj_file file, uint8_t *to, size_t size, uint64_t position) {
    static SRWLOCK locks[64];
    if (!is_on_disk(file))
        return (lj_got){0, handle_of(file) == INVALID_HANDLE_VALUE ? EBADF : ESPIPE};
    if (position > INT64_MAX)
        return (lj_got){0, EINVAL};
    SRWLOCK *lock = &locks[(size_t)file.fd % COUNT_OF(locks)];
    AcquireSRWLockExclusive(lock);
    const uint64_t before = lj_file_position(file);
    size_t done = 0;
    lj_got got = {1, 0};
    for (; done < size && got.size; done += got.size) {
        const uint64_t at = position + done;
        got = read_once(file, to + done, size - done,
                        &(OVERLAPPED){.Offset = (DWORD)at, .OffsetHigh = (DWORD)(at >> 32)});
    }
    lj_file_move_to(file, before);
    ReleaseSRWLockExclusive(lock);
    return (lj_got){got.error ? 0 : done, got.error};
}

/* On a pipe, a successful read of nothing only means that nothing was written. */
lj_got lj_file_read(lj_file file, const libjson_allocator *allocator, lj_buffer *buffer,
                    size_t used, size_t size) {
    if (!lj_buffer_reserve(allocator, buffer, (uint64_t)used + size))
        return (lj_got){0, ENOMEM};
    for (;;) {
        SetLastError(ERROR_SUCCESS);
        const lj_got got = read_once(file, (uint8_t *)buffer->data + used, size, NULL);
        if (got.size || got.error || !size || GetLastError() != ERROR_SUCCESS ||
            GetFileType(handle_of(file)) != FILE_TYPE_PIPE ||
            !PeekNamedPipe(handle_of(file), NULL, 0, NULL, NULL, NULL))
            return got;
    }
}

/* Nothing can wait on a pipe that does not block, so it is tried again and again. */
lj_got lj_file_read_waiting(lj_file file, const libjson_allocator *allocator, lj_buffer *buffer,
                            size_t used, size_t size) {
    lj_got got;
    while ((got = lj_file_read(file, allocator, buffer, used, size)).error == EAGAIN)
        Sleep(1);
    return got;
}

/* ---- Threads ---- */

_Static_assert(sizeof(SRWLOCK) == sizeof(lj_lock) &&
                   sizeof(CONDITION_VARIABLE) == sizeof(lj_condition),
               "see system.h");

static unsigned __stdcall run_thread(void *argument) {
    const lj_thread *thread = argument;
    thread->work(thread->argument);
    return 0;
}

bool lj_thread_start(lj_thread *thread, void *(*work)(void *), void *argument) {
    *thread = (lj_thread){0, work, argument};
    thread->handle = _beginthreadex(NULL, 0, run_thread, thread, 0, NULL);
    return thread->handle != 0;
}

void lj_thread_join(lj_thread *thread) {
    HANDLE handle = (HANDLE)thread->handle; /* NOLINT(*-no-int-to-ptr) */
    WaitForSingleObject(handle, INFINITE);
    CloseHandle(handle);
}

void lj_lock_take(lj_lock *lock) {
    AcquireSRWLockExclusive((SRWLOCK *)lock);
}

void lj_lock_release(lj_lock *lock) {
    ReleaseSRWLockExclusive((SRWLOCK *)lock);
}

void lj_lock_destroy(lj_lock *lock) {
    (void)lock;
}

void lj_condition_await(lj_condition *condition, lj_lock *lock) {
    SleepConditionVariableSRW((CONDITION_VARIABLE *)condition, (SRWLOCK *)lock, INFINITE, 0);
}

void lj_condition_announce(lj_condition *condition) {
    WakeAllConditionVariable((CONDITION_VARIABLE *)condition);
}

void lj_condition_destroy(lj_condition *condition) {
    (void)condition;
}

/* ---- The rest ---- */

/* Large pages need a privilege here, and cannot be asked for afterwards. */
void lj_advise_huge_pages(void *block, size_t size) {
    (void)block, (void)size;
}

void lj_random_key(uint64_t key[2]) {
    LARGE_INTEGER now;
    QueryPerformanceCounter(&now);
    for (size_t i = 0; i < 2; i++) {
        unsigned low, high;
        const bool is_random = rand_s(&low) == 0 && rand_s(&high) == 0;
        key[i] = is_random ? (uint64_t)high << 32 | low
                           : (uint64_t)now.QuadPart << 32 * i ^ (uintptr_t)&now;
    }
}

const char *lj_system_error_text(int number, char *buffer, size_t size) {
    return strerror_s(buffer, size, number) ? NULL : buffer;
}
