/* A stand-in for a file system that reports a full quota late. Use it with LD_PRELOAD.
   FAIL_CLOSE=text, FAIL_SYNC=text: that call fails for a file that is open for writing and has the text in its path. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int finish(long call, int fd, const char *variable) {
    char link[64], path[4096] = {0};
    const char *text = getenv(variable);
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    int is_written = (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY;
    int fails = text && is_written && readlink(link, path, sizeof path - 1) > 0 && strstr(path, text);
    int result = syscall(call, fd);
    if (!fails) return result;
    errno = EDQUOT;
    return -1;
}

int close(int fd) { return finish(SYS_close, fd, "FAIL_CLOSE"); }
int fdatasync(int fd) { return finish(SYS_fdatasync, fd, "FAIL_SYNC"); }
