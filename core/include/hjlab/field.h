/* Fields: functions on a mesh, in any basis. Probes, norms and writers need only this interface.
 *
 * A field never changes, so any thread may make any call on it at any time, unless the call says
 * otherwise. A point is an array with a coordinate for each axis of the mesh. */
#ifndef HJLAB_FIELD_H
#define HJLAB_FIELD_H

#include "array.h"
#include "function.h"

typedef struct hj_field hj_field;

/** How a field is evaluated. It needs `node`, and `eval` or `compute`; on a mesh of more than
 *  HJ_MAX_DIM axes it needs `compute`. Several threads call them at once. */
typedef struct {
    size_t size;
    /** Evaluate on points of one cell, which are given in the coordinates of the mesh. */
    void (*eval)(const void *state, size_t cell, const hj_points *at, const hj_jet *out);
    /** Put the position of a node in x, and return the value there. */
    double (*node)(const void *state, size_t node, double *x);
    /** Optional: release the state. */
    void (*destroy)(void *state);
    /** As `eval`, under the rules of a function's `compute`. */
    hj_status (*compute)(const void *state, size_t cell, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err);
} hj_field_ops;

typedef struct {
    size_t size;
    hj_mesh *mesh;
    int degree;      /**< of the polynomials in a cell; it sets how finely they are sampled */
    bool continuous; /**< across cells */
    size_t node_count;
    double time;    /**< at which an exact solution is compared */
    double epsilon; /**< if it is C1 and solves regularized Monge-Ampere, its parameter; else 0 */
    /* What a field is made from. With neither pair, it cannot be saved, nor pass between ranks. */
    const char *basis; /**< a plugin of that kind */
    hj_array *coefficients;
    hj_field *source;     /**< NULL also if its mesh has other words of the gate than `mesh` */
    hj_object *transform; /**< that made it from the source */
    int order;            /**< for a basis that its degree does not describe */
} hj_field_info;

/** Plugins of kind "basis": what coefficients on a mesh mean. */
typedef struct {
    size_t size;
    bool splits; /**< it uses hj_array_read, and so takes a split array */
    /** Check the mesh, degree and order, which may come from a file; set `continuous` and
     *  `node_count`. Read no coefficient yet, since the core checks their number afterwards.
     *  @param pool   lives as long as the field
     *  @param count  receives how many coefficients there must be
     *  @param state  points at the info, which stays; or replace it, from `pool`
     *  @return HJ_ERR_UNSUPPORTED, with the reason, if they do not fit it */
    hj_status (*open)(hj_field_info *info, hj_pool *pool, size_t *count, const void **state,
                      hj_error *err);
    /* These three are as in hj_field_ops. */
    void (*eval)(const void *state, size_t cell, const hj_points *at, const hj_jet *out);
    double (*node)(const void *state, size_t node, double *x);
    hj_status (*compute)(const void *state, size_t cell, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err);
} hj_basis_ops;

/** Make the field of a basis and coefficients.
 *  @param info  copied; it needs `mesh`, `degree`, `basis` and `coefficients`. The mesh and the
 *               coefficients are retained, and these must not change afterwards.
 *  @param out   receives a reference, for hj_field_release; NULL on failure
 *  @return HJ_ERR_PLUGIN if there is no such basis; HJ_ERR_UNSUPPORTED if it does not understand a
 *          word of the mesh, or takes no split array; HJ_ERR_ARG if the mesh, the degree or the
 *          number of coefficients does not fit it */
HJ_API hj_status hj_field_from(const hj_field_info *info, hj_field **out, hj_error *err);

/** Make a field that has no basis, from functions of your own.
 *  @param info   copied, but for `basis`, `coefficients`, `source` and `transform`, which are
 *                ignored. The mesh is retained.
 *  @param ops    copied
 *  @param state  taken over, and destroyed on failure too
 *  @param out    receives a reference, for hj_field_release; NULL on failure
 *  @return HJ_ERR_ARG if the mesh or a member of `ops` is missing, or the degree is negative */
HJ_API hj_status hj_field_create(const hj_field_info *info, const hj_field_ops *ops, void *state,
                                 hj_field **out, hj_error *err);

/** Take a further reference, and return u. Accepts NULL. */
HJ_API hj_field *hj_field_retain(hj_field *u);

/** Give up a reference; the last one frees the field. Accepts NULL. */
HJ_API void hj_field_release(hj_field *u);

/** The description, which with all that it points to is valid while the field lives. */
HJ_API const hj_field_info *hj_field_describe(const hj_field *u);

/** Evaluate u and its derivatives on points of one cell. The results are not checked, since a field
 *  is +infinity where no data reaches. On failure they are unspecified.
 *  @param in   points in that cell or on its boundary; `u` and `p` are ignored
 *  @param out  its `du` and `dp` must be NULL
 *  @return HJ_ERR_ARG if there is no such cell, or a batch lacks its size or `x`;
 *          HJ_ERR_UNSUPPORTED if the field does not give a derivative that is wanted; or the
 *          failure of its `compute` */
HJ_API hj_status hj_field_compute(const hj_field *u, size_t cell, const hj_inputs *in,
                                  const hj_outputs *out, hj_error *err);

/** The same on the batches of legacy.h, for a cell that exists. It cannot return a failure, so the
 *  results are NaN if `compute` fails. With more than HJ_MAX_DIM axes, it only sets the values to
 *  NaN. */
HJ_API void hj_field_eval(const hj_field *u, size_t cell, const hj_points *at, const hj_jet *out);

/** The value at a node, whose number is below `node_count`.
 *  @param x  receives its position */
HJ_API double hj_field_node(const hj_field *u, size_t node, double *x);

/** The value at any point of the mesh. Between cells, it is that in one of them.
 *  @param gradient  receives a derivative per axis; NULL if they are not wanted
 *  @return as hj_mesh_locate and hj_field_compute; on failure nothing is written */
HJ_API hj_status hj_field_probe(const hj_field *u, const double *x, double *value, double *gradient,
                                hj_error *err);

/** The least and greatest nodal value, leaving out nodes at +infinity, which no data reaches.
 *  If no node is left, the least is above the greatest. */
HJ_API void hj_field_range(const hj_field *u, double range[2]);

/** The field as an object of kind "function", for use on any mesh within its own.
 *  @param u    retained by the object
 *  @param out  receives a reference, for hj_object_release; NULL on failure
 *  @return HJ_OK or HJ_ERR_NOMEM */
HJ_API hj_status hj_field_function(hj_field *u, hj_object **out, hj_error *err);

/** Point i < n of the Gauss-Legendre rule with n points on [0, 1], in increasing order.
 *  @param weight  receives its weight; the weights sum to 1 */
HJ_API double hj_gauss_point(size_t n, size_t i, double *weight);

/** The norm of u - exact, at the field's time. All but "nodal" take at least 2^dim points in each
 *  cell, which is slow with many axes.
 *  @param norm   "L1", "L2", "W11", "H1", "H2": integrals, with all lower derivatives included;
 *                "Linf": sampled in the cells; "nodal": at the nodes alone
 *  @param exact  an object of kind "function", borrowed for the call
 *  @return HJ_ERR_ARG for another norm; HJ_ERR_NOMEM if the points of one cell do not fit in
 *          memory; HJ_ERR_INTERRUPTED; or as hj_sampler_open and hj_sampler_compute
 *  Threads: as hj_sampler_open. */
HJ_API hj_status hj_field_error(const hj_field *u, const char *norm, hj_object *exact, double *out,
                                hj_error *err);

#endif
