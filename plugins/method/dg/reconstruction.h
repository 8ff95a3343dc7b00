/* The polynomial w across a face, of degree 2k + 1, whose L2 projection on each of the two cells is
 * u. The scheme of Cheng and Shu takes its wave speeds from the slopes of w. */
#ifndef METHOD_DG_RECONSTRUCTION_H
#define METHOD_DG_RECONSTRUCTION_H

#include "dg/basis.h"

/** The matrix from u at the nodes of both cells, the lower first, to h w' at 2k + 3 evenly spaced
 *  points from the centre of one cell to that of the other. */
matrix reconstructed_slopes(const basis *b);

#endif
