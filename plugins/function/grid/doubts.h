/* Signs that a table has a second reading. None of them chooses it: they lead to a refusal. */
#ifndef GRID_DOUBTS_H
#define GRID_DOUBTS_H

#include "sheet.h"

/** Whether the first column looks like positions or an index, and unlike the others. */
bool first_column_stands_apart(const view *v);

/** Whether the first column has the same step throughout, to the digits that people print. */
bool is_evenly_spaced(const view *v);

/** Whether two columns look like the positions and the values of a profile. */
bool looks_like_profile(const view *v);

/** Whether each line begins with the top and the bottom of a layer, the last one's bottom first. */
bool looks_like_layers(const view *v);

/** Whether the first columns, perhaps after an index, look like the coordinates of a grid, whole or
 *  not. If so, `*first` and `*count` say which. It is false if the pool runs out of memory. */
bool looks_like_grid_points(const view *v, hj_pool *pool, size_t *first, size_t *count);

/** Whether there are far more rows than an array of this width has, and the first two columns
 *  spread over an area, as neighbouring columns of an array do not. */
bool looks_like_scattered_points(const view *v, hj_pool *pool);

/** Warn of a number that programs write for missing data, unless others are near it. */
void warn_of_fill_values(const sheet *s, const char *file);

#endif
