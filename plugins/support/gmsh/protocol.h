/* What passes between a mesh plugin and the child program that calls Gmsh.
 *
 * Gmsh can hang, abort or exit on bad input, and changes its process's threads, locale and limits,
 * so it runs in a child: `hjlab-gmsh INPUT REPLY SIZE BYTES`, where SIZE is 0 to keep the file's
 * sizes, and BYTES is the memory that is available.
 *
 * The reply is a file of blocks, each a uint64_t count of bytes and then the bytes. The first is
 * an error message. If that is empty, these follow:
 *   a note, or nothing;
 *   x and y of each node, as doubles;
 *   four corners of each cell, as uint32_t, the last UINT32_MAX in a triangle;
 *   for each group, to the end of the file: its name; its dimension, as an int32_t; its items,
 *   as in hj_group. */
#ifndef GMSH_PROTOCOL_H
#define GMSH_PROTOCOL_H

#define GMSH_CHILD_NAME "hjlab-gmsh"

enum {
    GMSH_CORNERS = 4,             /**< the places that each cell takes in the reply */
    GMSH_BYTES_PER_TRIANGLE = 850 /**< the memory that Gmsh is expected to need while it meshes */
};

#endif
