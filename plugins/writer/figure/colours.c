/* Colour maps, interpolated linearly between their stops. */
#include "colours.h"

#include <math.h>

enum { STOPS = 11 };

/* Evenly spaced stops. Those of viridis are from the public-domain map of van der Walt and Smith.
 */
static const uint32_t stops[][STOPS] = {{0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c,
                                         0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725},
                                        {0x1f4a94, 0x3f6cb4, 0x6b92cc, 0x9bb7de, 0xcad8ec, 0xf5f4f2,
                                         0xf3d2c2, 0xe9a78f, 0xd77861, 0xbd473c, 0x96141f},
                                        {0x303030, 0x444444, 0x585858, 0x6c6c6c, 0x808080, 0x949494,
                                         0xa8a8a8, 0xbcbcbc, 0xd0d0d0, 0xe4e4e4, 0xf8f8f8}};

void colour_map(int map, uint32_t shades[SHADES])
{
    for (int i = 0; i < SHADES; i++) {
        const double at = (i + 0.5) / SHADES * (STOPS - 1);
        const double share = at - floor(at);
        const uint32_t *pair = &stops[map][(int)at];
        shades[i] = 0xff000000;
        for (int shift = 0; shift < 24; shift += 8) {
            const double level =
                (1 - share) * (pair[0] >> shift & 255) + share * (pair[1] >> shift & 255);
            shades[i] |= (uint32_t)lround(level) << shift;
        }
    }
}
