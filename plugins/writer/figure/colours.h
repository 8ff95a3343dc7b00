/* Colour maps. */
#ifndef FIGURE_COLOURS_H
#define FIGURE_COLOURS_H

#include <stdint.h>

#define COLOUR_MAP_NAMES "viridis diverging grey"

enum { SHADES = 512 };

/** Fill in opaque colours as cairo stores them, for the map at that position among the names. */
void colour_map(int map, uint32_t shades[SHADES]);

#endif
