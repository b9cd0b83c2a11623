#include "common/files.h"

#include "common/fail.h"
#include "common/interrupt.h"
#include "wire/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RETRY_MS = 10 };

/* The regular files in use so far. */
static struct {
    dev_t device;
    ino_t inode;
    bool is_input;
} in_use[64];
static size_t used;

bool is_standard(const char *path)
{
    return !path || strcmp(path, "-") == 0;
}

const char *input_name(const char *path)
{
    return is_standard(path) ? "standard input" : path;
}

const char *output_name(const char *path)
{
    return is_standard(path) ? "standard output" : path;
}

static void note(const struct stat *file, bool is_input)
{
    if (S_ISREG(file->st_mode) && used < COUNT(in_use)) {
        in_use[used].device = file->st_dev;
        in_use[used].inode = file->st_ino;
        in_use[used++].is_input = is_input;
    }
}

void protect_input(const char *path)
{
    struct stat file;
    if ((is_standard(path) ? fstat(STDIN_FILENO, &file) : stat(path, &file)) == 0)
        note(&file, true);
}

/* A FIFO is waited for until it has a reader, but not past a signal. */
static int open_named(const char *path, int flags)
{
    struct stat file;
    int fd;
    while ((fd = open(path, flags | O_NONBLOCK, 0666)) < 0 && errno == ENXIO &&
           stat(path, &file) == 0 && S_ISFIFO(file.st_mode)) {
        if (interrupt_name())
            fail("interrupted by %s before anything read %s", interrupt_name(), path);
        poll(NULL, 0, RETRY_MS);
    }
    if (fd >= 0)
        fcntl(fd, F_SETFL, flags);
    return fd;
}

int open_output(const char *path, bool append)
{
    const int flags = O_WRONLY | O_CREAT | O_CLOEXEC | (append ? O_APPEND : 0);
    const int fd = is_standard(path) ? dup(STDOUT_FILENO) : open_named(path, flags);
    struct stat file;
    if (fd < 0 || fstat(fd, &file) != 0)
        fail("cannot write %s: %s; check the path and its permissions", output_name(path),
             strerror(errno));
    for (size_t i = 0; i < used; i++)
        if (in_use[i].device == file.st_dev && in_use[i].inode == file.st_ino)
            fail("%s is also %s; write to another file", output_name(path),
                 in_use[i].is_input ? "an input" : "another output");
    note(&file, false);
    if (!append && !is_standard(path) && S_ISREG(file.st_mode) && ftruncate(fd, 0) != 0)
        fail("cannot replace %s: %s", path, strerror(errno));
    return fd;
}

int open_capture_output(const char *path, const char *option)
{
    const int fd = open_output(path, false);
    if (isatty(fd))
        fail("will not write a capture to a terminal; pipe it, redirect it or give %s FILE",
             option);
    return fd;
}

FILE *open_page(const char *path)
{
    if (is_standard(path))
        fail("--html: standard output is for the table; name a file");
    return need(fdopen(open_output(path, false), "w"));
}

void close_page(FILE *page, const char *path)
{
    const bool failed = ferror(page);
    if (fclose(page) != 0 || failed)
        fail("cannot write %s: %s", path, strerror(errno));
}

int open_fifo(const char *path)
{
    struct stat file;
    return stat(path, &file) == 0 && S_ISFIFO(file.st_mode) ? open(path, O_RDWR | O_CLOEXEC) : -1;
}

void complain_of_write(const char *path)
{
    const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
    complain("cannot write %s: %s; %swrite elsewhere", output_name(path), strerror(errno),
             full ? "free some space or " : "");
}
