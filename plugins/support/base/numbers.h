/* Small helpers for numbers. */
#ifndef SUPPORT_NUMBERS_H
#define SUPPORT_NUMBERS_H

#include <stdint.h>

/** A number in [0, 1) that looks random, and depends on the key alone (SplitMix64). The signatures
 *  in stored checkpoints are made with it, so it cannot change. */
static inline double scatter(uint64_t key)
{
    key = (key + 1) * 0x9e3779b97f4a7c15U;
    key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9U;
    key = (key ^ (key >> 27)) * 0x94d049bb133111ebU;
    return (double)((key ^ (key >> 31)) >> 11) * 0x1p-53;
}

/** For qsort, on doubles or on structs that begin with one. */
static inline int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

#endif
