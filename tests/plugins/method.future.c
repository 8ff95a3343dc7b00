/* A plugin from a later ABI, of which only the first member can be trusted. */
#include <hjlab.h>

const hj_plugin hj_plugin_entry = {.abi = HJ_ABI_VERSION + 1};
