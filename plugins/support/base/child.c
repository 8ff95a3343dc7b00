/* Starting a child in a process group of its own, watching it, and ending all that it started. */
#include "child.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* The child is looked at once a millisecond, so that a short job is not kept waiting. */
enum { WATCH_NANOSECONDS = 1000000 };

/* nftw may hold this many folders open; it goes deeper all the same. */
enum { OPEN_FOLDERS = 8 };

hj_status private_folder_make(private_folder *folder, hj_error *err)
{
    const char *base = getenv("TMPDIR");
    if (!base || *base != '/') base = "/tmp";
    snprintf(folder->path, sizeof folder->path, "%s/hjlab-XXXXXX", base);
    if (mkdtemp(folder->path)) return HJ_OK;
    folder->path[0] = '\0';
    return hj_fail(err, HJ_ERR_IO, "cannot make a folder in %s: %s", base, strerror(errno));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status;
    (void)type;
    (void)walk;
    remove(path);
    return 0;
}

void private_folder_remove(const private_folder *folder)
{
    if (folder->path[0]) nftw(folder->path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

/* Gmsh writes preferences at home, and a compiler that is killed leaves temporary files. */
static char **make_environment(const private_folder *folder, hj_pool *pool)
{
    size_t count = 0;
    size_t kept = 2;
    while (environ[count]) count++;
    char **variables = hj_pool_take(pool, count + 3, sizeof *variables);
    char(*own)[PATH_MAX] = hj_pool_take(pool, 2, sizeof *own);
    if (!variables || !own) return NULL;
    variables[0] = own[0];
    snprintf(own[0], PATH_MAX, "HOME=%s", folder->path);
    variables[1] = own[1];
    snprintf(own[1], PATH_MAX, "TMPDIR=%s", folder->path);
    for (size_t i = 0; i < count; i++)
        if (strncmp(environ[i], "HOME=", 5) != 0 && strncmp(environ[i], "TMPDIR=", 7) != 0)
            variables[kept++] = environ[i];
    return variables;
}

/* In a process group of its own. Returns an error number. */
static int start(const child_job *job, pid_t *child)
{
    hj_pool pool = {0};
    char **environment = make_environment(job->folder, &pool);
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    int error = environment ? posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP) : ENOMEM;
    for (int stream = 0; stream < 3 && !error; stream++)
        error = posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);
    if (!error)
        error = posix_spawnp(child, job->arguments[0], &files, &attributes, job->arguments,
                             environment);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    hj_pool_release(&pool);
    return error;
}

hj_status child_run(const child_job *job, hj_error *err)
{
    pid_t child = 0;
    const int error = start(job, &child);
    if (error)
        return hj_fail(err, HJ_ERR_IO, "cannot start %s: %s", job->arguments[0], strerror(error));

    const double begun = hj_seconds();
    hj_status status = HJ_OK;
    siginfo_t end = {0};
    /* WNOWAIT keeps the child's number ours until its group has been killed. */
    while (status == HJ_OK && waitid(P_PID, (id_t)child, &end, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           end.si_pid == 0) {
        status = job->watch(job->context, hj_seconds() - begun, err);
        nanosleep(&(struct timespec){.tv_nsec = WATCH_NANOSECONDS}, NULL);
    }
    kill(-child, SIGKILL);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR) {}
    HJ_TRY(status);
    if (end.si_pid && end.si_code != CLD_EXITED)
        return hj_fail(err, HJ_ERR_IO,
                       "%s crashed (%s); the input may be damaged, or too large for the memory",
                       job->name, strsignal(end.si_status));
    if (end.si_status != 0)
        return hj_fail(err, HJ_ERR_IO, "%s ended with status %d", job->name, end.si_status);
    return HJ_OK;
}
