# Make the installed support library TO from the private one, FROM. It holds the functions named hj_*,
# and what they need. All other names become local, so that none can clash with a plugin's own.
function(run)
    execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE output COMMAND_ERROR_IS_FATAL ANY)
    set(output "${output}" PARENT_SCOPE)
endfunction()

run(${NM} --defined-only --extern-only ${FROM})
string(REGEX MATCHALL " hj_[a-z0-9_]+" public "${output}")
list(TRANSFORM public REPLACE " " "-Wl,--undefined=")
run(${COMPILER} -r -nostdlib ${public} ${FROM} -o support.o)
# Clang's locks for OpenMP are common symbols, which get no storage if they are made local.
run(${OBJCOPY} --wildcard --keep-global-symbol=hj_* --keep-global-symbol=.gomp_critical_user_* support.o)
file(REMOVE ${TO})
run(${AR} rcs ${TO} support.o)
