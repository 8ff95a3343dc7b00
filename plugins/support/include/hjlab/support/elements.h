/* Continuous finite elements on segments and triangles: for a method that builds its own field, and
 * for a functional that lays out its own rows.
 *
 * Points and vectors have two entries and barycentric coordinates three. On a segment the last
 * entry of each is 0, so one loop serves both dimensions. Unless a contract says otherwise, a
 * function keeps no pointer to its arguments, and any number of threads may call it. */
#ifndef HJLAB_SUPPORT_ELEMENTS_H
#define HJLAB_SUPPORT_ELEMENTS_H

#include <hjlab.h>

/* Simplices. Here `cells` is hj_mesh_describe(mesh)->cells, for a mesh from hj_simplices_from. */

/** The same mesh as stored segments or triangles. Groups follow, and vertices keep their numbers.
 *  @param crossed  cut the cells of a box into four round a new vertex, not into two along (1, 1)
 *  @param out      the caller's to release; it is `mesh` itself if that needs no cutting
 *  @return HJ_ERR_UNSUPPORTED above two dimensions, or if the mesh has hanging nodes */
hj_status hj_simplices_from(hj_mesh *mesh, bool crossed, hj_mesh **out, hj_error *err);

/** The geometry of one cell. */
typedef struct {
    const hj_id *corners; /**< its dim + 1 vertices; valid while the mesh lives */
    double measure;       /**< its length or area */
    double centre[2];
    double gradients[3][2]; /**< of the barycentric coordinates */
} hj_simplex;

/** The geometry of a cell of a mesh that is known to have two dimensions. */
hj_simplex hj_triangle_at(const hj_cells *cells, size_t cell);

/** The geometry of a cell, in one dimension or two. */
static inline hj_simplex hj_simplex_at(const hj_cells *cells, size_t cell)
{
    if (cells->dim != 1) return hj_triangle_at(cells, cell);
    const hj_id *corners = cells->corners + 2 * cell;
    const double a = cells->coordinates[corners[0]];
    const double b = cells->coordinates[corners[1]];
    return (hj_simplex){.corners = corners,
                        .measure = b - a,
                        .centre = {(a + b) / 2},
                        .gradients = {{-1 / (b - a)}, {1 / (b - a)}}};
}

/** The length of the longest edge. */
double hj_simplex_diameter(const hj_simplex *s);

/** Find the point x that has these barycentric coordinates. */
static inline void hj_simplex_position(const hj_cells *cells, const hj_simplex *s,
                                       const double barycentric[3], double x[2])
{
    const size_t dim = cells->dim == 1 ? 1 : 2;
    x[0] = x[1] = 0;
    for (size_t m = 0; m <= dim; m++)
        for (size_t d = 0; d < dim; d++)
            x[d] += barycentric[m] * cells->coordinates[dim * s->corners[m] + d];
}

/** A linear function on a simplex. Differences are taken first, so a large constant in the values
 *  costs the gradient no digits.
 *  @param values    one per vertex of the mesh
 *  @param gradient  receives the gradient
 *  @return the value at the centre */
static inline double hj_simplex_linear(const hj_simplex *s, int dim, const double *values,
                                       double gradient[2])
{
    const double first = values[s->corners[0]];
    double rise = 0;
    gradient[0] = gradient[1] = 0;
    for (int k = 1; k <= dim; k++) {
        const double difference = values[s->corners[k]] - first;
        rise += difference;
        gradient[0] += difference * s->gradients[k][0];
        gradient[1] += difference * s->gradients[k][1];
    }
    return first + rise / (dim + 1);
}

/** Find the unit normal of a face that points out of its first cell.
 *  @return the length of the face; 1 in one dimension */
double hj_face_normal(const hj_cells *cells, const hj_face *face, double normal[2]);

/* Lagrange elements. The nodes of a cell are in the order that hj_space describes. */

/** Beyond this degree, equally spaced nodes lose too many digits. */
enum {
    HJ_ELEMENT_MAX_DEGREE = 8,
    HJ_ELEMENT_MAX_NODES = (HJ_ELEMENT_MAX_DEGREE + 1) * (HJ_ELEMENT_MAX_DEGREE + 2) / 2
};

typedef struct {
    int dim, degree;
    size_t width;                         /**< the number of nodes in a cell */
    int indices[HJ_ELEMENT_MAX_NODES][3]; /**< their barycentric coordinates, times the degree */
} hj_element;

/** The element of a degree up to HJ_ELEMENT_MAX_DEGREE, for `dim` 1 or 2. Neither is checked. */
hj_element hj_element_make(int dim, int degree);

/** A polynomial at one point, with its derivatives in the barycentric coordinates. So it serves for
 *  every cell. The second derivatives are placed by HJ_PAIR. */
typedef struct {
    double value, first[3], second[6];
} hj_shape;

/** Evaluate the basis at one point.
 *  @param out  receives `e->width` shapes, one per node */
void hj_element_shapes(const hj_element *e, const double barycentric[3], hj_shape *out);

/** A finite element function at one point of a cell. Differences are taken first, as in
 *  hj_simplex_linear.
 *  @param shapes  the `width` shapes of the basis at that point
 *  @param nodes   the `width` nodes of the cell
 *  @param values  one per node of the mesh
 *  @param order   2 for the second derivatives too; with 1 they are left 0 */
static inline hj_shape hj_shape_combine(const hj_shape *shapes, size_t width, const hj_id *nodes,
                                        const double *values, int order)
{
    hj_shape sum = {0};
    for (size_t i = 1; i < width; i++) {
        const double rise = values[nodes[i]] - values[nodes[0]];
        sum.value += rise * shapes[i].value;
        for (int m = 0; m < 3; m++) sum.first[m] += rise * shapes[i].first[m];
        for (int m = 0; m < 6 && order > 1; m++) sum.second[m] += rise * shapes[i].second[m];
    }
    sum.value += values[nodes[0]];
    return sum;
}

/** The derivative of a shape in a cell, along the axis 0 or 1. */
static inline double hj_shape_slope(const hj_shape *s, const hj_simplex *cell, int axis)
{
    return s->first[0] * cell->gradients[0][axis] + s->first[1] * cell->gradients[1][axis] +
           s->first[2] * cell->gradients[2][axis];
}

/** The second derivative of a shape in a cell, along two axes. */
double hj_shape_curvature(const hj_shape *s, const hj_simplex *cell, int axis, int other_axis);

/** A quadrature rule, with the basis at its points. */
typedef struct {
    size_t count;
    double (*points)[3]; /**< in barycentric coordinates */
    double *weights;     /**< they sum to 1, so multiply them by the measure */
    hj_shape *shapes;    /**< for each point in turn, one per node of the element */
} hj_rule;

/** A rule on a cell. Order 1 is the centre. A higher order k is exact for degree 2k on triangles,
 *  and for degree 2k - 1 on segments.
 *  @param pool  holds the arrays; if it has failed afterwards, do not use them */
hj_rule hj_cell_rule(const hj_element *e, int order, hj_pool *pool);

/** The rule of Gauss on a face, with as many points as the degree. On a segment it has one point.
 *  @param from, to  the ends of the face, as places among the corners of the cell; on a segment
 *                   they are the same. The points run from one to the other.
 *  @param pool      as for hj_cell_rule */
hj_rule hj_face_rule(const hj_element *e, int from, int to, hj_pool *pool);

/** The nodes of a mesh: its vertices, then degree - 1 on each edge, then those inside the cells. */
typedef struct {
    hj_element element;
    size_t node_count;
    const hj_id *nodes;      /**< `element.width` per cell */
    const double *positions; /**< dim per node */
} hj_lagrange;

/** Number the nodes of a mesh from hj_simplices_from.
 *  @param out  valid while both the mesh and the pool live
 *  @return HJ_ERR_UNSUPPORTED for any other mesh, or a degree outside 1 to HJ_ELEMENT_MAX_DEGREE */
hj_status hj_lagrange_number(const hj_mesh *mesh, int degree, hj_pool *pool, hj_lagrange *out,
                             hj_error *err);

/** Make the field that has these values at the nodes. It can be probed, plotted and saved.
 *  @param mesh    the one that was numbered; the field retains it
 *  @param values  one per node; copied. In a cell with an infinite value the field is infinite.
 *  @param out     the caller's to release
 *  @return as hj_field_from_values */
hj_status hj_lagrange_field(hj_mesh *mesh, const hj_lagrange *space, const double *values,
                            hj_field **out, hj_error *err);

/* Functionals. */

/** The usual sizes in a cell, from which weights and tolerances take their units. They are measured
 *  on the guide, or else on the start, and are positive. */
typedef struct {
    double slope; /**< |Du| */
    double speed; /**< |dH/dp| */
} hj_cell_scales;

/** The term that functionals share: the integral of phi(H(x, v, Dv)). It has a row for each point
 *  of the rule in each cell, cell by cell, and the columns of a row are the nodes of its cell.
 *  All members are for reading. It is for one thread at a time, and starts threads itself. */
typedef struct {
    const hj_space *space;
    const hj_mesh_info *info;
    const hj_hamiltonian *h;
    hj_element element;
    hj_rule rule;           /**< its order is the degree */
    hj_simplex *cells;      /**< per cell */
    double *values;         /**< per node: the data, and the unknowns last loaded or the start */
    hj_cell_scales *scales; /**< per cell */
    hj_cell_scales mean;    /**< over the domain */
    double magnitude;       /**< the usual |H| of a v that is wholly wrong */
    hj_term term;
} hj_residual;

/** Lay out the rows, and measure the scales.
 *  @param space, h  as a functional's `open` gets them; they must outlive the residual
 *  @param penalty   phi; HJ_PENALTY_POSITIVE has the power 1
 *  @param pool      holds all its memory, so there is nothing to close
 *  @return HJ_ERR_UNSUPPORTED unless the space is as hj_lagrange_number makes them; HJ_ERR_NUMERIC
 *          if H is not finite on the guide or the start; or another failure of H */
hj_status hj_residual_open(hj_residual *r, const hj_space *space, const hj_hamiltonian *h,
                           hj_penalty penalty, hj_pool *pool, hj_error *err);

/** Copy the unknowns `v` to their nodes in `r->values`. */
void hj_residual_load(hj_residual *r, const double *v);

/** Evaluate the rows for the loaded values, as hj_objective describes for one term.
 *  @param jacobian  may be NULL
 *  @return as hj_hamiltonian_compute */
hj_status hj_residual_eval(const hj_residual *r, double *residuals, double *jacobian,
                           hj_error *err);

/** Fill the blocks of the rows for the loaded values, as hj_curvature_ops describes. They model the
 *  second derivatives of H in p where H is convex, and are nearly 0 if H does not give them.
 *  @return a failure of H */
hj_status hj_residual_curvature(const hj_residual *r, const double *factors, double *blocks,
                                hj_error *err);

/** Fill in an objective whose only term is the residual, with its curvature. Its state is `r`,
 *  which must not move afterwards. The pool of the objective is left as it is. */
void hj_residual_objective(hj_residual *r, hj_objective *out);

/** The row of an option table for `terms`. The member is a `const hj_value *`. */
#define HJ_TERMS_OPTION(config, member)                                                            \
    {                                                                                              \
        .name = "terms", .type = HJ_OPTION_OBJECT, .offset = offsetof(config, member),             \
        .doc = "further terms of J; a functional may stand among them",                            \
        .allows = "term functional", .depth = 1                                                    \
    }

/** Add the user's terms to an objective, as the last step of a functional's `open`. The functional
 *  must then have hj_terms_close as its `close`, or call that first in its own.
 *
 *  If there are any terms, the objective gets a new state, and keeps no extension but its
 *  curvature: the others would describe J without the terms.
 *  @param residual  gives the elements and the scales, and must not move afterwards. If its penalty
 *                   is the square, terms get the units of H^2, and otherwise those of H.
 *  @param terms     from HJ_TERMS_OPTION; may be NULL
 *  @return the failure of a term, and then the objective is as it was */
hj_status hj_terms_add(hj_objective *objective, hj_residual *residual, const hj_value *terms,
                       hj_error *err);

/** Close the added terms, if any, and put the objective back as it was before hj_terms_add. */
void hj_terms_close(hj_objective *objective);

#endif
