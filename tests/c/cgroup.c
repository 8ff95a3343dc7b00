/* The room in a cgroup, from a copy of the kernel's files. */
#include "../../core/src/memory.c" /* NOLINT(bugprone-suspicious-include): for its static functions */
#include "tap.h"

#include <sys/stat.h>

static void put(const char *path, const char *text)
{
    char folder[256];
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0777);
    }
    FILE *file = fopen(path, "w");
    if (!file) return;
    fputs(text, file);
    fclose(file);
}

static void the_tightest_group_above_counts_without_its_cache(void)
{
    put("member", "0::/slurm/job/step\n");
    put("two/slurm/job/step/memory.max", "max\n");
    put("two/slurm/job/memory.max", "9000\n");
    put("two/slurm/job/memory.stat", "anon_thp 7\nanon 1000\nfile 7000\n");
    CHECK(cgroup_room("member", "two") == 8000);
    put("two/slurm/memory.max", "20000\n");
    put("two/slurm/memory.stat", "anon 15000\n");
    CHECK(cgroup_room("member", "two") == 5000);
}

static void the_first_version_counts_too(void)
{
    put("member", "5:cpu,cpuacct:/other\n4:memory:/job\n0::/\n");
    put("one/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put("one/memory/other/memory.limit_in_bytes", "1\n");
    CHECK(isinf(cgroup_room("member", "one")));
    put("one/memory/job/memory.limit_in_bytes", "4096\n");
    put("one/memory/job/memory.stat", "rss 1\ntotal_cache 3000\ntotal_rss 96\n");
    CHECK(cgroup_room("member", "one") == 4000);
}

static void a_container_sees_its_own_group_at_the_top(void)
{
    put("member", "0::/docker/0123\n");
    put("inside/memory.max", "512\n");
    CHECK(cgroup_room("member", "inside") == 512);
    CHECK(isinf(cgroup_room("absent", "inside")));
}

TAP_MAIN(TEST(the_tightest_group_above_counts_without_its_cache),
         TEST(the_first_version_counts_too), TEST(a_container_sees_its_own_group_at_the_top))
