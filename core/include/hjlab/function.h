/* Data functions f(x [, t]) and Hamiltonians H(x, u, p [, t]), on arrays of points.
 *
 * Both are objects that are opened for one job, evaluated, and closed. Opening is when a Lua
 * function is traced, so it sees the variables it uses as they are then.
 *
 * There are two ways to evaluate: `compute`, for any number of axes, and the older `eval`, for at
 * most HJ_MAX_DIM. A plugin needs only one of the two members, since the core serves either call
 * from either member. */
#ifndef HJLAB_FUNCTION_H
#define HJLAB_FUNCTION_H

#include "legacy.h"
#include "mesh.h"

/** Where a function is about to be evaluated. */
typedef struct {
    size_t size;
    const hj_mesh *mesh; /**< outlives what is opened on it, and gives the number of axes */
    double end;          /**< times run from 0 to here; 0 if the problem has no time */
    const char *role;    /**< for messages: "H", "boundary", "speed"; NULL for the object's label */
} hj_scope;

/** The arguments at a batch of points. An array has `count` entries, and a list has an array for
 *  each axis of the mesh. All belong to the caller, and need last only for the call. */
typedef struct {
    size_t size;
    size_t count;
    double t;
    const double *const *x;
    const double *u;        /**< for a Hamiltonian */
    const double *const *p; /**< for a Hamiltonian */
} hj_inputs;

/** The arrays to fill, with an entry per point. A member that is NULL is not wanted, whatever the
 *  others are; a list that is not NULL has all its arrays. They overlap neither each other nor the
 *  inputs. At a kink any subgradient will do. */
typedef struct {
    size_t size;
    double *value;
    double *du;         /**< dH/du, of a Hamiltonian */
    double *const *dp;  /**< dH/dp along each axis, of a Hamiltonian */
    double *const *dx;  /**< the first derivative along each axis */
    double *const *dxx; /**< the second derivatives in x, placed by HJ_PAIR */
} hj_outputs;

/** Filled by a plugin's `open`. Before the call, `state` points at the configuration. */
typedef struct {
    const void *state; /**< is passed to the other members, and to those of extensions */
    hj_pool *pool;     /**< for the plugin's use; released on closing, or if `open` fails */
    bool serial;       /**< set it if only the opening thread may evaluate */
} hj_binding;

/** Plugins of kind "function". They have `eval`, `compute` or both; one that understands "6d" needs
 *  `compute`. Unless the binding is serial, several threads call these at once. */
typedef struct {
    size_t size;
    /** Optional: prepare for one job. The struct `scope` lasts only for the call. */
    hj_status (*open)(const void *config, const hj_scope *scope, hj_binding *out, hj_error *err);
    /** Optional: release what `open` took beyond the pool. It is not called if `open` failed. */
    void (*close)(const void *state);
    hj_status (*eval)(const void *state, const hj_points *at, const hj_jet *out, hj_error *err);
    /** Fill the outputs that are wanted. Leave alone a derivative that you cannot give: the core
     *  notices that, and fails with HJ_ERR_UNSUPPORTED. */
    hj_status (*compute)(const void *state, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err);
} hj_function_ops;

/** Plugins of kind "hamiltonian", under the same rules. Methods need the value, `du` and `dp`. */
typedef struct {
    size_t size;
    hj_status (*open)(const void *config, const hj_scope *scope, hj_binding *out, hj_error *err);
    void (*close)(const void *state);
    hj_status (*eval)(const void *state, const hj_phase *in, const hj_slope *out, hj_error *err);
    hj_status (*compute)(const void *state, const hj_inputs *in, const hj_outputs *out,
                         hj_error *err);
} hj_hamiltonian_ops;

/* The extensions that take hj_phase or hj_points serve meshes of at most HJ_MAX_DIM axes. */

/** Extension of a Hamiltonian: its second derivatives in p, placed by HJ_PAIR. */
#define HJ_HESSIAN "hj.hessian/1"
typedef struct {
    /** Fill the HJ_PAIR(0, dim) arrays of `out`. */
    hj_status (*eval)(const void *state, const hj_phase *in, double *const *out, hj_error *err);
} hj_hessian_ops;

/** Extension of a Hamiltonian that is opened with a time: bounds of dH/dp over boxes of p. */
#define HJ_BOUNDS "hj.bounds/1"
typedef enum {
    HJ_BOUNDS_NONE,     /**< not for this state; do not call `eval` */
    HJ_BOUNDS_SHARP,    /**< they tighten as the box shrinks */
    HJ_BOUNDS_SINGULAR, /**< except round some p, such as 0 for |p| */
    HJ_BOUNDS_STEPWISE  /**< H is piecewise linear in p, so to cut the box up would gain nothing */
} hj_bounds_quality;
typedef struct {
    hj_bounds_quality (*quality)(const void *state);
    /** For the boxes with the opposite corners in->p and `other`: H at the centre, and per axis the
     *  least and the greatest dH/dp. Any of them may be infinite or NaN. */
    void (*eval)(const void *state, const hj_phase *in, const double *const *other, double *value,
                 double *const *low, double *const *high);
} hj_bounds_ops;

/** Extension of a Hamiltonian: what is certain of its form. A trait that is not set may hold all
 *  the same. */
#define HJ_TRAITS "hj.traits/1"
enum {
    HJ_FREE_OF_X = 1,
    HJ_FREE_OF_U = 2,
    HJ_FREE_OF_T = 4,
    HJ_AFFINE_IN_P = 8 /**< dH/dp depends on neither u nor p */
};
typedef struct {
    /** @return the traits that hold, joined by | */
    unsigned (*of)(const void *state);
} hj_traits_ops;

/** Extension of a Hamiltonian whose zeros are those of speed |p| - 1. */
#define HJ_EIKONAL "hj.eikonal/1"
typedef struct {
    /** Fill `out` with the speed at each point. It is never negative; 0 marks an obstacle. */
    hj_status (*speed)(const void *state, const hj_points *at, double *out, hj_error *err);
} hj_eikonal_ops;

/** A function, and a Hamiltonian, while it is open. */
typedef struct hj_sampler hj_sampler;
typedef struct hj_hamiltonian hj_hamiltonian;

/** Make an object of kind "function" that has one value everywhere, on any mesh.
 *  @param out  receives a reference, for hj_object_release; NULL on failure
 *  @return HJ_OK or HJ_ERR_NOMEM
 *  Threads: any. */
HJ_API hj_status hj_function_constant(double value, hj_object **out, hj_error *err);

/** Open a function for one job.
 *  @param function  retained until the sampler is closed
 *  @param scope     borrowed for the call; its mesh must outlive the sampler
 *  @param out       receives the sampler, for hj_sampler_close; NULL on failure
 *  @return HJ_ERR_ARG for an object of another kind; HJ_ERR_UNSUPPORTED if the plugin does not
 *          understand a word of the mesh; or the failure of its `open`
 *  Threads: not for worker threads, since opening may run Lua. */
HJ_API hj_status hj_sampler_open(hj_object *function, const hj_scope *scope, hj_sampler **out,
                                 hj_error *err);

/** End the job, on the opening thread, once no other uses the sampler. Accepts NULL. */
HJ_API void hj_sampler_close(hj_sampler *f);

/** What the plugin's `open` has left. It is valid until the sampler is closed. Threads: any. */
HJ_API const hj_binding *hj_sampler_binding(const hj_sampler *f);

/** The table of an extension, or NULL. Its functions take the binding's state. Threads: any. */
HJ_API const void *hj_sampler_extension(const hj_sampler *f, const char *name);

/** Evaluate f and its derivatives in x. On failure the outputs are unspecified.
 *  @param in   its `u` and `p` are ignored
 *  @param out  its `du` and `dp` must be NULL
 *  @return HJ_ERR_NUMERIC, naming the point, if a result that is wanted is not finite;
 *          HJ_ERR_UNSUPPORTED if the plugin does not give a derivative that is wanted;
 *          HJ_ERR_ARG if a batch lacks its size or an input; or the plugin's own failure
 *  Threads: several at once, unless the binding is serial. */
HJ_API hj_status hj_sampler_compute(const hj_sampler *f, const hj_inputs *in, const hj_outputs *out,
                                    hj_error *err);

/** The same on the batches of legacy.h.
 *  @return also HJ_ERR_UNSUPPORTED if the mesh has more than HJ_MAX_DIM axes */
HJ_API hj_status hj_sampler_eval(const hj_sampler *f, const hj_points *at, const hj_jet *out,
                                 hj_error *err);

/* These four have the contracts of those for a sampler, for an object of kind "hamiltonian". */
HJ_API hj_status hj_hamiltonian_open(hj_object *hamiltonian, const hj_scope *scope,
                                     hj_hamiltonian **out, hj_error *err);
HJ_API void hj_hamiltonian_close(hj_hamiltonian *h);
HJ_API const hj_binding *hj_hamiltonian_binding(const hj_hamiltonian *h);
HJ_API const void *hj_hamiltonian_extension(const hj_hamiltonian *h, const char *name);

/** Evaluate H and its derivatives. On failure the outputs are unspecified.
 *  @param in   needs `x`, `u` and `p`
 *  @param out  a plugin that has only `eval` gives neither `dx` nor `dxx`
 *  @return as hj_sampler_compute. But a point where the value is wanted and is +infinity passes,
 *          with any derivatives: a search may overshoot to where a growing H overflows.
 *  Threads: several at once, unless the binding is serial. */
HJ_API hj_status hj_hamiltonian_compute(const hj_hamiltonian *h, const hj_inputs *in,
                                        const hj_outputs *out, hj_error *err);

/** The same on the batches of legacy.h.
 *  @return also HJ_ERR_UNSUPPORTED if the mesh has more than HJ_MAX_DIM axes */
HJ_API hj_status hj_hamiltonian_eval(const hj_hamiltonian *h, const hj_phase *in,
                                     const hj_slope *out, hj_error *err);

#endif
