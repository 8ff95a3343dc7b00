#include "client.h"
#include "protocol.h"

#include <dlfcn.h>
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

hj_status gmsh_begin(gmsh_job *job, hj_error *err)
{
    *job = (gmsh_job){0};
    const char *base = getenv("TMPDIR");
    if (!base || *base != '/') base = "/tmp";
    snprintf(job->folder, sizeof job->folder, "%s/hjlab-XXXXXX", base);
    if (mkdtemp(job->folder)) return HJ_OK;
    job->folder[0] = '\0';
    return hj_fail(err, HJ_ERR_IO, "cannot make a folder in %s: %s", base, strerror(errno));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    remove(path);
    return 0;
}

void gmsh_end(gmsh_job *job)
{
    if (job->folder[0]) nftw(job->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    hj_pool_release(&job->pool);
}

static hj_status cannot_write(const gmsh_job *job, hj_error *err)
{
    return hj_fail(err, HJ_ERR_IO, "cannot write %s: %s", job->input, strerror(errno));
}

hj_status gmsh_open_input(gmsh_job *job, const char *extension, FILE **out, hj_error *err)
{
    snprintf(job->input, sizeof job->input, "%s/input.%s", job->folder, extension);
    *out = fopen(job->input, "wbe");
    return *out ? HJ_OK : cannot_write(job, err);
}

hj_status gmsh_close_input(gmsh_job *job, FILE *input, hj_error *err)
{
    const bool written = !ferror(input);
    return fclose(input) == 0 && written ? HJ_OK : cannot_write(job, err);
}

/* The child is installed beside the plugin that this file is linked into. */
static hj_status find_child(char path[PATH_MAX], hj_error *err)
{
    static const char anchor = 0;
    Dl_info self;
    if (!dladdr(&anchor, &self) || !strrchr(self.dli_fname, '/'))
        return hj_fail(err, HJ_ERR_PLUGIN, "cannot find the folder of " GMSH_CHILD_NAME);
    const int length = (int)(strrchr(self.dli_fname, '/') - self.dli_fname);
    snprintf(path, PATH_MAX, "%.*s/" GMSH_CHILD_NAME, length, self.dli_fname);
    return HJ_OK;
}

/* Ours, but with the private folder as home, since Gmsh writes preferences there. */
static char **child_environment(gmsh_job *job)
{
    size_t count = 0, kept = 1;
    while (environ[count]) count++;
    char **variables = hj_pool_take(&job->pool, count + 2, sizeof *variables);
    char *home = hj_pool_take(&job->pool, PATH_MAX, 1);
    if (!variables || !home) return NULL;
    snprintf(home, PATH_MAX, "HOME=%s", job->folder);
    variables[0] = home;
    for (size_t i = 0; i < count; i++)
        if (strncmp(environ[i], "HOME=", 5) != 0) variables[kept++] = environ[i];
    return variables;
}

/* In a process group of its own, so that what a script starts can be stopped with it. */
static hj_status spawn(gmsh_job *job, char *reply, double size, pid_t *child, hj_error *err)
{
    char program[PATH_MAX], size_text[32], **environment = child_environment(job);
    if (!environment) return hj_no_memory(err);
    HJ_TRY(find_child(program, err));
    snprintf(size_text, sizeof size_text, "%.17g", size);
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    for (int stream = 0; stream < 3; stream++)
        posix_spawn_file_actions_addopen(&files, stream, "/dev/null", O_RDWR, 0);
    const int error =
        posix_spawn(child, program, &files, &attributes,
                    (char *[]){program, job->input, reply, size_text, NULL}, environment);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    return error ? hj_fail(err, HJ_ERR_IO, "cannot start %s: %s", program, strerror(error)) : HJ_OK;
}

static hj_status await(pid_t child, double time_limit, hj_error *err)
{
    const double begun = hj_seconds();
    hj_status status = HJ_OK;
    siginfo_t end = {0};
    /* WNOWAIT keeps the child's number ours until its group has been killed. */
    while (status == HJ_OK && waitid(P_PID, (id_t)child, &end, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           end.si_pid == 0) {
        const double spent = hj_seconds() - begun;
        status = spent < time_limit
                     ? hj_poll("Gmsh", spent / time_limit, err)
                     : hj_fail(err, HJ_ERR_IO,
                               "Gmsh did not finish in %g s; raise time_limit, or mesh coarsely "
                               "and call mesh:refine()",
                               time_limit);
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    }
    kill(-child, SIGKILL);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR) {}
    HJ_TRY(status);
    if (end.si_pid && end.si_code != CLD_EXITED)
        return hj_fail(err, HJ_ERR_IO, "Gmsh crashed (%s); the input may be damaged",
                       strsignal(end.si_status));
    if (end.si_status != 0)
        return hj_fail(err, HJ_ERR_IO, "Gmsh ended with status %d", end.si_status);
    return HJ_OK;
}

hj_status gmsh_run(gmsh_job *job, double size, double time_limit, hj_error *err)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/reply", job->folder);
    pid_t child;
    HJ_TRY(spawn(job, path, size, &child, err));
    HJ_TRY(await(child, time_limit, err));
    FILE *reply = fopen(path, "rbe");
    if (!reply)
        return hj_fail(err, HJ_ERR_IO,
                       "Gmsh ended without a mesh; remove any Exit from the script");
    const hj_status status = gmsh_read_reply(job, reply, err);
    fclose(reply);
    return status;
}
