/* Lagrange's polynomials on a line: l_i(s) = the product over j != i of (s - s_j) / (s_i - s_j). */
#ifndef SUPPORT_LAGRANGE_LINE_H
#define SUPPORT_LAGRANGE_LINE_H

#include <stddef.h>

/** For each of n distinct nodes: the value of its polynomial at s, the slope, and the curvature. */
void lagrange_line(const double *nodes, size_t n, double s, double (*out)[3]);

#endif
