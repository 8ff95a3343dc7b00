/* The rows that the option tables of several problems have in common. */
#ifndef SUPPORT_PROBLEM_OPTIONS_H
#define SUPPORT_PROBLEM_OPTIONS_H

#include <hjlab.h>

/** The first members of a row that fills a member of hj_problem with data. */
#define DATA_OPTION(member)                                                                        \
    .name = #member, .type = HJ_OPTION_OBJECT, .offset = offsetof(hj_problem, member),             \
    .allows = "function"

#define HAMILTONIAN_OPTION                                                                         \
    .name = "H", .type = HJ_OPTION_OBJECT, .offset = offsetof(hj_problem, hamiltonian),            \
    .allows = "hamiltonian", .required = true,                                                     \
    .doc = "a function H(x, y, u, px, py), or a Hamiltonian plugin"

#define EXACT_OPTION DATA_OPTION(exact), .doc = "the solution, for measuring errors"

#endif
