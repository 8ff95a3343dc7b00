/* The hjlab command: signals, the terminal and the team. The module hjlab.command does the rest. */
#include "checkpoint_writer.h"

#include <fcntl.h>
#include <lualib.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

/* A shell reports a program that a signal has ended by this status plus the signal's number. */
enum { SIGNAL_STATUS = 128 };

/* After a signal, the library has this long to stop by itself. */
enum { GRACE_MICROSECONDS = 500000 };

/* A second Ctrl-C within this time is taken for a part of the first. */
static const double DOUBLE_PRESS_SECONDS = 1;

/* The progress bar is drawn at most this often, and never for a task that ends sooner. */
static const double REDRAW_SECONDS = 0.2;
enum { BAR_LENGTH = 30 };

static lua_State *interpreter;
static volatile sig_atomic_t stopping_signal;
static bool quiet;
static bool bar_shown;
static bool in_team;
static int rank;

/* Where errors go. Ranks other than 0 have their standard streams silenced, and keep only this. */
static int messages = STDERR_FILENO;

static void clear_bar(void)
{
    if (bar_shown) fputs("\r\033[K", stderr);
    bar_shown = false;
}

static void show_progress(const char *task, double fraction)
{
    static double last_drawn; /* 0 between tasks */
    const double now = hj_seconds();
    if (fraction >= 1 || last_drawn == 0) {
        clear_bar();
        last_drawn = fraction >= 1 ? 0 : now;
    } else if (now - last_drawn > REDRAW_SECONDS && !quiet && isatty(STDERR_FILENO)) {
        char bar[BAR_LENGTH + 1] = "";
        for (int i = 0; i < BAR_LENGTH; i++) bar[i] = i < fraction * BAR_LENGTH ? '#' : '.';
        fprintf(stderr, "\r\033[K%s [%s] %2.0f%%", task, bar, 100 * fraction);
        bar_shown = true;
        last_drawn = now;
    }
}

static void show_event(void *user, hj_event event, const char *text, double fraction)
{
    (void)user;
    if (event == HJ_EVENT_PROGRESS) {
        show_progress(text, fraction);
        return;
    }
    clear_bar();
    const bool speaks = hj_team_rank() == 0; /* as any rank is while it works alone */
    if (speaks && (event == HJ_EVENT_WARNING || !quiet))
        dprintf(messages, "%s: %s\n", event == HJ_EVENT_NOTE ? "note" : "warning", text);
}

/* End the program after a signal. This is safe in a signal handler. */
static void leave(void)
{
    const char *message = checkpoint_was_written
                              ? "\nhjlab: interrupted; --resume goes on from the last checkpoint\n"
                              : "\nhjlab: interrupted\n";
    const bool written = write(STDERR_FILENO, message, strlen(message)) > 0;
    (void)written;
    _exit(SIGNAL_STATUS + stopping_signal);
}

static void leave_from_lua(lua_State *L, lua_Debug *where)
{
    (void)where;
    /* In a team a snapshot is let finish, since the other ranks wait for this one in its calls. */
    if (checkpoints_in_use && in_team) return;
    if (checkpoints_in_use) luaL_error(L, "interrupted");
    fflush(NULL);
    leave();
}

static void set_alarm(void)
{
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = GRACE_MICROSECONDS}, NULL);
}

static void on_alarm(int unused)
{
    (void)unused;
    if (!checkpoints_in_use) leave();
    set_alarm();
}

/* The library stops and cleans up, and the next Lua instruction ends the program, so that no pcall
 * can swallow the signal. The alarm is for what cannot be asked to stop, such as a factorization.
 * An evolution gets the time for its checkpoint, unless Ctrl-C comes again a second later. */
static void on_signal(int number)
{
    static double first_at;
    if (stopping_signal && number == SIGINT && hj_seconds() > first_at + DOUBLE_PRESS_SECONDS)
        leave();
    if (stopping_signal) return;
    stopping_signal = number;
    first_at = hj_seconds();
    hj_interrupt(true);
    lua_sethook(interpreter, leave_from_lua, LUA_MASKCALL | LUA_MASKRET | LUA_MASKCOUNT, 1);
    set_alarm();
}

/* A program that a rank starts inherits the launcher's variables, but is no rank. It knows that by
 * this one, which names the launch whose ranks have joined. */
static const char JOINED[] = "HJLAB_JOINED";

static const char *launch_name(void)
{
    const char *name = getenv("PMIX_NAMESPACE");
    return name ? name : "unnamed";
}

/* The ranks that Open MPI, MPICH or Slurm says it has started. */
static long ranks_launched(void)
{
    const char *joined = getenv(JOINED);
    if (joined && strcmp(joined, launch_name()) == 0) return 1;
    const char *count = getenv("OMPI_COMM_WORLD_SIZE");
    if (!count) count = getenv("PMI_SIZE");
    if (!count && getenv("PMIX_RANK")) count = getenv("SLURM_STEP_NUM_TASKS");
    return count ? strtol(count, NULL, 10) : 1;
}

static hj_status join_team(hj_error *err)
{
    const hj_plugin *plugin;
    hj_object *team;
    HJ_TRY(hj_plugin_find("team", "mpi", &plugin, err));
    HJ_TRY(hj_object_create(plugin, NULL, 0, &team, err));
    const hj_status status = hj_team_join(team, err);
    hj_object_release(team);
    HJ_TRY(status);
    if (hj_team_ranks() == 1) return hj_fail(err, HJ_ERR_IO, "the launcher belongs to another MPI");
    if (setenv(JOINED, launch_name(), true) != 0) return hj_no_memory(err);
    in_team = true;
    rank = hj_team_rank();
    if (rank == 0) return HJ_OK;
    messages = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    close(nowhere);
    return HJ_OK;
}

/* One rank says what went wrong, and all end with its status. */
static int finish(int status, const char *message)
{
    if (fflush(stdout) != 0 || ferror(stdout)) {
        status = EXIT_FAILURE;
        if (!message) message = "cannot write to standard output";
    }
    bool speaks;
    if (!hj_team_leave(&status, &speaks)) {
        if (!message) {
            status = EXIT_FAILURE;
            message = "the scenario ended, but other ranks went on; each must make the same calls";
        }
        dprintf(messages, "hjlab: on rank %d: %s\n", rank, message);
    } else if (speaks && message) {
        dprintf(messages, "hjlab: %s\n", message);
    }
    hj_team_end(status);
    return status;
}

/* os.exit in a team, whose ranks must leave together. */
static int exit_together(lua_State *L)
{
    const lua_Integer asked = lua_isboolean(L, 1) ? !lua_toboolean(L, 1) : luaL_optinteger(L, 1, 0);
    const bool closes = lua_toboolean(L, 2);
    /* Before leaving, after which the launcher may end this rank at any time. */
    fflush(NULL);
    const int status = finish((int)(asked & UINT8_MAX), NULL);
    if (closes) lua_close(L);
    exit(status);
}

static int set_quiet(lua_State *L)
{
    quiet = lua_toboolean(L, 1);
    return 0;
}

/* With argv as light userdata. Returns the exit status and any message. */
static int run_command(lua_State *L)
{
    char **arguments = lua_touserdata(L, 1);
    luaL_openlibs(L);
    if (in_team) {
        lua_getglobal(L, LUA_OSLIBNAME);
        lua_pushcfunction(L, exit_together);
        lua_setfield(L, -2, "exit");
        lua_pop(L, 1);
    }
    luaL_requiref(L, "hjlab", luaopen_hjlab, false);
    push_module_function(L, "hjlab.command", "main");
    lua_newtable(L);
    for (int i = 1; arguments[0] && arguments[i]; i++) {
        lua_pushstring(L, arguments[i]);
        lua_rawseti(L, -2, i);
    }
    lua_pushcfunction(L, set_quiet);
    lua_call(L, 2, 2);
    return 2;
}

int main(int argc, char **argv)
{
    (void)argc;
    setvbuf(stdout, NULL, _IOLBF, 0);
    /* OpenBLAS would start a thread per core, which is never used here. Each takes 128 MB of
     * addresses, and waits for them for ever under ulimit. */
    setenv("OPENBLAS_NUM_THREADS", "1", false);
    lua_State *L = luaL_newstate();
    interpreter = L;
    if (!L) {
        fputs("hjlab: out of memory\n", stderr);
        return EXIT_FAILURE;
    }
    hj_listen(show_event, NULL);
    hj_error err;
    if (ranks_launched() > 1 && join_team(&err) != HJ_OK) {
        fprintf(stderr, "hjlab: cannot run on %ld ranks; it must be built with their MPI: %s\n",
                ranks_launched(), err.message);
        lua_close(L);
        return EXIT_FAILURE;
    }
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_signal}, NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_signal}, NULL);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL);
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error, like a full disk */

    lua_pushcfunction(L, run_command);
    lua_pushlightuserdata(L, argv);
    const int own = lua_pcall(L, 1, 2, 0) == LUA_OK ? (int)lua_tointeger(L, -2) : EXIT_FAILURE;
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    if (stopping_signal) leave();
    const int status = finish(own, lua_tostring(L, -1));
    lua_close(L);
    return status;
}
