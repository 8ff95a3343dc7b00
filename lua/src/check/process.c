/* Running one test in a process of its own, and finding out what is loaded there.
 *
 * The checker itself never loads the plugin. So it outlives a crash, a hang or a call of exit, and
 * it has no threads when it forks. */
#include "calls.h"

#include "base/child.h"

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { POLL_NANOSECONDS = 500000 }; /* short beside the quickest test */

/* In memory that both processes share. */
typedef struct {
    bool given;
    bool passed;
    char text[8192];
} verdict;

/* The child leads a process group, so that whatever it starts ends with it. What a plugin prints
 * goes to the standard error, where it cannot be taken for a line of the report. */
static void detach_from_checker(void)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    signal(SIGALRM, SIG_DFL);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    hj_mute(true);
    /* Some tests run more threads than there are cores, and those must not spin. */
    setenv("OMP_WAIT_POLICY", "passive", true);
}

/* The test and its argument are on top of the stack. Closing Lua releases the plugin's objects,
 * which is part of the test. */
static _Noreturn void run_in_child(lua_State *L, verdict *out)
{
    detach_from_checker();
    out->passed = lua_pcall(L, 1, 2, 0) == LUA_OK && lua_toboolean(L, -2);
    const char *text = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "";
    snprintf(out->text, sizeof out->text, "%s", text);
    lua_close(L);
    out->given = true;
    exit(EXIT_SUCCESS);
}

/* An error says how the child ended, unless it exited with status 0. */
static hj_status await_child(pid_t child, double seconds, hj_error *err)
{
    const double deadline = hj_seconds() + seconds;
    hj_status status = HJ_OK;
    siginfo_t end = {0};
    /* WNOWAIT keeps the child's number ours until its group has been killed. */
    while (status == HJ_OK && waitid(P_PID, (id_t)child, &end, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           end.si_pid == 0) {
        nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
        status = hj_poll(NULL, 0, err);
        if (status == HJ_OK && hj_seconds() > deadline)
            status = hj_fail(err, HJ_ERR_PLUGIN,
                             "it did not end within %g s; if it is only slow, raise --time-limit",
                             seconds);
    }
    kill(-child, SIGKILL);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR) {}
    HJ_TRY(status);
    if (end.si_pid && end.si_code != CLD_EXITED)
        return hj_fail(err, HJ_ERR_PLUGIN, "it crashed: %s", strsignal(end.si_status));
    if (end.si_status != 0)
        return hj_fail(err, HJ_ERR_PLUGIN, "it called exit, with status %d", end.si_status);
    return HJ_OK;
}

static hj_status fork_and_await(lua_State *L, double seconds, verdict *out, hj_error *err)
{
    verdict *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED) return hj_no_memory(err);
    fflush(NULL);
    signal(SIGCHLD, SIG_DFL); /* if our caller ignores it, the child's end cannot be seen */
    const pid_t child = fork();
    if (child == 0) run_in_child(L, shared);
    hj_status status;
    if (child < 0) {
        status = hj_fail(err, HJ_ERR_IO, "cannot start a process: %s", strerror(errno));
    } else {
        setpgid(child, child); /* here too, since either process may be the first to run */
        status = await_child(child, seconds, err);
    }
    *out = *shared;
    out->text[sizeof out->text - 1] = '\0';
    munmap(shared, sizeof *shared);
    HJ_TRY(status);
    return out->given ? HJ_OK : hj_fail(err, HJ_ERR_PLUGIN, "it called exit, with status 0");
}

static int call_with_folder(lua_State *L)
{
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushstring(L, lua_touserdata(L, 1));
    lua_call(L, 1, 2);
    return 2;
}

/* isolated(test, seconds): call test(folder) in a child process, with an empty folder that is
 * removed afterwards. Returns its two results, a boolean and a text; or false, and how it ended. */
static int isolated(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TFUNCTION);
    const double seconds = luaL_checknumber(L, 2);
    private_folder folder;
    lua_pushvalue(L, 1);
    lua_pushcclosure(L, call_with_folder, 1);
    lua_pushlightuserdata(L, folder.path);

    verdict result = {0};
    hj_error err;
    hj_status status = private_folder_make(&folder, &err);
    if (status == HJ_OK) status = fork_and_await(L, seconds, &result, &err);
    private_folder_remove(&folder);
    if (status != HJ_ERR_PLUGIN) raise_unless_ok(L, status, &err);
    lua_pushboolean(L, status == HJ_OK && result.passed);
    lua_pushstring(L, status == HJ_OK ? result.text : err.message);
    return 2;
}

/* comes_from(kind, name, file): whether the plugin that goes by this name is that very file. */
static int comes_from(lua_State *L)
{
    const char *kind = luaL_checkstring(L, 1);
    const char *name = luaL_checkstring(L, 2);
    const char *file = luaL_checkstring(L, 3);
    const hj_plugin *plugin;
    hj_error err;
    raise_unless_ok(L, hj_plugin_find(kind, name, &plugin, &err), &err);
    Dl_info library;
    struct stat loaded;
    struct stat given;
    const bool known = dladdr(plugin->ops, &library) && stat(library.dli_fname, &loaded) == 0 &&
                       stat(file, &given) == 0;
    lua_pushboolean(L, known && loaded.st_dev == given.st_dev && loaded.st_ino == given.st_ino);
    return 1;
}

/* has_extension(object, name) */
static int has_extension(lua_State *L)
{
    const hj_plugin *plugin = hj_object_plugin(handle_check(L, 1, &object_type));
    lua_pushboolean(L, hj_extension_find(plugin->extensions, luaL_checkstring(L, 2)) != NULL);
    return 1;
}

/* understands(object, word) */
static int understands(lua_State *L)
{
    const hj_object *object = handle_check(L, 1, &object_type);
    const char *word = luaL_checkstring(L, 2);
    size_t ops; /* only their size is copied */
    hj_error err;
    const hj_status status =
        hj_object_ops(object, hj_object_plugin(object)->kind, word, &ops, sizeof ops, &err);
    lua_pushboolean(L, status == HJ_OK);
    return 1;
}

const luaL_Reg process_calls[] = {{"isolated", isolated},
                                  {"comes_from", comes_from},
                                  {"has_extension", has_extension},
                                  {"understands", understands},
                                  {0}};
