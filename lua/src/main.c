/* The hjlab command: signals and the terminal. The module hjlab.command does the rest. */
#include "binding.h"

#include <lualib.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { BAR_LENGTH = 30, SIGNAL_STATUS = 128 };

static lua_State *interpreter;
static volatile sig_atomic_t stopping_signal;
static bool quiet, bar_shown;

static void clear_bar(void)
{
    if (bar_shown) fputs("\r\033[K", stderr);
    bar_shown = false;
}

static void show_event(void *user, hj_event event, const char *text, double fraction)
{
    (void)user;
    static double last_drawn;
    if (event != HJ_EVENT_PROGRESS) {
        clear_bar();
        if (event == HJ_EVENT_WARNING || !quiet)
            fprintf(stderr, "%s: %s\n", event == HJ_EVENT_NOTE ? "note" : "warning", text);
        return;
    }
    const double now = hj_seconds();
    if (fraction >= 1 || last_drawn == 0) {
        clear_bar();
        last_drawn = fraction >= 1 ? 0 : now;
    } else if (now - last_drawn > 0.2 && !quiet && isatty(STDERR_FILENO)) {
        char bar[BAR_LENGTH + 1] = "";
        for (int i = 0; i < BAR_LENGTH; i++) bar[i] = i < fraction * BAR_LENGTH ? '#' : '.';
        fprintf(stderr, "\r\033[K%s [%s] %2.0f%%", text, bar, 100 * fraction);
        bar_shown = true;
        last_drawn = now;
    }
}

static void leave(int unused)
{
    (void)unused;
    static const char message[] = "\nhjlab: interrupted\n";
    const bool written = write(STDERR_FILENO, message, sizeof message - 1) > 0;
    (void)written;
    _exit(SIGNAL_STATUS + stopping_signal);
}

static void leave_from_lua(lua_State *L, lua_Debug *where)
{
    (void)L, (void)where;
    fflush(NULL);
    leave(0);
}

/* The library stops and cleans up, and the next Lua instruction ends the program, so that no pcall
 * can swallow the signal. The alarm is for what cannot be asked to stop, such as a factorization.
 */
static void on_signal(int number)
{
    if (stopping_signal) return;
    stopping_signal = number;
    hj_interrupt(true);
    lua_sethook(interpreter, leave_from_lua, LUA_MASKCALL | LUA_MASKRET | LUA_MASKCOUNT, 1);
    alarm(1);
}

static int set_quiet(lua_State *L)
{
    quiet = lua_toboolean(L, 1);
    return 0;
}

static int run_command(lua_State *L)
{
    char **arguments = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_requiref(L, "hjlab", luaopen_hjlab, false);
    push_module_function(L, "hjlab.command", "main");
    lua_newtable(L);
    for (int i = 1; arguments[0] && arguments[i]; i++) {
        lua_pushstring(L, arguments[i]);
        lua_rawseti(L, -2, i);
    }
    lua_pushcfunction(L, set_quiet);
    lua_call(L, 2, 1);
    return 1;
}

int main(int argc, char **argv)
{
    (void)argc;
    setvbuf(stdout, NULL, _IOLBF, 0);
    lua_State *L = interpreter = luaL_newstate();
    if (!L) {
        fputs("hjlab: out of memory\n", stderr);
        return EXIT_FAILURE;
    }
    hj_listen(show_event, NULL);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_signal}, NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_signal}, NULL);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = leave}, NULL);
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file size is an error, like a full disk */

    lua_pushcfunction(L, run_command);
    lua_pushlightuserdata(L, argv);
    int status = EXIT_FAILURE;
    if (lua_pcall(L, 1, 1, 0) == LUA_OK) status = (int)lua_tointeger(L, -1);
    else fprintf(stderr, "hjlab: %s\n", lua_tostring(L, -1));
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    lua_close(L);
    if (fflush(stdout) == 0 && !ferror(stdout)) return status;
    fputs("hjlab: cannot write to standard output\n", stderr);
    return EXIT_FAILURE;
}
